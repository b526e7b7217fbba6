"""The pages that compare two runs."""

import json

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.urls import reverse

from studies.access import finished_runs_of, latest_signed_run, sees_experts
from studies.downloads import download
from studies.editions import analysis_of, is_rounded
from studies.models import Comparison, Role, Run, Study
from studies.pages import seat_names, study_page, study_view
from studies.runs import comparisons
from studies.runs.comparison_names import Names
from studies.runs.comparison_page import comparison_page

_NOT_FINISHED = "That run has no results to compare. Choose one of those listed."


def _comparable(study: Study) -> QuerySet[Run]:
    """List the finished runs that the reader gets whole or pooled. Rounded figures cannot be taken apart."""
    runs = finished_runs_of(study)
    return runs if sees_experts(study) else runs.filter(pk__in=[run.pk for run in runs if not is_rounded(run)])


class PairForm(forms.Form):
    before = forms.TypedChoiceField(label="Earlier run", coerce=int, error_messages={"invalid_choice": _NOT_FINISHED})
    after = forms.TypedChoiceField(label="Later run", coerce=int, error_messages={"invalid_choice": _NOT_FINISHED})

    def __init__(self, study: Study, data: QueryDict | None = None) -> None:
        self._comparable = _comparable(study)
        runs = list(self._comparable.values_list("number", "revision_number"))
        self.has_a_pair = len(runs) > 1
        super().__init__(data, initial={"before": runs[1][0], "after": runs[0][0]} if self.has_a_pair else None)
        for field in self.fields.values():
            assert isinstance(field, forms.ChoiceField)
            field.choices = [(number, f"Run {number}, of revision {revision}") for number, revision in runs]

    def clean(self) -> None:
        if not self.errors and self.cleaned_data["before"] == self.cleaned_data["after"]:
            self.add_error("after", "Choose two different runs.")

    def runs(self) -> tuple[Run, Run]:
        """Give the two runs with the earlier first, whichever way round they were chosen."""
        before, after = self._comparable.filter(number__in=self.cleaned_data.values()).order_by("number")
        return before, after


def partners_of(run: Run) -> list[tuple[str, Run]]:
    """List the runs that a run's page offers to compare it with, each with what it is."""
    if run.status != Run.Status.DONE or is_rounded(run):
        return []
    previous = _comparable(run.study).filter(number__lt=run.number).first()
    signed = latest_signed_run(run.study)
    partners = (("previous", None if previous == signed else previous), ("signed", signed))
    return [(what, other) for what, other in partners if other and other != run and not is_rounded(other)]


@study_view(get=Role.REVIEWER)
def compare(request: HttpRequest, study: Study) -> HttpResponse:
    form = PairForm(study, request.GET if request.GET.keys() & PairForm.base_fields else None)
    if not form.is_valid():
        return study_page(request, study, "runs/comparison/choose", status=400 if form.is_bound else 200, pair=form)
    comparison = comparisons.comparison_of(*form.runs())
    document = comparison.document
    if document and "download" in request.GET:
        ending = f"-runs-{comparison.before.number}-and-{comparison.after.number}.json"
        return download(json.dumps(document), "application/json", study, ending)
    page = {}
    if document:
        names = Names(document, analysis_of(comparison.before), analysis_of(comparison.after), seat_names(study))
        page = comparison_page(document, request.GET, names)
    return study_page(request, study, "runs/comparison/comparison", status=200, comparison=comparison, **page)


@study_view(post=Role.REVIEWER)
def discard(request: HttpRequest, study: Study) -> HttpResponse:
    """Cancel a comparison, or try a failed one again. Whoever may ask for it may do this."""
    form = PairForm(study, request.POST)
    if not form.is_valid():
        return study_page(request, study, "runs/comparison/choose", status=400, pair=form)
    before, after = form.runs()
    unfinished = comparisons.unfinished(before, after)
    if "again" in request.POST:
        unfinished.filter(status=Comparison.Status.FAILED).delete()
    elif unfinished.delete()[0]:
        messages.success(request, "The comparison was cancelled.")
        return redirect("studies:runs", study.pk)
    return redirect(reverse("studies:compare", args=[study.pk], query={"before": before.number, "after": after.number}))

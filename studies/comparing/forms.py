from typing import Any

from django import forms
from django.db.models import QuerySet

from studies.access import finished_runs_of, sees_experts
from studies.models import Run, Study
from studies.review.signing import latest_signed_run
from studies.runs.pooled import is_rounded

_NOT_FINISHED = "That run has no results to compare. Choose one of those listed."


def _comparable(study: Study) -> QuerySet[Run]:
    """The finished runs that the reader gets whole or pooled. Rounded figures cannot be taken apart."""
    runs = finished_runs_of(study)
    return runs if sees_experts(study) else runs.filter(pk__in=[run.pk for run in runs if not is_rounded(run)])


class PairForm(forms.Form):
    before = forms.TypedChoiceField(label="Earlier run", coerce=int, error_messages={"invalid_choice": _NOT_FINISHED})
    after = forms.TypedChoiceField(label="Later run", coerce=int, error_messages={"invalid_choice": _NOT_FINISHED})

    def __init__(self, study: Study, data: Any = None) -> None:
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
        """The earlier first, whichever way round they were chosen."""
        before, after = self._comparable.filter(number__in=self.cleaned_data.values()).order_by("number")
        return before, after


def partners_of(run: Run) -> list[tuple[str, Run]]:
    """The runs that a run's page offers to compare it with, each with what it is."""
    if run.status != Run.Status.DONE or is_rounded(run):
        return []
    previous = _comparable(run.study).filter(number__lt=run.number).first()
    signed = latest_signed_run(run.study)
    partners = (("previous", None if previous == signed else previous), ("signed", signed))
    return [(what, other) for what, other in partners if other and other != run and not is_rounded(other)]

"""The Report tab, and the files that it offers."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db.models import Exists, OuterRef, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_safe

from reports.keeping import as_download, export_of, kept_export, try_again
from reports.kinds import KINDS
from reports.models import Export
from studies.access import get_finished_run, get_study, is_lead, leads, sees_experts
from studies.models import Run, SignOff, Study
from studies.review.signing import latest_signed_run
from studies.runs.pooled import for_reader

# An open round makes a run for every answer. Older ones are reached from their own pages.
_RUNS_OFFERED = 50


@login_required
@require_safe
def report(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study = get_study(request.user, study_id)
    run = _chosen_run(study, request.GET.get("run", ""))
    context: dict[str, Any] = {"study": study, "leads": leads(study), "is_lead": is_lead(study)}
    context["sees_experts"] = sees_experts(study)
    if run:
        context |= _files_of(for_reader(run)) | {"runs": _offered(study, run)}
        context |= {"is_signed": run.sign_offs.exists(), "signed_run": latest_signed_run(study)}
    return render(request, "reports/report.html", context | {"run": run})


@login_required
@require_safe
def files(request: HttpRequest, study_id: UUID, number: int) -> HttpResponse:
    run = get_finished_run(get_study(request.user, study_id), number)
    return render(request, "reports/files.html", _files_of(run)) if "HX-Request" in request.headers else _to_page(run)


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def file(request: HttpRequest, study_id: UUID, number: int, kind: str) -> HttpResponse:
    """Posting has the file made, also after a failure."""
    run = get_finished_run(get_study(request.user, study_id), number)
    edition = request.GET.get("edition", "")
    if kind not in KINDS or (edition and not (edition == "pooled" and run.study.panel.is_confidential)):
        raise Http404
    export = export_of(run, kind, wants_pooled=bool(edition))
    if request.method == "POST":
        try_again(export)
        if "HX-Request" in request.headers:
            return render(request, "reports/files.html", _files_of(run))
    elif export.status == Export.Status.DONE:
        return as_download(export)
    elif export.is_active:
        messages.info(request, "That file is being made from the study as it stands. Download it here in a moment.")
    return _to_page(run)


def _to_page(run: Run) -> HttpResponse:
    return redirect(f"{reverse('reports:report', args=[run.study_id])}?run={run.number}")


def _chosen_run(study: Study, typed: str) -> Run | None:
    if not typed:
        return study.runs.filter(status=Run.Status.DONE).first()
    if not typed.isdecimal() or len(typed) > 9:
        raise Http404
    return get_finished_run(study, int(typed))


def _offered(study: Study, chosen: Run) -> list[Run]:
    finished = study.runs.filter(status=Run.Status.DONE)
    latest = list(finished.values_list("pk", flat=True)[:_RUNS_OFFERED])
    marked = finished.annotate(is_signed=Exists(SignOff.objects.filter(run=OuterRef("pk"))))
    return list(marked.filter(Q(pk__in=[*latest, chosen.pk]) | Q(is_signed=True)))


def _files_of(run: Run) -> dict[str, Any]:
    """A lead of a confidential study gets both editions, the one to issue first."""
    has_both = run.study.panel.is_confidential and sees_experts(run.study)
    editions = {
        edition: [_file_of(run, name, wants_pooled=edition == "pooled") for name in KINDS]
        for edition in (("pooled", "full") if has_both else ("",))
    }
    exports = [file["export"] for files in editions.values() for file in files]
    return {"run": run, "editions": editions, "any_active": any(one and one.is_active for one in exports)}


def _file_of(run: Run, name: str, *, wants_pooled: bool) -> dict[str, Any]:
    address = reverse("reports:file", args=[run.study_id, run.number, name]) + "?edition=pooled" * wants_pooled
    export = kept_export(run, name, wants_pooled=wants_pooled)
    return {"name": name, "kind": KINDS[name], "address": address, "export": export}

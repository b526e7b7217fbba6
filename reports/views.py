"""The Report tab, and the files that it offers."""

from typing import NamedTuple

from django.contrib import messages
from django.db.models import Exists, OuterRef, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from reports.exports import EXPORTS, as_download, export_of, kept_exports
from reports.kinds import KINDS, Kind
from reports.models import Export
from studies.access import (
    finished_runs_of,
    get_finished_run,
    latest_signed_run,
)
from studies.editions import dangers_of, editions_of, for_reader, is_rounded
from studies.models import Edition, Role, Run, SignOff, Study
from studies.pages import frame_of, study_view
from studies.stored_runs import corrections_of, verdict_of

# An open round makes a run for every answer. Older ones are reached from their own pages.
_RUNS_OFFERED = 50


class _File(NamedTuple):
    name: str
    kind: Kind
    address: str
    export: Export | None


@study_view(get=Role.REVIEWER)
def report(request: HttpRequest, study: Study) -> HttpResponse:
    run = _chosen_run(study, request.GET.get("run", ""))
    context = frame_of(request, study)
    if run:
        runs = _offered(study, run)
        context |= _files_of(for_reader(run)) | {"runs": runs, "has_newer": runs[0] != run}
        context |= {"is_signed": run.sign_offs.exists(), "signed_run": latest_signed_run(study)}
        context |= {"is_rounded": is_rounded(run), "verdict": verdict_of(run), "corrections": corrections_of(run)}
    return render(request, "reports/report.html", context | {"run": run})


@study_view(get=Role.REVIEWER)
def files(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    run = get_finished_run(study, number)
    return render(request, "reports/files.html", _files_of(run)) if "HX-Request" in request.headers else _to_page(run)


@study_view(get=Role.REVIEWER, post=Role.REVIEWER)
def file(request: HttpRequest, study: Study, number: int, kind: str) -> HttpResponse:
    """Download a file, or have it made. Posting also tries again after a failure."""
    run = get_finished_run(study, number)
    asked = request.GET.get("edition", "")
    is_known = asked in (Edition.POOLED, Edition.ROUNDED) and run.study.panel.is_confidential
    if kind not in KINDS or (asked and not is_known):
        raise Http404
    export = export_of(run, kind, Edition(asked) if asked else None)
    if request.method == "POST":
        EXPORTS.retry(export)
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
        return finished_runs_of(study).first()
    if not typed.isdecimal() or len(typed) > 9:
        raise Http404
    return get_finished_run(study, int(typed))


def _offered(study: Study, chosen: Run) -> list[Run]:
    """List the latest runs, the signed ones and the chosen one."""
    finished = finished_runs_of(study)
    latest = list(finished.values_list("pk", flat=True)[:_RUNS_OFFERED])
    marked = finished.annotate(is_signed=Exists(SignOff.objects.filter(run=OuterRef("pk"))))
    return list(marked.filter(Q(pk__in=[*latest, chosen.pk]) | Q(is_signed=True)))


def _files_of(run: Run) -> dict[str, object]:
    """List a run's files by edition. A lead of a confidential study gets several, the one to issue first."""
    offered = editions_of(run)
    has_several = len(offered) > 1
    dangers = dangers_of(run) if Edition.POOLED in offered else []
    editions = {one.value if has_several else "": _files_in(run, one, has_several, dangers) for one in offered}
    any_active = any(file.export and file.export.is_active for files in editions.values() for file in files)
    return {"run": run, "editions": editions, "any_active": any_active, "dangers": has_several and dangers}


def _files_in(run: Run, edition: Edition, has_several: bool, dangers: list[str]) -> list[_File]:
    query = f"?edition={edition}" if has_several and edition != Edition.FULL else ""
    return [
        _File(name, KINDS[name], reverse("reports:file", args=[run.study_id, run.number, name]) + query, export)
        for name, export in kept_exports(run, edition, dangers).items()
    ]

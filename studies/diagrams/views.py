"""The scenes of the pages' diagrams, and what their script asks for: another folding, a search, and a file."""

import json
from dataclasses import replace
from urllib.parse import urlencode

from django.core.exceptions import BadRequest
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.urls import reverse

from engine.results import CutSet
from engine.study.events import Event
from engine.study.parts import Element
from engine.study.schema import Study as StudyFile
from engine.study.values import folded
from presentation.analysis import Analysis
from presentation.diagrams.scene import MOST_NODES, OPENING_NODES, Scene, View
from presentation.diagrams.screen import Drawing, draw
from studies import revisions
from studies.access import get_finished_run
from studies.downloads import download
from studies.editing.elements import matching
from studies.editions import analysis_of
from studies.models import Role, Run, Study
from studies.pages import study_view

_MOST_HITS = 12


def editor_scene(study: Study, file: StudyFile, view: View) -> Scene:
    """Make the scene of a draft, in which each element leads to its form."""
    page = reverse("studies:model", args=[study.pk])
    return Scene(file, None, view, lambda element: f"{page}?{urlencode({'id': element.id})}#editor")


def run_scene(run: Run, view: View, cut_set: str) -> Scene:
    """Make the scene of a run, in which each element leads to its results. `cut_set` is a place in a list."""
    analysis = analysis_of(run)
    event_page, trace_page = (
        reverse(f"studies:{name}", args=[run.study_id, run.number]) for name in ("event", "trace")
    )

    def link(element: Element) -> str | None:
        if element.id in analysis.headline_kinds:
            return f"?{urlencode({'result': element.id})}#drivers"
        page = event_page if isinstance(element, Event) else trace_page
        return f"{page}?{urlencode({'id': element.id})}" if element.id in analysis.by_id else None

    if chosen := chosen_cut_set(analysis, view.selected, cut_set):
        view = replace(view, cut_set=tuple(chosen["events"]), start=chosen.get("start", ""))
    return Scene(analysis.file, analysis.results, view, link)


def chosen_cut_set(analysis: Analysis, id: str, place: str) -> CutSet | None:
    """Find a result's cut set or sequence by its place from 1: its rank, unless it ties with one before it."""
    found = analysis.by_id[id].get("cut_sets") if id in analysis.by_id else None
    return next((one for own, one in enumerate(found["listed"] if found else (), 1) if str(own) == place), None)


@study_view(get=Role.REVIEWER)
def diagram(request: HttpRequest, study: Study) -> HttpResponse:
    drawing = _drawn(_scene(request, study))
    sheets = [{"id": sheet.id, "name": str(sheet)} for sheet in drawing.choices]
    return JsonResponse({"svg": drawing.svg, "sheet": drawing.sheet.id, "sheets": sheets, "folds": drawing.folds})


@study_view(get=Role.REVIEWER)
def diagram_file(request: HttpRequest, study: Study) -> HttpResponse:
    drawing = _drawn(replace(_scene(request, study), link=None))
    return download(drawing.svg, "image/svg+xml; charset=utf-8", study, "-diagram.svg")


@study_view(get=Role.REVIEWER)
def search(request: HttpRequest, study: Study) -> HttpResponse:
    file, words = _scene(request, study).file, request.GET.get("words", "")[:200]
    matches = matching(list(file.elements.values()), words, in_any_order=True) if folded(words) else []
    hits = [{"id": one.id, "name": one.name} for one in matches[:_MOST_HITS]]
    return JsonResponse({"count": len(matches), "hits": hits})


def _drawn(scene: Scene) -> Drawing:
    if (drawing := draw(scene)) is None:
        raise Http404
    return drawing


def _scene(request: HttpRequest, study: Study) -> Scene:
    query = request.GET
    view = View(
        sheet=query.get("sheet", ""),
        selected=query.get("selected", ""),
        found=query.get("found", ""),
        reveal=query.get("reveal") != "no",
        nodes={"least": 0, "most": MOST_NODES}.get(query.get("detail", ""), OPENING_NODES),
        folds=_folds(query.get("folds", "{}")),
    )
    if "run" not in query:
        return editor_scene(study, revisions.current_model(study), view)
    if not query["run"].isdecimal() or len(query["run"]) > 9:
        raise Http404
    run = get_finished_run(study, int(query["run"]))
    return run_scene(run, view, query.get("cut_set", ""))


def _folds(text: str) -> dict[str, int]:
    try:
        folds = json.loads(text)
    except (ValueError, RecursionError):
        folds = None
    if not isinstance(folds, dict) or not all(type(count) is int and 0 <= count < 10**6 for count in folds.values()):
        raise BadRequest("folds must give a count for each node.")
    return folds

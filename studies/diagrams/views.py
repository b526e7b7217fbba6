"""What a diagram's script asks for: the drawing folded another way, a search, and the drawing as a file."""

import json
from dataclasses import replace
from uuid import UUID

from django.contrib.auth.decorators import login_required
from django.core.exceptions import BadRequest
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.http import require_safe

from studies import revisions
from studies.access import get_finished_run, get_study
from studies.diagrams import pages
from studies.diagrams.drawing import Drawing, draw
from studies.diagrams.scene import MOST_NODES, OPENING_NODES, Scene, View
from studies.models import Study
from studies.pages import download


@login_required
@require_safe
def diagram(request: HttpRequest, study_id: UUID) -> HttpResponse:
    drawing = _drawn(_scene(request, get_study(request.user, study_id)))
    sheets = [{"id": sheet.id, "name": str(sheet)} for sheet in pages.choices(drawing)]
    return JsonResponse({"svg": drawing.svg, "sheet": drawing.sheet.id, "sheets": sheets, "folds": drawing.folds})


@login_required
@require_safe
def diagram_file(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study = get_study(request.user, study_id)
    drawing = _drawn(replace(_scene(request, study), link=None))
    return download(drawing.svg, "image/svg+xml; charset=utf-8", study, "-diagram.svg")


@login_required
@require_safe
def search(request: HttpRequest, study_id: UUID) -> HttpResponse:
    scene = _scene(request, get_study(request.user, study_id))
    return JsonResponse(pages.hits(scene.file, request.GET.get("words", "")[:200]))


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
        return pages.editor_scene(study, revisions.current_model(study), view)
    if not query["run"].isdecimal() or len(query["run"]) > 9:
        raise Http404
    run = get_finished_run(study, int(query["run"]))
    return pages.run_scene(run, view, query.get("cut_set", ""))


def _folds(text: str) -> dict[str, int]:
    try:
        folds = json.loads(text)
    except (ValueError, RecursionError):
        folds = None
    if not isinstance(folds, dict) or not all(type(count) is int and 0 <= count < 10**6 for count in folds.values()):
        raise BadRequest("folds must give a count for each node.")
    return folds

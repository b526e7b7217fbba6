"""Tags that draw a study for the page that includes them."""

import json
from typing import Any
from urllib.parse import urlencode

from django import template

from engine.study.schema import Study as StudyFile
from studies.dashboard.drivers import cut_set_member
from studies.diagrams import pages
from studies.diagrams.drawing import draw, figures_note
from studies.diagrams.scene import Scene, View
from studies.models import Run, Study
from studies.results import analysis_of

register = template.Library()


@register.simple_tag
def editor_diagram(study: Study, file: StudyFile, selected: str | None) -> dict[str, Any] | None:
    view = View(selected=selected or "")
    return _shown(pages.editor_scene(study, file, view), "model", selected=view.selected)


@register.simple_tag(takes_context=True)
def run_diagram(context: template.RequestContext, run: Run, chosen: str | None) -> dict[str, Any] | None:
    cut_set = context["request"].GET.get("cut_set", "")
    scene = pages.run_scene(run, View(selected=chosen or ""), cut_set)
    shown = _shown(scene, "results", run=run.number, selected=scene.view.selected, cut_set=cut_set)
    return shown and shown | {"cut_set": [cut_set_member(analysis_of(run), name).name for name in scene.view.cut_set]}


def _shown(scene: Scene, place: str, **query: str | int) -> dict[str, Any] | None:
    if (drawing := draw(scene)) is None:
        return None
    return {
        "drawing": drawing,
        "sheets": pages.choices(drawing),
        "place": place,
        "query": urlencode(query),
        "state": json.dumps({"sheet": drawing.sheet.id, "folds": drawing.folds}),
        "note": figures_note(scene) if scene.results else "",
    }

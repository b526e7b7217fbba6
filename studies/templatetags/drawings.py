"""Tags that put a diagram or a chart on a page, as in `{{ curve|plot }}`."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import urlencode

from django import template
from django.utils.safestring import SafeString, mark_safe

from engine.study.schema import Study as StudyFile
from presentation.charts import screen
from presentation.charts.chart import Strips
from presentation.diagrams.scene import Scene, View
from presentation.diagrams.screen import Drawing, draw
from presentation.sections.cut_sets import cut_set_member
from studies.diagrams.views import editor_scene, run_scene
from studies.editions import analysis_of
from studies.models import Run, Study

register = template.Library()


@dataclass(frozen=True)
class Viewer:
    """A drawing, and what its script and the words around it need."""

    drawing: Drawing
    place: str  # "model" or "results"
    query: str
    note: str
    cut_set: Sequence[str]

    @property
    def state(self) -> str:
        return json.dumps({"sheet": self.drawing.sheet.id, "folds": self.drawing.folds})


@register.simple_tag
def editor_diagram(study: Study, file: StudyFile, selected: str | None) -> Viewer | None:
    view = View(selected=selected or "")
    return _shown(editor_scene(study, file, view), "model", (), selected=view.selected)


@register.simple_tag(takes_context=True)
def run_diagram(context: template.RequestContext, run: Run, chosen: str | None) -> Viewer | None:
    cut_set = context["request"].GET.get("cut_set", "")
    scene = run_scene(run, View(selected=chosen or ""), cut_set)
    names = [cut_set_member(analysis_of(run), name).name for name in scene.view.cut_set]
    return _shown(scene, "results", names, run=run.number, selected=scene.view.selected, cut_set=cut_set)


def _shown(scene: Scene, place: str, names: Sequence[str], **query: str | int) -> Viewer | None:
    drawing = draw(scene)
    return Viewer(drawing, place, urlencode(query), scene.figures_note, names) if drawing else None


@register.simple_tag
def described_strip(drawing: Strips, index: int, *words: str) -> SafeString:
    return mark_safe(screen.strip(drawing, index, " ".join(words)))


for markup in (screen.plot, screen.strip, screen.axis_labels, screen.legend):
    register.filter(markup.__name__, mark_safe(markup))

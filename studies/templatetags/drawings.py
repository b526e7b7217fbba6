"""Tags that put a diagram or a chart on a page, as in `{{ curve|plot }}`."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import urlencode

from django import template
from django.utils.safestring import SafeString, mark_safe

from engine.study.schema import Study as StudyFile
from presentation.analysis import Analysis
from presentation.charts import screen
from presentation.charts.chart import Strips
from presentation.diagrams.scene import Scene, View
from presentation.diagrams.screen import Drawing, draw
from presentation.sections.cut_sets import cut_set_member
from presentation.sections.drivers import has_ways
from presentation.sections.sequences import Wording, threat_of
from studies.diagrams.views import chosen_cut_set, editor_scene, run_scene
from studies.editions import analysis_of
from studies.models import Run, Study

register = template.Library()


@dataclass(frozen=True)
class Highlight:
    """The cut set or the sequence that is shown, in words."""

    is_sequence: bool
    threat: str
    events: Sequence[str]


@dataclass(frozen=True)
class Viewer:
    """A drawing, and what its script and the words around it need."""

    drawing: Drawing
    place: str  # "model" or "results"
    query: str
    note: str
    highlight: Highlight | None = None

    @property
    def state(self) -> str:
        return json.dumps({"sheet": self.drawing.sheet.id, "folds": self.drawing.folds})


@register.simple_tag
def editor_diagram(study: Study, file: StudyFile, selected: str | None) -> Viewer | None:
    view = View(selected=selected or "")
    return _shown(editor_scene(study, file, view), "model", None, selected=view.selected)


@register.simple_tag(takes_context=True)
def run_diagram(context: template.RequestContext, run: Run, chosen: str | None) -> Viewer | None:
    cut_set = context["request"].GET.get("cut_set", "")
    scene = run_scene(run, View(selected=chosen or ""), cut_set)
    highlight = _highlight(analysis_of(run), scene.view.selected, cut_set)
    return _shown(scene, "results", highlight, run=run.number, selected=scene.view.selected, cut_set=cut_set)


def _highlight(analysis: Analysis, id: str, place: str) -> Highlight | None:
    if (chosen := chosen_cut_set(analysis, id, place)) is None:
        return None
    is_sequence, threat = has_ways(analysis, id), threat_of(analysis, chosen)
    events = Wording(analysis, id).events_of(chosen) if is_sequence else chosen["events"]
    return Highlight(is_sequence, threat.name if threat else "", [cut_set_member(analysis, one).name for one in events])


def _shown(scene: Scene, place: str, highlight: Highlight | None, **query: str | int) -> Viewer | None:
    drawing = draw(scene)
    return Viewer(drawing, place, urlencode(query), scene.note, highlight) if drawing else None


@register.simple_tag
def described_strip(drawing: Strips, index: int, *words: str) -> SafeString:
    return mark_safe(screen.strip(drawing, index, " ".join(words)))


for markup in (screen.plot, screen.strip, screen.axis_labels, screen.legend):
    register.filter(markup.__name__, mark_safe(markup))

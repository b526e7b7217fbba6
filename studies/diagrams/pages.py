"""The drawings on the Model page and the dashboard: what they link to, and what their script is told."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from django.urls import reverse

from engine.study.parts import Element
from engine.study.schema import Event
from engine.study.schema import Study as StudyFile
from engine.study.values import folded
from studies.diagrams.drawing import Drawing
from studies.diagrams.scene import Scene, View
from studies.diagrams.sheets import Sheet
from studies.editing.listing import matching
from studies.models import Run, Study
from studies.results import analysis_of

_MOST_SHEETS = 200
_MOST_HITS = 12


def editor_scene(study: Study, file: StudyFile, view: View) -> Scene:
    page = reverse("studies:model", args=[study.pk])
    return Scene(file, None, view, lambda element: f"{page}?{urlencode({'id': element.id})}#editor")


def run_scene(run: Run, view: View, cut_set: str) -> Scene:
    """`cut_set` counts from 1 among those listed for the selected gate: its rank, unless it ties with one before it."""
    analysis = analysis_of(run)
    event_page, trace_page = (
        reverse(f"studies:{name}", args=[run.study_id, run.number]) for name in ("event", "trace")
    )

    def link(element: Element) -> str | None:
        if element.id in analysis.headline_kinds:
            return f"?{urlencode({'result': element.id})}#drivers"
        page = event_page if isinstance(element, Event) else trace_page
        return f"{page}?{urlencode({'id': element.id})}" if element.id in analysis.by_id else None

    listed = (analysis.results["gates"].get(view.selected, {}).get("cut_sets") or {}).get("listed", [])
    events = next((one["events"] for position, one in enumerate(listed, 1) if str(position) == cut_set), ())
    return Scene(analysis.file, analysis.results, replace(view, cut_set=tuple(events)), link)


def choices(drawing: Drawing) -> list[Sheet]:
    """The sheets to choose from, with the network, which is the last. A search reaches the rest of a long list."""
    return list(dict.fromkeys([*drawing.sheets[:_MOST_SHEETS], drawing.sheet, drawing.sheets[-1]]))


def hits(file: StudyFile, words: str) -> Mapping[str, Any]:
    matches = matching(list(file.elements.values()), words, in_any_order=True) if folded(words) else []
    return {"count": len(matches), "hits": [{"id": one.id, "name": one.name} for one in matches[:_MOST_HITS]]}

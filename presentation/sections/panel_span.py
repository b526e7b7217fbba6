"""The panel's span: how far apart the experts' own answers lie, and how far apart they would put each result.

Its ends are single answers, so the results that a confidential panel's reviewers get have none.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from engine.notation import counted
from engine.results import Result
from engine.results.verdicts import limits_of
from engine.study.criteria import verdict_of
from engine.study.parts import Element
from presentation.analysis import Analysis
from presentation.blocks import Box, Field, Legend, Listing, Named, Number, Paragraph, Part, Subheading
from presentation.charts import extremes
from presentation.scales import scales_of
from presentation.sections import View, section, table
from presentation.sections.conditions import CONDITION, is_condition
from presentation.sections.drivers import main_ways
from presentation.spans import Link, Piece, Span, trace
from presentation.values import leading_ids
from presentation.words import capitalised, number, sentences, under, with_unit

_TITLE = "How far apart the experts are"
_MOST_RESULTS, _MOST_EVENTS, _MOST_EVENTS_ON_PAGE = 6, 6, 15
_WHAT_IT_IS = (
    "Pooling a low answer with a high one hides how far apart they were. The panel's span is where a result could lie "
    "with each rated event anywhere from its lowest answer to its highest. It sets no verdict."
)


class PanelSpan(NamedTuple):
    element: Element
    result: Result
    # The verdicts that its two ends would have, if they differ.
    verdicts: tuple[str, str] | None

    @property
    def ends(self) -> list[float]:
        return self.result["panel_span"]

    @property
    def has_width(self) -> bool:
        return not math.isclose(*self.ends, rel_tol=1e-9)

    @property
    def ratio(self) -> float:
        low, high = self.ends
        return high / low if low else math.inf

    @property
    def crossing(self) -> str:
        """Say what it reaches across, if anything."""
        if not self.verdicts:
            return ""
        limits = getattr(self.element, "limits", None)
        is_of_a_limit = limits and len({verdict_of(end, limits) for end in self.ends}) > 1
        return f"across {'a limit' if is_of_a_limit else 'a boundary of the risk matrix'}"


def _spans(analysis: Analysis, ids: Sequence[str]) -> list[PanelSpan]:
    results = {id: analysis.by_id[id] for id in ids if "panel_span" in analysis.by_id.get(id, ())}
    return [PanelSpan(analysis.element(id), one, _verdicts_at_ends(analysis, id)) for id, one in results.items()]


def _verdicts_at_ends(analysis: Analysis, id: str) -> tuple[str, str] | None:
    if id not in analysis.results["judged"]:
        return None
    low, high = (analysis.rule.of_figure(id, end) for end in analysis.by_id[id]["panel_span"])
    return (low, high) if low != high else None


def span_sentence(analysis: Analysis, id: str) -> str:
    """Say what the experts' answers span for an event or a result, or nothing if they agree or that is not known."""
    span = next((one for one in _spans(analysis, [id]) if one.has_width), None)
    if span is None:
        return ""
    low, high = (number(end, limits=analysis.thresholds(id)) for end in span.ends)
    ends = with_unit(f"{low} to {high}", span.result.get("unit"))
    return f"The experts' answers span {', '.join(filter(None, [ends, span.crossing]))}."


@section("Results", question="How likely?", only=("page", "report", "terminal"))
def panel_span(view: View) -> Iterator[Part]:
    analysis, rated, focus = view.analysis, view.results["events"], view.file.focus_ids
    main = [id for id in dict.fromkeys([*focus, *main_ways(analysis), *view.results["judged"]]) if id not in rated]
    results = sorted((one for one in _spans(analysis, main) if one.has_width), key=lambda one: not one.verdicts)
    own = [id for id in rated if id not in view.file.candidates]
    events = sorted((one for one in _spans(analysis, own) if one.has_width), key=lambda one: -one.ratio)
    if not events:
        return
    of_results = _listing(view, "Result", results, _MOST_RESULTS)
    of_events = _listing(view, "Event", events, view.pick(_MOST_EVENTS, page=_MOST_EVENTS_ON_PAGE))
    if view.is_terminal:
        yield replace(of_results, caption="The panel's span, which sets no verdict")
        yield replace(of_events, caption="The lowest and the highest answer on each event, the widest first")
    elif view.is_report:
        yield from (Subheading(_TITLE), Paragraph(_WHAT_IT_IS))
        yield replace(of_results, caption="The panel's span of the main results")
        yield replace(of_events, caption="The events on which the answers lie furthest apart")
    else:
        legend = [Legend(of_results.strips)] if results and of_results.strips else []
        title = f"The answers differ on {counted(len(events), 'event')}"
        fold = Box("fold" if results else "open fold", title, [of_events], "panel-span-events")
        yield Box("card", _TITLE, [*legend, Paragraph(_WHAT_IT_IS), of_results, fold], "panel-span")


def _listing(view: View, title: str, rows: list[PanelSpan], most: int) -> Listing[PanelSpan]:
    scales = scales_of(row.result.get("unit") for row in rows)

    def crossing(row: PanelSpan) -> str:
        return "{}: from {} to {}".format(row.crossing, *row.verdicts) if row.verdicts else ""

    def beside(row: PanelSpan) -> Iterator[Piece]:
        yield is_condition(view.analysis, row.element.id) and CONDITION
        yield (unit := row.result.get("unit")) and Span(f"· {unit}", "muted")
        if (scale := scales[row.result.get("unit")]).factor != 1:
            yield under(f"That is {' to '.join(number(end * scale.factor) for end in row.ends)} {scale.unit}")
        yield under(capitalised(crossing(row)))

    def drawn(row: PanelSpan) -> tuple[list[float], float, dict[str, float]]:
        scale = scales[row.result.get("unit")]
        ends, point = [end * scale.factor for end in row.ends], row.result["point"] * scale.factor
        return ends, point, scale.of_limits(limits_of(row.element))

    def limits(row: PanelSpan) -> Collection[float]:
        return view.analysis.thresholds(row.element.id)

    def working(row: PanelSpan) -> Link | None:
        return None if row.element.id in view.results["events"] else trace("panel-span", id=row.element.id)

    fields: list[Field[PanelSpan]] = [
        Named(title, lambda row: row.element, beside, share=4),
        Number("Lowest", lambda row: row.ends[0], link=working, limits=limits),
        Number("Point", lambda row: row.result["point"], limits=limits),
        Number("Highest", lambda row: row.ends[1], link=working, limits=limits),
        Field("", lambda row: sentences(row.result.get("unit"), crossing(row)), shown=view.is_terminal),
    ]
    strips = extremes.panel_spans([drawn(row) for row in rows[:most]]) if view.is_page else None
    return Listing("", fields, rows, most=most, noun=title.lower(), strips=strips)


@table(
    "panel-span",
    "id label point low high unit crosses_limit",
    is_offered=lambda results: any("panel_span" in event for event in results["events"].values()),
)
def span_rows(analysis: Analysis) -> Iterator[Mapping[str, object]]:
    for one in _spans(analysis, list(dict.fromkeys([*leading_ids(analysis), *analysis.results["events"]]))):
        low, high = one.ends
        figures = {"point": one.result["point"], "low": low, "high": high, "unit": one.result.get("unit")}
        yield {"id": one.element.id, "label": one.element.label, **figures, "crosses_limit": bool(one.verdicts)}

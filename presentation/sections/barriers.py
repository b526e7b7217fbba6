"""What each barrier is worth: a result if that barrier were failed, and if it were perfect."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from engine.notation import counted, plural
from engine.results import Worth
from engine.results.verdicts import limits_of
from engine.study.parts import Element
from engine.study.references import barriers_of
from engine.study.schema import EventTree
from presentation.analysis import Analysis
from presentation.blocks import Box, Field, Legend, Listing, Named, Number, Paragraph, Part, Subheading
from presentation.charts import extremes
from presentation.charts.chart import Chart, Row, Strips
from presentation.sections import View, section, table
from presentation.sections.conditions import is_condition, role_of
from presentation.sections.drivers import DRIVERS, chosen_id, has_ways, main_ways
from presentation.spans import Link, trace
from presentation.values import unit_of
from presentation.words import clipped, joined, number, sentences, under

_MOST_ON_PAGE, _MOST_BRIEFLY = 15, 8
_LONGEST_NAME = 100
_TITLE = "What each barrier is worth"
_WHAT_IT_IS = "Each barrier in turn is taken as perfect (its event never occurs) and as failed (it always does)."


class Barrier(NamedTuple):
    element: Element
    worth: Worth
    today: float

    @property
    def factor(self) -> float:
        """How many times today's result it is with the barrier failed."""
        if math.isclose(self.worth["failed"], self.today, rel_tol=1e-9):
            return 1
        return self.worth["failed"] / self.today if self.today else math.inf

    @property
    def factor_in_words(self) -> str:
        if self.factor in (0, math.inf):
            return "from 0" if self.factor else "to 0"
        return f"×\u00a0{number(self.factor)}"


def _ranked(analysis: Analysis, id: str) -> list[Barrier]:
    """List all that a result's paths ask about, the most valuable first."""
    result = analysis.by_id[id]
    every = (
        Barrier(analysis.element(one), worth, result["point"]) for one, worth in result.get("barriers", {}).items()
    )
    # Rounded, so that barriers which tie stay in the order of the paths.
    return sorted(every, key=lambda one: (-float(f"{one.worth['failed']:.9e}"), float(f"{one.worth['perfect']:.9e}")))


def _barriers(analysis: Analysis, id: str) -> list[Barrier]:
    return [one for one in _ranked(analysis, id) if not is_condition(analysis, one.element.id)]


@section(DRIVERS, question="", only=("page", "report", "terminal", "charts"))
def barriers(view: View) -> Iterator[Part]:
    analysis = view.analysis
    if view.is_page:
        if (id := chosen_id(view)) and has_ways(analysis, id) and "barriers" in analysis.by_id[id]:
            yield from _card(view, id, _barriers(analysis, id))
        return
    every = {id: rows for id in main_ways(analysis) if (rows := _barriers(analysis, id))}
    if every and view.is_report:
        yield from (Subheading(_TITLE), Paragraph(_WHAT_IT_IS))
    for place, (id, rows) in enumerate(every.items()):
        yield _listing(view, id, rows)
        if view.medium == "charts" or (view.is_report and not place):
            yield _chart(analysis, id, rows)


def _card(view: View, id: str, rows: list[Barrier]) -> Iterator[Part]:
    parts: list[Part] = [Paragraph(_left_out(view.analysis, id))]
    if rows:
        drawing = _strips(view.analysis, id, rows[:_MOST_ON_PAGE])
        opening = sentences(_most_valuable(view.analysis, id, rows), _WHAT_IT_IS)
        parts = [Legend(drawing), Paragraph(opening), _listing(view, id, rows, drawing)]
    if rows or _left_out(view.analysis, id):
        yield Box("card", _TITLE, parts, "barriers")


def _most_valuable(analysis: Analysis, id: str, rows: list[Barrier]) -> str:
    first = rows[0]
    if not 1.05 <= first.factor < math.inf:
        return ""
    tied = [f"“{one.element.name}”" for one in rows if math.isclose(one.factor, first.factor, rel_tol=1e-9)]
    return (
        f"{joined(tied, most=3)} {plural(len(tied), 'matters', 'matter')} most. "
        f"With {plural(len(tied), 'that barrier', 'any one of them')} failed, "
        f"“{analysis.name_of(id)}” would be {number(first.factor)} times as likely."
    )


def _listing(view: View, id: str, rows: list[Barrier], drawing: Strips | None = None) -> Listing[Barrier]:
    analysis, most = view.analysis, view.pick(_MOST_BRIEFLY, page=_MOST_ON_PAGE)
    unit, limits = unit_of(analysis, id), analysis.thresholds(id)

    def working(row: Barrier) -> Link:
        return trace(id=id, of="barrier", barrier=row.element.id)

    def factor(row: Barrier) -> float | str:
        return row.factor if view.is_terminal and math.isfinite(row.factor) else row.factor_in_words

    fields: list[Field[Barrier]] = [
        Named("Barrier", lambda row: row.element, lambda row: [under(_remark(row))], share=4),
        Number("If perfect", lambda row: row.worth["perfect"], link=working, limits=lambda _: limits),
        Number("Today", lambda row: row.today, look="quiet", limits=lambda _: limits),
        Number("If failed", lambda row: row.worth["failed"], link=working, limits=lambda _: limits),
        Number("Factor", factor, look="strong", share=1.1),
    ]
    falls = any(row.factor < 1 for row in rows[:most])
    is_top_event = isinstance(analysis.element(id), EventTree)
    note = sentences(
        not view.is_terminal and f"The figures are points{f', {unit}' if unit else ''}.",
        not view.is_terminal and "The factor is “if failed” over today.",
        falls and "A factor below 1 means that this result needs the barrier to work, as a harmless outcome does.",
        falls and not is_top_event and "Its fall is no gain: another outcome takes its place.",
        drawing and drawing.remark,
        _left_out(analysis, id),
    )
    caption = view.say(
        report=f"{clipped(analysis.name_of(id), _LONGEST_NAME)}, with each barrier perfect and failed",
        terminal=f"What each barrier is worth to {id}{f' ({unit})' if unit else ''}",
    )
    return Listing(caption, fields, rows, note, most=most, noun="barrier", strips=drawing)


def _remark(row: Barrier) -> str:
    return "The result falls if this fails" if row.factor < 1 else ""


def _left_out(analysis: Analysis, id: str) -> str:
    """Say which of the ids on a result's paths have no row."""
    asked, known = barriers_of(analysis.file, analysis.element(id)), analysis.by_id[id]["barriers"]
    conditions = [one for one in asked if is_condition(analysis, one)]
    skipped = [one for one in asked if one not in known and one not in conditions]

    def names(ids: list[str]) -> str:
        return joined((f"“{clipped(analysis.name_of(one), _LONGEST_NAME)}”" for one in ids), most=3)

    return sentences(
        conditions
        and f"{names(conditions)} {plural(len(conditions), 'is a condition', 'are conditions')}, not "
        f"{plural(len(conditions), 'a barrier', 'barriers')}.",
        skipped and f"The logic is too large to weigh {counted(len(skipped), 'barrier')}: {names(skipped)}.",
    )


def _strips(analysis: Analysis, id: str, rows: list[Barrier]) -> Strips:
    limits = limits_of(analysis.element(id))
    return extremes.barrier_worths([row.worth for row in rows], rows[0].today, limits, unit_of(analysis, id))


def _chart(analysis: Analysis, id: str, rows: list[Barrier]) -> Chart:
    shown = rows[:_MOST_BRIEFLY]
    lines = [Row(row.element, [row.factor_in_words], _remark(row)) for row in shown]
    caption = f"{analysis.name_of(id)}: what each barrier is worth, the most valuable first."
    return Chart(f"barriers-{id}", caption, _strips(analysis, id, shown), ["If failed"], lines, len(rows) - len(shown))


@table(
    "barriers",
    "result barrier label role point perfect failed factor unit",
    is_offered=lambda results: any(
        one.get("barriers") for kind in ("event_trees", "outcomes", "groups") for one in results[kind].values()
    ),
)
def barrier_rows(analysis: Analysis) -> Iterator[Mapping[str, object]]:
    for id in analysis.headline_kinds:
        for one in _ranked(analysis, id):
            names = {"barrier": one.element.id, "label": one.element.label, "role": role_of(analysis, one.element.id)}
            figures = {**one.worth, "point": one.today, "factor": one.factor if one.today else None}
            yield {"result": id, **names, **figures, "unit": unit_of(analysis, id)}

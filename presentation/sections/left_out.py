"""What a verdict that is not complete leaves out, and on the page the ways to mend that."""

from collections.abc import Iterator, Mapping

from engine.results import Value
from engine.results.rule import Rule
from engine.study.schema import Outcome
from presentation.analysis import AnalysedFile, Analysis
from presentation.blocks import Box, Items, Listing, Paragraph, Part, Special, Subheading
from presentation.charts.marks import is_fuzzy
from presentation.gaps import OpenTree, open_trees, unplaced_in_words, why_unplaced
from presentation.sections import AnyEdition, View, section
from presentation.spans import Span, phrase, spaced, trace
from presentation.values import BOUND_KEYS, VALUE_KEYS, value_cells
from presentation.words import LONGEST_CELL, clipped, point_of, range_of, with_unit
from presentation.words import left_out as more_elsewhere

_TITLE = "What is not judged"
_MOST_TREES, _MOST_BRANCHES = 20, 6


@section(
    "Results",
    question=_TITLE,
    anchor="left-out",
    takes=AnalysedFile,
    table="unassigned",
    columns=f"id label kind left_out {VALUE_KEYS} {BOUND_KEYS}",
    is_offered=lambda results: not results["verdict"]["complete"],
)
def left_out(view: View[AnyEdition]) -> Iterator[Part]:
    analysis = view.analysis
    if analysis.results["verdict"]["complete"]:
        return
    trees, unplaced = open_trees(view.file), _unplaced(analysis)
    values = analysis.results.get("unassigned", {}) if isinstance(analysis, Analysis) else {}
    if view.is_data:
        yield Listing("", (), _rows(view, trees, unplaced, values), data=lambda row: row)
    elif view.is_page:
        may_mend = view.may_ask_again and isinstance(analysis, Analysis)
        mends = [Special("studies/results/left_out.html", {})] * may_mend
        yield Box("card", "", [*_in_words(view, trees, unplaced, values), *mends])
    elif view.is_report or view.is_terminal:
        yield from _in_words(view, trees, unplaced, values)


def _unplaced(analysis: AnyEdition) -> list[Outcome]:
    placed = {id for id, result in analysis.results["outcomes"].items() if "risk" in result}
    unplaced = set(Rule(analysis.file, placed).unplaced)
    return [outcome for outcome in analysis.file.outcomes if outcome.id in unplaced]


def _in_words(
    view: View[AnyEdition], trees: list[OpenTree], unplaced: list[Outcome], values: Mapping[str, Value]
) -> Iterator[Part]:
    if not view.is_page:
        yield Subheading(_TITLE)
    for one in trees[:_MOST_TREES]:
        are = "this branch" if len(one.branches) == 1 else "these branches"
        opening = f"“{clipped(one.tree.name, 100)}” has no outcome for {are}"
        yield Paragraph(phrase(opening, _amount(one, values.get(one.tree.id)), ":"))
        indent = view.say(terminal="  ")
        yield Items([indent + clipped(branch, LONGEST_CELL) for branch in one.first_few(_MOST_BRANCHES)])
    if len(trees) > _MOST_TREES:
        yield Paragraph(more_elsewhere(len(trees) - _MOST_TREES, "event tree", "the table “unassigned”"), "note")
    yield from map(Paragraph, unplaced_in_words(view.file, unplaced))


def _amount(one: OpenTree, value: Value | None) -> list[Span]:
    if value is None:
        return []
    unit = value.get("unit")
    point = Span(with_unit(point_of(value), unit), "strong", link=trace(id=one.tree.id, of="unassigned"))
    return spaced(
        ", which comes to" if len(one.branches) == 1 else ", which together come to",
        not unit and "a probability of",
        point,
        is_fuzzy(value) and f"(plausibly {range_of(value)})",
    )


def _rows(
    view: View[AnyEdition], trees: list[OpenTree], unplaced: list[Outcome], values: Mapping[str, Value]
) -> Iterator[dict[str, object]]:
    for one in trees:
        cells = value_cells(values[one.tree.id]) if one.tree.id in values else {}
        branches = "; ".join(one.first_few(100))
        yield cells | {"id": one.tree.id, "label": one.tree.label, "kind": "branches", "left_out": branches}
    for outcome in unplaced:
        cells = value_cells(view.analysis.by_id[outcome.id]) if isinstance(view.analysis, Analysis) else {}
        why = why_unplaced(view.file, outcome)
        yield cells | {"id": outcome.id, "label": outcome.label, "kind": "severity", "left_out": why}

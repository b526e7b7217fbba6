"""The columns that set results without a scenario beside those with it, in every medium."""

from functools import partial
from itertools import chain
from typing import Any

from presentation.analysis import Analysis
from presentation.blocks import Field, Number
from presentation.deciding import Standing, Which, name_of_figure
from presentation.sections import View
from presentation.sections.cases import figure_field
from presentation.sections.scenario_findings import Change, Findings
from presentation.spans import Piece, Span, Text, spaced
from presentation.words import DECIDING_NAMES, badge, capitalised, number, under


def point_fields(**options: Any) -> list[Field[Change]]:
    """Make the columns of events' points without a scenario and with it."""
    return [
        Number("Before", lambda row: row.before, key="before", **options),
        Number("After", lambda row: row.after, key="after", **options),
    ]


def result_fields(view: View, rows: list[Change]) -> list[Field[Change]]:
    """Make the columns of results before and after a scenario: the points, the others that decide, and the verdict."""
    others = _other_figures(view.analysis, rows)

    def column(title: str, which: Which, *, is_before: bool = False, **options: Any) -> Field[Change]:
        def standing(row: Change) -> Standing:
            return row.own if is_before else row.new

        return figure_field(
            view,
            capitalised(title),
            lambda row: standing(row).figures.get(which),
            lambda row: standing(row).deciding == which,
            limits=lambda row: row.thresholds,
            share=1.9,
            **options,
        )

    def former(which: Which, row: Change) -> list[Piece]:
        if which not in row.new.figures:
            return []
        return [under(f"was\u00a0{number(row.own.figures.get(which), limits=row.thresholds)}")]

    def verdict(row: Change) -> Text | None:
        if not row.new.verdict:
            return None
        was = row.former_verdict and f"was {row.former_verdict}"
        by = row.new.ground
        # The terminal has no bold.
        if view.is_terminal and others and row.new.deciding and row.new.verdict != "acceptable":
            by = by or f"by the {name_of_figure(row.new.deciding)}"
        return spaced(
            view.pick(badge(row.new.verdict), terminal=Span(row.new.verdict)), under(", ".join(filter(None, [by, was])))
        )

    change: Field[Change] = Number("Change", lambda row: row.in_words, shown=not view.is_terminal)
    judged: Field[Change] = Field("Verdict", verdict, shown=any(row.new.verdict for row in rows), share=1.6)
    if not others:
        return [
            column("before", "point", is_before=True, key="before"),
            column("after", "point", key="after"),
            change,
            judged,
        ]
    if view.is_terminal:
        pairs = [
            (column(f"{name_of_figure(one)} before", one, is_before=True), column("after", one))
            for one in ("point", *others)
        ]
        return [*chain.from_iterable(pairs), judged]
    point = column("point", "point", key="after", beside=partial(former, "point"))
    return [point, change, *(column(name_of_figure(one), one, beside=partial(former, one)) for one in others), judged]


def _other_figures(analysis: Analysis, rows: list[Change]) -> list[Which]:
    """Choose what to show beside the points: a cautious figure if there are ranges, and the peaks if one decided."""
    cautious: Which = "worst" if analysis.rule.judge_by == "worst" else "fuzzy"
    found: list[Which] = []
    if any(cautious in row.new.figures and (row.own.has_range or row.new.has_range) for row in rows):
        found.append(cautious)
    if any("peak" in row.new.figures and "peak" in (row.own.deciding, row.new.deciding) for row in rows):
        found.append("peak")
    return found


def bold_note(found: Findings, rows: list[Change]) -> str:
    if any(row.new.verdict for row in rows):
        return f"Judged by {DECIDING_NAMES[found.analysis.rule.judge_by]}. A figure in bold decided its verdict."
    return ""

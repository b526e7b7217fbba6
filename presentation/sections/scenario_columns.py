"""The columns that set results without a scenario beside those with it, in every medium."""

from functools import partial
from typing import Any

from engine.results.rule import JudgedFigure
from presentation.blocks import (
    Field,
    Number,
)
from presentation.sections import View
from presentation.sections.cases import figure_field
from presentation.sections.scenario_findings import Change, Findings, Standing
from presentation.spans import Piece, Span, Text, spaced
from presentation.words import (
    DECIDING_NAMES,
    FIGURE_NAMES,
    badge,
    capitalised,
    number,
    under,
)


def point_fields(**options: Any) -> list[Field[Change]]:
    """Make the columns of events' points without a scenario and with it."""
    return [
        Number("Before", lambda row: row.before, key="before", **options),
        Number("After", lambda row: row.after, key="after", **options),
    ]


def result_fields(view: View, rows: list[Change]) -> list[Field[Change]]:
    """Make the columns of results without a scenario and with it: the points, a cautious figure, and the verdict."""
    analysis = view.analysis
    cautious: JudgedFigure = "worst" if analysis.rule.judge_by == "worst" else "fuzzy"
    has_cautious = any(
        cautious in row.new.figures and any(len(set(one.figures.values())) > 1 for one in (row.own, row.new))
        for row in rows
    )

    def column(title: str, which: JudgedFigure, *, is_before: bool = False, **options: Any) -> Field[Change]:
        def standing(row: Change) -> Standing:
            return row.own if is_before else row.new

        return figure_field(
            view,
            capitalised(title),
            lambda row: standing(row).figures.get(which),
            lambda row: standing(row).deciding == which,
            limits=lambda row: analysis.thresholds(row.element.id),
            share=1.9,
            **options,
        )

    def former(which: JudgedFigure, row: Change) -> list[Piece]:
        figure = number(row.own.figures[which], limits=analysis.thresholds(row.element.id))
        return [which in row.new.figures and under(f"was\u00a0{figure}")]

    def verdict(row: Change) -> Text | None:
        if not row.new.verdict:
            return None
        was = row.former_verdict and f"was {row.former_verdict}"
        if not row.new.deciding:
            by = "over time" if len(row.new.figures) > 1 else "by a figure not shown"
        else:
            # The terminal has no bold.
            is_news = view.is_terminal and has_cautious and row.new.verdict != "acceptable"
            by = f"by the {FIGURE_NAMES[row.new.deciding]}" * is_news
        return spaced(
            view.pick(badge(row.new.verdict), terminal=Span(row.new.verdict)), under(", ".join(filter(None, [by, was])))
        )

    change: Field[Change] = Number("Change", lambda row: row.in_words, shown=not view.is_terminal)
    judged: Field[Change] = Field("Verdict", verdict, shown=any(row.new.verdict for row in rows), share=1.6)
    if not has_cautious:
        return [
            column("before", "point", is_before=True, key="before"),
            column("after", "point", key="after"),
            change,
            judged,
        ]
    name = FIGURE_NAMES[cautious]
    if view.is_terminal:
        return [
            column("point before", "point", is_before=True),
            column("after", "point"),
            column(f"{name} before", cautious, is_before=True),
            column("after", cautious),
            judged,
        ]
    point = column("point", "point", key="after", beside=partial(former, "point"))
    return [point, change, column(name, cautious, beside=partial(former, cautious)), judged]


def bold_note(found: Findings, rows: list[Change]) -> str:
    if any(row.new.verdict for row in rows):
        return f"Judged by {DECIDING_NAMES[found.analysis.rule.judge_by]}. A figure in bold decided its verdict."
    return ""

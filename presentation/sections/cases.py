"""What scenarios, variations and dates of records share: each is the study again, judged by the study's own rule."""

from collections.abc import Callable
from typing import Any

from engine.results import Judged, Overall
from engine.results.rule import worst
from engine.results.verdicts import gravity
from presentation.analysis import Analysis
from presentation.blocks import Cell, Number, R
from presentation.sections import View
from presentation.spans import Span, Text
from presentation.words import DECIDING_NAMES, number, overall_badges


def setting_ids(analysis: Analysis, case: Judged) -> list[str]:
    """List the results with a case's worst verdict: first those that moved furthest, and then those in focus."""
    own, reached = analysis.results["judged"], worst(case["judged"].values())
    judged = dict.fromkeys([*analysis.file.focus_ids, *case["judged"]])
    ids = [id for id in judged if reached and case["judged"].get(id) == reached]
    return sorted(ids, key=lambda id: -abs(gravity(own.get(id)) - gravity(reached)))


def is_untold(verdict: Overall) -> bool:
    """Tell whether a case has neither a verdict nor the mark of a study that is not fully judged."""
    return verdict["complete"] and not verdict["overall"]


def case_badges(verdict: Overall) -> Text:
    return overall_badges(verdict) or "No verdict"


def only_points(analysis: Analysis) -> str:
    return f"Only points are known, and the study is judged by {DECIDING_NAMES[analysis.rule.judge_by]}."


def figure_field(
    view: View, title: str, value: Callable[[R], float | None], decides: Callable[[R], bool], **options: Any
) -> Number[R]:
    """Make a column of figures, each in bold where it decided a verdict. It needs `limits` among its options."""

    def cell(row: R) -> Cell:
        if view.is_report and decides(row):
            return Span(number(value(row), limits=options["limits"](row)), "strong")
        return value(row)

    return Number(title, cell, look=lambda row: "strong" * decides(row), **options)

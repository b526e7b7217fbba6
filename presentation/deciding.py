"""The figure that stands for a result, which is the one that decided its verdict, and the words that go with it."""

from typing import Literal, NamedTuple

from engine.results import Figure, Result, Results
from engine.results.rule import JudgedFigure, judged_figures
from engine.results.verdicts import ground_of, matrix_factor, thresholds_of
from engine.study.schema import Study as StudyFile
from presentation.analysis import Analysis
from presentation.charts.marks import is_fuzzy
from presentation.clock import clock_of
from presentation.words import FIGURE_NAMES, number, with_unit

# "peak" is the highest point in the timeline.
Which = JudgedFigure | Literal["peak"]


class Lead(NamedTuple):
    """The figure that is set in bold."""

    which: Which
    value: float

    @property
    def name(self) -> str:
        return "peak over time" if self.which == "peak" else FIGURE_NAMES[self.which]


def usual_figure(file: StudyFile, results: Results, id: str) -> Figure:
    """Choose the figure that leads where no verdict goes by another."""
    # An event goes into the trees with its point, whichever figure leads for their results.
    return "fuzzy" if file.method.headline == "fuzzy" and id not in results["events"] else "point"


def lead_of(file: StudyFile, results: Results, id: str, result: Result) -> Lead:
    """Find the figure that decided a result's verdict. Where both did, or it has none, that is the usual one."""
    which: JudgedFigure = usual_figure(file, results, id)
    if ground := ground_of(file, results, id):
        if ground.is_over_time:
            return Lead("peak", max(results["timeline"]["values"][id]))
        which = which if which in ground.figures else ground.figures[0]
    return Lead(which if is_fuzzy(result) else "point", judged_figures(result)[which])


def lead(analysis: Analysis, id: str) -> Lead:
    return lead_of(analysis.file, analysis.results, id, analysis.by_id[id])


def time_of_peak(analysis: Analysis, id: str) -> str:
    """Say when a result is at its highest in the timeline, as in "after 5 years"."""
    timeline, clock = analysis.results["timeline"], clock_of(analysis.file)
    values = timeline["values"][id]
    time = timeline["times"][values.index(max(values))]
    return f"after {clock.said(time)}" if clock and time else "at the start"


def converted(analysis: Analysis, id: str, value: float) -> str:
    """Write an outcome's figure in the unit of the risk matrix, or nothing if it needed no converting."""
    factor, matrix = matrix_factor(analysis.file, id), analysis.file.matrix
    if factor is None or factor == 1 or "risk" not in analysis.by_id[id]:
        return ""
    return with_unit(number(value * factor, limits=[band.from_ for band in matrix.likelihoods]), matrix.unit)


def written(analysis: Analysis, id: str, value: float) -> str:
    """Write one of a result's figures with its unit, and in brackets as the risk matrix takes it if that differs."""
    own = with_unit(number(value, limits=thresholds_of(analysis.file, id)), analysis.by_id[id].get("unit"))
    return f"{own} ({other})" if (other := converted(analysis, id, value)) else own


class EqualWeights(NamedTuple):
    """A result if every expert weighed the same."""

    lead: Lead | None  # None where it cannot be computed
    verdict: str | None = None
    decides: bool = True  # False if the verdict goes by a figure that variations do not keep


def with_equal_weights(analysis: Analysis, id: str) -> EqualWeights | None:
    """Find what to show beside a weighted result: nothing where no weights enter, or the run has no variations."""
    robustness = analysis.results.get("robustness")
    if not robustness or id not in robustness["base"]:
        return None
    equal = next((one for one in robustness["variations"] if one["kind"] == "weights"), None)
    if equal is None:
        return None
    if not equal["figures"]:
        return EqualWeights(None)
    figures, verdict, rule = equal["figures"][id], equal["judged"].get(id), analysis.rule
    order: list[Figure] = ["fuzzy", "point"] if lead(analysis, id).which == "fuzzy" else ["point", "fuzzy"]
    deciding = [one for one in order if one in rule.figures and verdict and rule.of_figure(id, figures[one]) == verdict]
    which = (deciding or order)[0]
    return EqualWeights(Lead(which, figures[which]), verdict, decides=bool(deciding) or not verdict)

"""The figure that stands for a result, which is the one that decided its verdict, and the words that go with it."""

from collections.abc import Mapping
from functools import partial
from typing import Final, Literal, NamedTuple

from engine.results import Figure, Result, Results, VariedResult
from engine.results.rule import JudgedFigure, judged_figures
from engine.results.verdicts import ground_of, matrix_factor, thresholds_of
from engine.study.criteria import Limits, verdict_of
from engine.study.schema import Study as StudyFile
from presentation.analysis import Analysis
from presentation.charts.marks import is_fuzzy
from presentation.clock import clock_of
from presentation.words import FIGURE_NAMES, number, with_unit

# "peak" is the highest point in the timeline.
Which = JudgedFigure | Literal["peak"]
_OVER_TIME: Final = "over time"


def name_of_figure(which: Which) -> str:
    return f"peak {_OVER_TIME}" if which == "peak" else FIGURE_NAMES[which]


class Lead(NamedTuple):
    """The figure that is set in bold."""

    which: Which
    value: float

    @property
    def name(self) -> str:
        return name_of_figure(self.which)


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


class Standing(NamedTuple):
    """A result's verdict in a scenario, in a variation or at a date, with the figures that are known of it there."""

    figures: Mapping[Which, float]
    verdict: str | None
    deciding: Which | None = None
    unseen: str = ""  # what gave a verdict that none of the figures does, as in "by the fuzzy value or over time"

    @property
    def ground(self) -> str:
        """What to write beside a verdict that the figures outside the timeline do not explain."""
        return _OVER_TIME if self.deciding == "peak" and self.verdict != "acceptable" else self.unseen

    @property
    def has_range(self) -> bool:
        return len({value for which, value in self.figures.items() if which != "peak"}) > 1


def standing_of(
    analysis: Analysis, id: str, figures: Mapping[Which, float], verdict: str | None, limits: Limits | None = None
) -> Standing:
    """Find the figure that gave a verdict. Of several that did, it is the one that leads in the study as it stands.

    A loss needs the `limits` on these figures.
    """
    rule, found = analysis.rule, Standing(figures, verdict)
    judge = partial(verdict_of, limits=limits) if limits else partial(rule.of_figure, id)
    if not verdict:
        return found
    # Without a range, the point stands for the others.
    counting: list[Which] = [*rule.figures, "peak"] if found.has_range else ["point", "peak"]
    if giving := [one for one in counting if one in figures and judge(figures[one]) == verdict]:
        own = lead(analysis, id).which if id in analysis.by_id else None
        usual = usual_figure(analysis.file, analysis.results, id)
        return found._replace(deciding=min(giving, key=lambda one: (one != own, one != usual)))
    absent = [f"by the {FIGURE_NAMES[one]}" for one in rule.figures if one not in figures]
    in_time = [_OVER_TIME] if analysis.file.timeline and "peak" not in figures else []
    loss = analysis.loss_criteria.get(id)
    elsewhere = ["at another step"] if loss and loss.is_curve and not absent else []
    return found._replace(unseen=" or ".join([*absent, *elsewhere, *in_time]))


def own_standing(analysis: Analysis, id: str) -> Standing:
    """Give a result's standing in the study as it is."""
    results, verdict = analysis.results, analysis.results["judged"].get(id)
    course = results["timeline"]["values"].get(id) if "timeline" in results and id in results["judged"] else None
    figures = with_peak(judged_figures(analysis.by_id[id]), max(course) if course else None)
    return standing_of(analysis, id, figures, verdict)


def with_peak(figures: Mapping[JudgedFigure, float], peak: float | None) -> dict[Which, float]:
    found: dict[Which, float] = dict(figures.items())
    return found if peak is None else {**found, "peak": peak}


def varied_standing(analysis: Analysis, id: str, varied: VariedResult, verdict: str | None) -> Standing:
    figures: dict[Which, float] = {"point": varied["point"], "fuzzy": varied["fuzzy"]}
    if "worst" in varied:
        figures["worst"] = varied["worst"]
    return standing_of(analysis, id, figures, verdict)


class EqualWeights(NamedTuple):
    """A result if every expert weighed the same."""

    lead: Lead | None  # None where it cannot be computed
    verdict: str | None = None
    unseen: str = ""  # what gave the verdict, if variations do not keep that figure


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
    found = varied_standing(analysis, id, equal["figures"][id], equal["judged"].get(id))
    which = found.deciding or ("fuzzy" if lead(analysis, id).which == "fuzzy" else "point")
    return EqualWeights(Lead(which, found.figures[which]), found.verdict, found.unseen)

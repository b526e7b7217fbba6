"""The verdict of a result and of a whole study, from those that the analysis gave each figure. Start at `headline`."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from engine.results import FIGURES, SECTIONS, Figure, Result, Results, VariedResult, figures_of
from engine.results.comparison import ComparedResult
from engine.results.rounded import RoundedResult, RoundedResults
from engine.results.rule import Rule, worst
from engine.study.criteria import VERDICTS, Limits, verdict_of
from engine.study.parts import Element
from engine.study.schema import Study

JudgedFigures = Sequence[Literal["point", "fuzzy", "worst"]]


def gravity(verdict: str | None) -> int:
    """Give a key that sorts no verdict first, and then from the best to the worst."""
    return VERDICTS.index(verdict) if verdict else -1


def limit_verdict(
    result: Result | RoundedResult | VariedResult | ComparedResult, figures: JudgedFigures = FIGURES
) -> str | None:
    """Find the worst verdict that a result's limits give these figures."""
    verdicts = result.get("verdict")
    return worst(verdicts[figure] for figure in figures) if verdicts else None


def matrix_verdict(result: Result | RoundedResult, figures: JudgedFigures = FIGURES) -> str | None:
    """Find the worst verdict that the risk matrix gives these figures of an outcome."""
    risk = result.get("risk")
    return worst(risk[figure]["verdict"] for figure in figures) if risk else None


def result_verdict(result: Result | RoundedResult, figures: JudgedFigures = FIGURES) -> str | None:
    """Find the worse of a result's verdicts by its limits and by the risk matrix."""
    if "risk" not in result:
        return limit_verdict(result, figures)
    return worst([limit_verdict(result, figures), matrix_verdict(result, figures)])


def verdict_at_worst(result: Result | RoundedResult) -> str | None:
    """Find the verdict that a result would have if the top of its range counted too."""
    return result_verdict(result, (*FIGURES, "worst"))


def verdict_at_best(result: Result, limits: dict[str, float]) -> str:
    """Judge the lower bound of a point that is known only by its bounds."""
    return verdict_of(result["point_bounds"][0], Limits(**limits))


def worse_over_time(results: Results | RoundedResults, id: str) -> str | None:
    """Find the verdict that a result comes to in the timeline, if that is worse than its own."""
    crossings = results["timeline"]["crossings"].get(id, {}) if "timeline" in results else {}
    crossed = [limit for limit, time in crossings.items() if time is not None]
    if not crossed:
        return None
    own = worst(limit_verdict(results[section][id]) for section in SECTIONS if id in results[section])
    # Above the acceptable limit, a result is tolerable only if there is a tolerable limit that it stays within.
    reached = "tolerable" if crossed == ["acceptable"] and "tolerable" in crossings else "intolerable"
    return reached if own and gravity(reached) > gravity(own) else None


def leading_cell(outcome: Result) -> Figure:
    """Choose the figure that places an outcome on the matrix: that with the worse verdict, or else the greater."""
    point, fuzzy = ((gravity(outcome["risk"][one]["verdict"]), value) for one, value in figures_of(outcome).items())
    return "fuzzy" if fuzzy > point else "point"


def limits_of(element: Element) -> dict[str, float]:
    """Collect the limits that an element has, by their names."""
    return {name: limit for name, limit in getattr(element, "limits", None) or () if limit is not None}


def thresholds_of(study: Study, rule: Rule, id: str) -> list[float]:
    """List a result's limits and, if it is on the matrix, the starts of the bands in its own unit."""
    limits = list(limits_of(study.elements[id]).values()) if id in study.elements else []
    if id not in rule.placed:
        return limits
    _, factor = rule.placed[id]
    return limits + [band.from_ / factor for band in study.matrix.likelihoods]


def limits_passed(verdict: str, limits: Iterable[str]) -> list[str]:
    """Name the limits that a result with this verdict is above."""
    return [name for name in limits if gravity(name) < gravity(verdict)]


def limits_crossed(result: Result, limits: dict[str, float]) -> list[str]:
    """Name the limits that a result's fuzzy range reaches across."""
    low, high = result["fuzzy"]["support"]
    alone = {name: Limits(acceptable=limit) for name, limit in limits.items()}
    return [name for name, limit in alone.items() if verdict_of(low, limit) != verdict_of(high, limit)]


class Ground(NamedTuple):
    """One verdict that the headline rests on."""

    id: str
    verdict: str
    is_on_matrix: bool


@dataclass(frozen=True)
class Headline:
    verdict: str  # the worst anywhere in the study, at any time of its timeline
    without_time: str  # the same, leaving out the timeline
    by_limits: dict[str, str]
    by_matrix: dict[str, str]
    bounded: int  # how many of the judged results are known only by their bounds

    def grounds(self, focus: Collection[str]) -> list[Ground]:
        """List the verdicts to explain, the worst first, and among equals those by limits and those in focus.

        Outcomes on the matrix are among them only if they are intolerable, or alone set the verdict.
        """
        overall = self.without_time
        grounds = [Ground(id, verdict, False) for id, verdict in self.by_limits.items()]
        if overall == "intolerable" or overall not in ("acceptable", *self.by_limits.values()):
            grounds += [Ground(id, verdict, True) for id, verdict in self.by_matrix.items() if verdict == overall]
        return sorted(grounds, key=lambda one: (-gravity(one.verdict), one.is_on_matrix, one.id not in focus))


def headline(results: Results | RoundedResults) -> Headline | None:
    """Judge a whole study by every result that has a verdict, in focus or not. None if no result has one."""
    judged = {
        id: result
        for section in SECTIONS
        for id, result in results[section].items()
        if "verdict" in result or "risk" in result
    }
    by_limits = {id: verdict for id, result in judged.items() if (verdict := limit_verdict(result))}
    by_matrix = {id: verdict for id, result in judged.items() if (verdict := matrix_verdict(result))}
    without_time = worst([*by_limits.values(), *by_matrix.values()])
    if without_time is None:
        return None
    in_time = worst([without_time, *(worse_over_time(results, id) for id in by_limits)]) or without_time
    return Headline(in_time, without_time, by_limits, by_matrix, sum("point_bounds" in one for one in judged.values()))

"""A result's figures under each variation, in one form whether the experts are named or pooled."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from engine.results import FIGURES, Judged, Robustness, VariationResults, VariedResult
from engine.results.rule import JudgedFigure, worst
from presentation.analysis import Analysis
from presentation.deciding import Which, standing_of, varied_standing

Ends = tuple[float, float]  # the least and the greatest

AS_ANALYSED, ONE_LEFT_OUT = "as analysed", "with one expert left out"
MOST_IN_REPORT = 30
_WORDS = {"weights": "with {} weights", "pooling": "with {} pooling", "score": "with the {} score"}


@dataclass(frozen=True, eq=False)
class Variation:
    """One variation, or in pooled results all those that leave an expert out."""

    words: str
    expert: str = ""  # who is left out
    count: int = 1
    point: Ends | None = None  # None where it cannot be computed
    fuzzy: Ends | None = None
    worst: Ends | None = None  # which pooled results and earlier runs lack
    verdicts: tuple[str, ...] = ()  # the result's own
    deciding: Which | None = None
    unseen: str = ""  # what gave its worst verdict, if none of these figures did
    leader: str | None = None
    leader_changes: bool = False
    leader_may_change: bool = False  # pooled results cannot tell a broken tie from a new leader
    reason: str = ""

    @property
    def values(self) -> tuple[float, ...]:
        return (*(self.point or ()), *(self.fuzzy or ()))


def shown_figures(analysis: Analysis, id: str) -> list[JudgedFigure]:
    """Choose the columns of a result's variations. The top of the range is one where it decides."""
    is_kept = "worst" in analysis.results["robustness"]["base"][id]
    decides = analysis.rule.judge_by == "worst" and id in analysis.results["judged"]
    return [*FIGURES, "worst"] if is_kept and decides else [*FIGURES]


def named_variation(one: VariationResults, seat_names: Mapping[str, str]) -> Variation:
    """Name a variation, and give it no figures yet."""
    expert = seat_names.get(one["value"], one["value"]) if one["kind"] == "without" else ""
    words = f"without {expert}" if expert else _WORDS[one["kind"]].format(one["value"])
    return Variation(words, expert, reason=one.get("reason", ""))


def skipped_variations(robustness: Robustness) -> list[Variation]:
    count = robustness.get("without_one_skipped", 0)
    words = f"without {'one of the' if count == 1 else f'any one of {count}'} experts"
    return [Variation(words, count=count)] if count else []


def own_figures(analysis: Analysis, id: str) -> Variation:
    """Give a result as analysed, in the form of a variation."""
    base = analysis.results["robustness"]["base"][id]
    return _computed(analysis, id, Variation(AS_ANALYSED), base, analysis.results, set(base["leaders"]))


def variations_of(analysis: Analysis, id: str, seat_names: Mapping[str, str]) -> list[Variation]:
    """List a result's variations, in one form whether its experts are named or pooled."""
    robustness, leaders = analysis.results["robustness"], _joint_leaders(analysis, id)
    found = []
    for one in robustness["variations"]:
        named = named_variation(one, seat_names)
        found.append(_computed(analysis, id, named, one["figures"][id], one, leaders) if one["figures"] else named)
    return [*found, *pooled_variations(analysis, id, is_tied=len(leaders) > 1), *skipped_variations(robustness)]


def _computed(
    analysis: Analysis, id: str, named: Variation, figures: VariedResult, case: Judged, own_leaders: set[str]
) -> Variation:
    verdict, leader = case["judged"].get(id), next(iter(figures["leaders"]), None)
    standing = varied_standing(analysis, id, figures, verdict)
    return replace(
        named,
        point=(figures["point"],) * 2,
        fuzzy=(figures["fuzzy"],) * 2,
        worst=(figures["worst"],) * 2 if "worst" in figures else None,
        verdicts=(verdict,) if verdict else (),
        deciding=standing.deciding,
        unseen=standing.unseen,
        leader=leader,
        leader_changes=leader not in own_leaders if leader else bool(own_leaders),
    )


def pooled_variations(analysis: Analysis, id: str, *, is_tied: bool) -> Iterator[Variation]:
    robustness = analysis.results["robustness"]
    # An earlier run has these verdicts by the limits alone.
    is_by_rule = "without_one_overall" in robustness or not (id in analysis.rule.placed or analysis.file.timeline)
    if ranges := robustness.get("without_one", {}).get(id):
        verdicts = tuple(ranges["verdicts"]) if is_by_rule else ()
        greatest = standing_of(analysis, id, {one: ranges[one][1] for one in FIGURES}, worst(verdicts))
        yield Variation(
            ONE_LEFT_OUT,
            count=ranges["count"],
            point=(ranges["point"][0], ranges["point"][1]),
            fuzzy=(ranges["fuzzy"][0], ranges["fuzzy"][1]),
            verdicts=verdicts,
            unseen=greatest.unseen,
            leader_changes=ranges["leader_changes"] and not is_tied,
            leader_may_change=ranges["leader_changes"] and is_tied,
        )


def _joint_leaders(analysis: Analysis, id: str) -> set[str]:
    """Find the leading cause as analysed, and every event that ties with it."""
    first = analysis.results["robustness"]["base"][id]["leaders"][:1]
    importance = analysis.by_id[id].get("importance") or {}
    if not first or first[0] not in importance:
        return set(first)
    by_fwi = analysis.file.method.headline == "fuzzy" and importance[first[0]].get("fwi")
    values = {event: one.get("fwi") if by_fwi else one["reduction"] for event, one in importance.items()}
    own = values[first[0]] or 0
    return {
        *first,
        *(event for event, one in values.items() if one is not None and math.isclose(one, own, rel_tol=1e-9)),
    }

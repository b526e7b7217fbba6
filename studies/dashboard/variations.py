"""A run's variations of one result, in one form whether its experts are named or pooled."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from presentation.analysis import Analysis, Result
from studies.dashboard.verdicts import limit_verdict

Span = tuple[float, float]

_WORDS = {"weights": "with {} weights", "pooling": "with {} pooling", "score": "with the {} score"}


@dataclass(frozen=True)
class Variation:
    """One variation, or in pooled results all those that leave an expert out. Its figures are least and greatest."""

    words: str
    expert: str = ""  # who is left out
    count: int = 1
    point: Span | None = None  # None where it cannot be computed
    fuzzy: Span | None = None
    verdicts: tuple[str, ...] = ()
    leader: str | None = None
    leader_changes: bool = False
    leader_may_change: bool = False  # pooled results cannot tell a broken tie from a new leader
    reason: str = ""

    @property
    def values(self) -> tuple[float, ...]:
        return (*(self.point or ()), *(self.fuzzy or ()))


def own_figures(analysis: Analysis, name: str) -> Variation:
    base = analysis.results["robustness"]["base"][name]
    return _computed("as analysed", "", base, set(base["leaders"]))


def variations_of(analysis: Analysis, name: str, seat_names: Mapping[str, str]) -> list[Variation]:
    robustness, leaders = analysis.results["robustness"], _joint_leaders(analysis, name)
    found = []
    for one in robustness["variations"]:
        expert = seat_names.get(one["value"], one["value"]) if one["kind"] == "without" else ""
        words = f"without {expert}" if expert else _WORDS[one["kind"]].format(one["value"])
        if one["figures"]:
            found.append(_computed(words, expert, one["figures"][name], leaders))
        else:
            found.append(Variation(words, expert, reason=one.get("reason", "")))
    return [*found, *_pooled(robustness, name, is_tied=len(leaders) > 1)]


def with_equal_weights(analysis: Analysis, name: str) -> Result | None:
    """What to show beside a weighted result: nothing where no weights enter, or the run has no variations."""
    robustness = analysis.results.get("robustness")
    if not robustness or name not in robustness["base"]:
        return None
    equal = next((one for one in robustness["variations"] if one["kind"] == "weights"), None)
    if equal is None:
        return None
    if not equal["figures"]:
        return {"point": None, "fuzzy": None, "verdict": None}
    figures = equal["figures"][name]
    return {"point": figures["point"], "fuzzy": figures["fuzzy"], "verdict": limit_verdict(figures)}


def _computed(words: str, expert: str, figures: Result, own_leaders: set[str]) -> Variation:
    verdict, leader = limit_verdict(figures), next(iter(figures["leaders"]), None)
    return Variation(
        words,
        expert,
        point=(figures["point"],) * 2,
        fuzzy=(figures["fuzzy"],) * 2,
        verdicts=(verdict,) if verdict else (),
        leader=leader,
        leader_changes=leader not in own_leaders if leader else bool(own_leaders),
    )


def _pooled(robustness: Result, name: str, *, is_tied: bool) -> Iterator[Variation]:
    if left_out := robustness.get("without_one", {}).get(name):
        yield Variation(
            "with one expert left out",
            count=left_out["count"],
            point=tuple(left_out["point"]),
            fuzzy=tuple(left_out["fuzzy"]),
            verdicts=tuple(left_out["verdicts"]),
            leader_changes=left_out["leader_changes"] and not is_tied,
            leader_may_change=left_out["leader_changes"] and is_tied,
        )
    if skipped := robustness.get("without_one_skipped"):
        yield Variation(f"without {'one of the' if skipped == 1 else f'any one of {skipped}'} experts", count=skipped)


def _joint_leaders(analysis: Analysis, name: str) -> set[str]:
    """The leading cause as analysed, and every event that ties with it."""
    first = analysis.results["robustness"]["base"][name]["leaders"][:1]
    importance = analysis.by_id[name].get("importance") or {}
    if not first or first[0] not in importance:
        return set(first)
    own = importance[first[0]]
    measure = "fwi" if analysis.file.method.headline == "fuzzy" and own.get("fwi") else "reduction"
    return {*first, *(event for event, one in importance.items() if _ties(one.get(measure), own.get(measure)))}


def _ties(one: float | None, other: float | None) -> bool:
    return one is not None and other is not None and math.isclose(one, other, rel_tol=1e-9)

"""A run's variations of one result, in one form whether its experts are named or pooled."""

from collections.abc import Mapping
from dataclasses import dataclass

from studies.dashboard.verdicts import limit_verdict
from studies.runs.reading import Analysis, Result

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
    if left_out := (robustness.get("without_one") or {}).get(name):
        found += _pooled(left_out)
    return found


def with_equal_weights(analysis: Analysis, name: str) -> Result | None:
    """What to show beside a weighted result: nothing where no weights enter, or the run has no variations."""
    robustness = analysis.results.get("robustness")
    if not robustness or name not in robustness["base"]:
        return None
    equal = next((one for one in robustness["variations"] if one["kind"] == "weights"), None)
    if equal is None and analysis.file.method.weighting == "equal":
        return None
    if equal and not equal["figures"]:
        return {"point": None, "fuzzy": None, "verdict": None}
    figures = (equal["figures"] if equal else robustness["base"])[name]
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


def _pooled(left_out: Result) -> list[Variation]:
    if not left_out["count"]:
        return []
    return [
        Variation(
            "with one expert left out",
            count=left_out["count"],
            point=tuple(left_out["point"]),
            fuzzy=tuple(left_out["fuzzy"]),
            verdicts=tuple(left_out["verdicts"]),
            leader_changes=left_out["leader_changes"],
        )
    ]


def _joint_leaders(analysis: Analysis, name: str) -> set[str]:
    return set(analysis.results["robustness"]["base"][name]["leaders"][:1])

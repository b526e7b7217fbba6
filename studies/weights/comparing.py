"""What a set of pairwise comparisons comes to, saved or not. The engine does the sums."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from elicitation.models import Seat
from engine.judgement.weights import CONSISTENT_UP_TO, consistency, expert_weights
from engine.study.panel import comparison_matrix
from engine.study.schema import Study as StudyFile
from studies.forms.comparisons import RATIOS, as_fraction


@dataclass(frozen=True)
class WorstPair:
    first: Seat
    second: Seat
    given: str
    fitting: str  # the nearest choice to what the other comparisons suggest
    ratio_without: float


@dataclass(frozen=True)
class Outcome:
    weights: list[tuple[Seat, float, str]]  # each with the length of its bar
    left_out: list[Seat]
    missing: int
    ratio: float
    worst: WorstPair | None

    @property
    def is_consistent(self) -> bool:
        return self.ratio <= CONSISTENT_UP_TO


def outcome_of(seats: Sequence[Seat], comparisons: Mapping[str, Mapping[str, float]]) -> Outcome | None:
    """Among the experts whose comparisons with each other are complete. None until two are compared."""
    if not comparisons:
        return None
    by_code = {seat.code: seat for seat in seats}
    method = {"weighting": "pairwise", "pairwise": comparisons}
    file = StudyFile.model_validate({"experts": [{"id": code} for code in by_code], "method": method})
    codes, matrix = comparison_matrix(file)
    weights, (ratio, pair) = expert_weights(file), consistency(codes, matrix)
    worst = None
    if pair:
        nearest = min(RATIOS, key=lambda choice: abs(math.log(choice / pair["suggested"])))
        first, second = (by_code[code] for code in pair["experts"])
        worst = WorstPair(first, second, as_fraction(pair["given"]), as_fraction(nearest), pair["ratio_without"])
    return Outcome(
        [(by_code[code], weights[code], f"{100 * weights[code] / max(weights.values()):.1f}") for code in codes],
        [seat for seat in seats if seat.code not in codes],
        math.comb(len(seats), 2) - sum(map(len, comparisons.values())),
        ratio,
        worst,
    )

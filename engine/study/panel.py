"""What the study's weighting makes of each expert, before the weights are normalised."""

import math
from collections import Counter
from itertools import combinations
from typing import TypeVar

from engine.study.calibration import Calibration, Performance, performances
from engine.study.scales import ABSTAIN
from engine.study.schema import Method, Study

_Entry = TypeVar("_Entry")


def experts_who_rated(study: Study) -> set[str]:
    return {expert for event in study.events for expert, rating in (event.ratings or {}).items() if rating != ABSTAIN}


def comparisons(study: Study) -> dict[tuple[str, str], float]:
    """Give each pairwise comparison in both directions."""
    pairs = {}
    for first, row in (study.method.pairwise or {}).items():
        for second, ratio in row.items():
            pairs[first, second], pairs[second, first] = ratio, 1 / ratio
    return pairs


def compared_experts(study: Study, rated: set[str] | None = None) -> list[str]:
    """List the experts in the comparison matrix: all who rated, and any other whose comparisons are complete."""
    pairs = comparisons(study)
    kept = experts_who_rated(study) if rated is None else set(rated)
    # The most compared come first, or on a panel that has not rated yet an uncompared expert could shut out the rest.
    counts = Counter(first for first, _ in pairs)
    for one in sorted((expert.id for expert in study.experts), key=lambda id: -counts[id]):
        if all((one, other) in pairs for other in kept if other != one):
            kept.add(one)
    return [expert.id for expert in study.experts if expert.id in kept]


def missing_comparisons(study: Study) -> list[tuple[str, str]]:
    pairs = comparisons(study)
    return [pair for pair in combinations(compared_experts(study), 2) if pair not in pairs]


def comparison_matrix(study: Study, rated: set[str] | None = None) -> tuple[list[str], list[list[float]]]:
    experts, pairs = compared_experts(study, rated), comparisons(study)
    return experts, [[1.0 if row == column else pairs[row, column] for column in experts] for row in experts]


def expert_performances(study: Study) -> dict[str, Performance]:
    """Score every expert by the calibration questions. All is 0 for one who answered none."""
    found = performances(study.method.calibration or Calibration())
    return {one.id: found.get(one.id, Performance()) for one in study.experts}


def method_without(method: Method, expert: str) -> Method:
    """Copy the method without this expert's comparisons and quantiles."""

    def others(entries: dict[str, _Entry]) -> dict[str, _Entry]:
        return {id: entry for id, entry in entries.items() if id != expert}

    pairwise = {id: others(row) for id, row in others(method.pairwise or {}).items()}
    model = method.calibration or Calibration()
    questions = tuple(one.model_copy(update={"quantiles": others(one.quantiles)}) for one in model.questions)
    calibration = model.model_copy(update={"questions": questions})
    return method.model_copy(update={"pairwise": pairwise, "calibration": calibration})


def raw_weights(study: Study, rated: set[str] | None = None) -> dict[str, float]:
    """Weigh each expert, before normalising. One who lacks what the weighting needs gets 0.

    `rated` may stand in for the experts who rated some event.
    """
    match study.method.weighting:
        case "profile":
            table = study.method.score_table
            return {one.id: table.total(one.title, one.years, one.education) or 0.0 for one in study.experts}
        case "given":
            return {one.id: one.weight or 0.0 for one in study.experts}
        case "calibration":
            return {id: one.weight for id, one in expert_performances(study).items()}
        case "pairwise":
            experts, matrix = comparison_matrix(study, rated)
            means = [math.exp(math.fsum(map(math.log, row)) / len(row)) for row in matrix]
            return {one.id: 0.0 for one in study.experts} | dict(zip(experts, means, strict=True))
    return {one.id: 1.0 for one in study.experts}

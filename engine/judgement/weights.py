"""How much each expert counts."""

import math

import numpy as np

from engine.study.panel import comparison_matrix, raw_weights
from engine.study.schema import Study

CONSISTENT_UP_TO = 0.1
# Saaty's random index for 3 to 15 experts.
_RANDOM_INDEX = (0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49, 1.51, 1.48, 1.56, 1.57, 1.59)


def expert_weights(study: Study) -> dict[str, float]:
    """The weights, which sum to 1 unless nobody has one."""
    raw = raw_weights(study)
    total = math.fsum(raw.values())
    return {expert: weight / total if total else 0.0 for expert, weight in raw.items()}


def consistency_ratio(study: Study) -> float:
    """How far the pairwise comparisons contradict each other: 0 if not at all, about 1 if they were random."""
    experts, matrix = comparison_matrix(study)
    count = len(experts)
    if count < 3:
        return 0.0
    largest = float(np.linalg.eigvals(np.array(matrix)).real.max())
    return max(0.0, (largest - count) / (count - 1) / _RANDOM_INDEX[min(count - 3, len(_RANDOM_INDEX) - 1)])

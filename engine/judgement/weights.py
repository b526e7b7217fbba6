"""How much each expert counts."""

import math
from collections.abc import Sequence

import numpy as np

from engine.judgement.fuzzy import FloatArray
from engine.results import WorstPair
from engine.study.panel import raw_weights
from engine.study.schema import Study

CONSISTENT_UP_TO = 0.1
# Saaty's random index for 3 to 15 experts.
_RANDOM_INDEX = (0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49, 1.51, 1.48, 1.56, 1.57, 1.59)
# Each pair that is tried costs an eigenvalue problem, so a large panel has only its most suspect pairs tried.
_WORK_FOR_PAIRS = 2**21


def expert_weights(study: Study) -> dict[str, float]:
    """Normalise the experts' weights, so that they sum to 1 unless nobody has one."""
    raw = raw_weights(study)
    total = math.fsum(raw.values())
    return {expert: weight / total if total else 0.0 for expert, weight in raw.items()}


def consistency(ids: Sequence[str], matrix: Sequence[Sequence[float]]) -> tuple[float, WorstPair | None]:
    """Compute the consistency ratio, and find the pair that most hurts it, unless nothing does.

    The ratio is 0 if the comparisons do not contradict each other, and about 1 if they were random.
    The pair is the one whose change to what the other comparisons imply, within 1/9 to 9, leaves the lowest ratio.
    With three experts any pair would do, and the first is named.
    """
    given, count = np.array(matrix, dtype=float), len(ids)
    ratio = _ratio(given)
    if ratio < 1e-9:
        return ratio, None
    logs = np.log(given)
    sums = logs.sum(axis=1)
    # The geometric mean, over each third expert C, of (A over C) × (C over B).
    implied = np.exp((sums[:, None] - sums - 2 * logs) / (count - 2)).clip(1 / 9, 9)
    rows, columns = np.triu_indices(count, 1)
    misfit = np.abs(np.log(implied) - logs)[rows, columns]
    worst: WorstPair | None = None
    lowest = ratio
    for pair in sorted(np.argsort(-misfit, kind="stable")[: max(1, _WORK_FOR_PAIRS // count**3)]):
        a, b = int(rows[pair]), int(columns[pair])
        mended = given.copy()
        mended[a, b], mended[b, a] = implied[a, b], 1 / implied[a, b]
        if (without := _ratio(mended)) < lowest - 1e-12:
            lowest = without
            was, suggested = float(given[a, b]), float(implied[a, b])
            worst = {"experts": [ids[a], ids[b]], "given": was, "suggested": suggested, "ratio_without": without}
    return ratio, worst


def _ratio(matrix: FloatArray) -> float:
    count = len(matrix)
    if count < 3:
        return 0.0
    largest = float(np.linalg.eigvals(matrix).real.max())
    return max(0.0, (largest - count) / (count - 1) / _RANDOM_INDEX[min(count - 3, len(_RANDOM_INDEX) - 1)])

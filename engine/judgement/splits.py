"""Whether an aggregate stands between two camps, rather than for what the panel thinks."""

from collections.abc import Sequence

import numpy as np

from engine.judgement.fuzzy import FloatArray, peak
from engine.study.problems import Problem
from engine.study.scales import Term
from engine.study.values import trapezoid

_CAMP = 0.25
_ROUNDING = 1e-9


def is_split(corners: FloatArray, shares: FloatArray, terms: Sequence[Term]) -> bool:
    """Whether the lowest and the highest quarter of the answers are half the scale, and two terms or more, apart.

    A quarter is by number or by share. Distances are counted in terms, since a scale's terms need not be evenly spaced.
    """
    answers = sorted(zip(((corners[:, 1] + corners[:, 2]) / 2).tolist(), shares.tolist(), strict=True))
    steps = sorted({peak(trapezoid(term.shape)) for term in terms})
    low, high = np.interp([_edge_of_camp(answers), _edge_of_camp(answers[::-1])], steps, range(len(steps)))
    return bool(high - low >= max(2, (len(steps) - 1) / 2) - _ROUNDING)


def _edge_of_camp(answers: Sequence[tuple[float, float]]) -> float:
    count, share = 0, 0.0
    while count < _CAMP * len(answers) and share < _CAMP - _ROUNDING:
        count, share = count + 1, share + answers[count][1]
    return answers[count - 1][0]


def split_panel(event: str) -> Problem:
    message = (
        f"The panel is split on event {event}: some rate it much lower than others, so its pooled value is a "
        "compromise that few may hold. Check that they understood the question alike, and ask it again."
    )
    return Problem("split-panel", f"events.{event}", message)

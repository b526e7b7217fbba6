"""What is to be solved, and the ways in which that can fail."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from engine.judgement.fuzzy import FloatArray
from engine.logic.network import Literal, Network

# Work is counted in rough nanoseconds, before any is done.
WORK_LIMIT = 4 * 10**10
CHEAP_WORK = 10**9

# Each literal with the slices in which it was seen to hold.
Evidence = Mapping[Literal, frozenset[int]]


@dataclass(frozen=True)
class Process:
    """An event in time. With no rates, it keeps its first state."""

    at_start: float = 0.0
    failure: float = 0.0  # per step
    repair: float = 0.0

    @property
    def is_fixed(self) -> bool:
        return not self.failure

    def moves(self, steps: FloatArray) -> FloatArray:
        """Compute the probability of each state after so many steps, as [from, to, steps].

        >>> Process(failure=1e-20).moves(np.array([2.0]))[0].tolist()
        [[1.0], [2e-20]]
        """
        total = self.failure + self.repair
        failed, working = (self.failure / total, self.repair / total) if total else (0.0, 0.0)
        kept, forgotten = np.exp(-total * steps), -np.expm1(-total * steps)
        return np.array(
            [[kept + working * forgotten, failed * forgotten], [working * forgotten, kept + failed * forgotten]]
        )


@dataclass(frozen=True)
class Model:
    network: Network
    processes: Mapping[str, Process]
    slices: int
    wanted: list[str]
    evidence: Evidence


@dataclass(frozen=True)
class Solution:
    log_evidence: float
    values: Mapping[str, FloatArray]  # empty where the evidence is impossible


IMPOSSIBLE = Solution(-math.inf, {})


class EntangledError(Exception):
    """Exact inference would take too much time or memory."""

    def __init__(
        self, remembered: Iterable[str] = (), observed: Iterable[str] = (), events: Iterable[str] = ()
    ) -> None:
        super().__init__()
        self.remembered, self.observed, self.events = list(remembered), list(observed), list(events)


class TooManyTestsError(EntangledError):
    """The test cycle has too many moments to solve the model at each."""

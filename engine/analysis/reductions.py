"""The further factor of reduction that each limit needs, of all the threats that feed it or of one alone."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from engine.analysis.cases import Cases, batch_of
from engine.analysis.layers import starts_of
from engine.analysis.loss_figures import Quantity, figures_of, ids_in, work_of
from engine.evaluation.vectors import Inputs
from engine.judgement.fuzzy import FloatArray
from engine.logic.store import TooLargeError
from engine.results import Alone, Reduction, Result, TotalLoss
from engine.results.rule import JUDGED_FIGURES, JudgedFigure, Rule, judged_figures
from engine.results.verdicts import gravity
from engine.study.losses import Reached, curve_key
from engine.study.schema import EventTree, Group, Threat

# In nodes × vectors, for all of a study's limits, and for each evaluation besides its own.
_WORK, _WORK_FOR_A_ROUND = 2**24, 2**18
_MOST_ROUNDS = 8
_CLOSE, _NEAR = 1 + 1e-9, 1e-3


class _Passed(NamedTuple):
    """A quantity that is above a limit."""

    quantity: Quantity
    figures: Sequence[JudgedFigure]  # that decide
    values: list[float]  # of those
    limit: float
    figure: str  # the greatest of those, or "peak"
    value: float
    loss: float | None  # of a curve's step
    is_over_time: bool  # whether the timeline passes the limit too

    @property
    def factor(self) -> float:
        return self.value / self.limit if self.limit else math.inf


def reductions(
    cases: Cases,
    rule: Rule,
    results: Mapping[str, Result],
    totals: Sequence[TotalLoss],
    peaks: Mapping[str, float],
    unsolved: Collection[str],
) -> list[Reduction]:
    """List the limits on frequencies that are not met: those of what is tolerable first."""
    study, found = cases.study, list[Reduction]()
    alone, judged = _OneAlone(cases, unsolved), list(_judged(cases, rule, results, totals))
    for verdict in ("tolerable", "acceptable"):
        passed: dict[str, list[_Passed]] = {}
        for key, quantity, values, loss in judged:
            values = values | ({"peak": peaks[key]} if key in peaks else {})
            over = [one for one, value in values.items() if gravity(rule.of_figure(key, value)) > gravity(verdict)]
            limit = rule.most_tolerable(key) if verdict == "tolerable" else rule.most_acceptable(key)
            # Where nothing is merely tolerable, the two limits are one.
            if not over or limit is None or (verdict == "acceptable" and limit == rule.most_tolerable(key)):
                continue
            greatest = next(one for one in over if values[one] * _CLOSE >= max(map(values.__getitem__, over)))
            figures = rule.figures_for(key)
            deciding = [values[one] for one in figures]
            one = _Passed(quantity, figures, deciding, limit, greatest, values[greatest], loss, "peak" in over)
            passed.setdefault(rule.loss_limits[key].key if key in rule.loss_limits else key, []).append(one)
        for name, own in passed.items():
            most = max(one.factor for one in own)
            first = next(one for one in own if one.factor * _CLOSE >= most)
            ids = (id for one in own for id in ids_in(one.quantity))
            trees = {tree.id: tree for id in ids for tree in _trees_of(cases, id)}
            starts = [start for tree in trees.values() for start in starts_of(study, tree)]
            reduction: Reduction = {
                "of": name,
                "verdict": verdict,
                "limit": first.limit,
                "figure": first.figure,
                "value": first.value,
                "factor": _finite(most),
                "trees": list(trees),
            }
            if first.loss is not None:
                reduction["loss"] = first.loss
            if (factors := alone.factors(own, starts)) is not None:
                reduction["alone"] = [Alone(start=one.id, factor=_finite(factors[one.initiator])) for one in starts]
            found.append(reduction)
    return found


def _finite(factor: float) -> float | None:
    return factor if math.isfinite(factor) else None


def _judged(
    cases: Cases, rule: Rule, results: Mapping[str, Result], totals: Sequence[TotalLoss]
) -> Iterator[tuple[str, Quantity, dict[str, float], float | None]]:
    """Yield each of the rule's keys that judges a frequency, with its quantity, its deciding figures and its loss."""
    for id in rule.ids:
        if cases.study.unit_of(cases.study.elements[id]):
            figures = judged_figures(results[id])
            yield id, id, {one: figures[one] for one in rule.figures}, None
    if not rule.loss_limits:
        return
    of_total = {total.name: own for total, own in zip(rule.totals, totals, strict=True)}
    steps = {
        (curve_key(total.name), figure, reached): step
        for total in rule.totals
        if total.about.curve_limits
        for figure in rule.figures
        for (_, reached), step in zip(total.steps(figure), of_total[total.name]["curves"][figure], strict=True)
    }
    for key, limit in rule.loss_limits.items():
        if limit.of.per is None:
            continue
        if isinstance(limit.of, Reached):
            [figure] = rule.figures_for(key)
            loss, value = steps[limit.key, figure, limit.of]
            yield key, limit.of, {figure: value}, loss
        else:
            figures = judged_figures(of_total[limit.of.name])
            yield key, limit.of, {one: figures[one] for one in rule.figures}, None


def _trees_of(cases: Cases, id: str) -> list[EventTree]:
    element = cases.study.elements[id]
    if isinstance(element, EventTree):
        return [element]
    return [cases.study.tree_of[one] for one in (element.outcomes if isinstance(element, Group) else [id])]


class _OneAlone:
    """Finds by how much each initiating event would have to fall if no other did, within a study's share of work."""

    def __init__(self, cases: Cases, unsolved: Collection[str]) -> None:
        self._cases, self._unsolved, self._work_left = cases, set(unsolved), _WORK
        self._level = {id: level for level, id in enumerate(cases.logic.events)}

    def factors(self, passed: Sequence[_Passed], starts: Sequence[Threat | EventTree]) -> dict[str, float] | None:
        """Give each initiating event its factor, which is infinite if none is enough, or None if that is not known."""
        events = list(dict.fromkeys(start.initiator for start in starts))
        if len(events) == 1:
            return {events[0]: max(one.factor for one in passed)}
        if any(one.is_over_time or not self._unsolved.isdisjoint(ids_in(one.quantity)) for one in passed):
            return None
        with suppress(TooLargeError):
            kept = np.min([self._shares_kept(one, events) for one in passed], axis=0).tolist()
            return {id: 1 / share if share else math.inf for id, share in zip(events, kept, strict=True)}
        return None

    def _shares_kept(self, passed: _Passed, events: Sequence[str]) -> FloatArray:
        """Find the share of each event's frequency at which the limit is met. Raises TooLargeError.

        A point is linear in it, so the first chord finds it. Other figures may take more, and err on the safe side.
        """
        self._spend(0)
        work = len(events) * (work_of(self._cases, passed.quantity) + self._cases.inputs.ends.p.size)
        columns = [JUDGED_FIGURES.index(one) for one in passed.figures]

        def at(shares: FloatArray) -> FloatArray:
            self._spend(work)
            batch = batch_of([self._scaled(id, share) for id, share in zip(events, shares.tolist(), strict=True)])
            return figures_of(self._cases, passed.quantity, batch).triples(self._cases.study.method)[:, columns]

        low, high = np.zeros(len(events)), np.ones(len(events))
        at_low, at_high = at(low), np.tile(passed.values, (len(events), 1))
        room = passed.limit - at_low
        is_open = room.min(axis=1) > 0
        for attempt in range(_MOST_ROUNDS):
            if not is_open.any():
                break
            # After the first try it aims just short, or it might never come from above the limit to below it.
            short = np.maximum(passed.limit - room * _NEAR / 2 * bool(attempt) - at_low, 0)
            is_over = is_open[:, None] & (at_high > passed.limit)
            parts = np.divide(short, at_high - at_low, out=np.ones_like(room), where=is_over).min(axis=1)
            now = at(shares := low + (high - low) * parts)
            is_met = is_open & (now <= passed.limit * _CLOSE).all(axis=1)
            low[is_met], at_low[is_met] = shares[is_met], now[is_met]
            high[~is_met], at_high[~is_met] = shares[~is_met], now[~is_met]
            is_open &= (passed.limit - at_low > room * _NEAR).all(axis=1)
        if (is_open & (low == 0)).any():
            raise TooLargeError
        return low

    def _spend(self, work: int) -> None:
        self._work_left -= work + _WORK_FOR_A_ROUND
        if self._work_left < 0:
            raise TooLargeError

    def _scaled(self, event: str, share: float) -> Inputs:
        inputs = self._cases.changed({})
        for vectors in (inputs.points, inputs.ends):
            vectors.p[self._level[event]] *= share
        return inputs

"""What a study comes to under each of many plans, for one set of its events' values."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeVar

import numpy as np

from engine.analysis.cases import Batch, Figures
from engine.analysis.judging import peaks_at, quantities_of, verdicts_of_triples
from engine.analysis.loss_figures import Quantity, figures_of
from engine.analysis.switched import Switched
from engine.evaluation.vectors import Inputs, Vectors
from engine.judgement.events import multiplied, shared_out
from engine.judgement.fuzzy import FloatArray
from engine.logic.store import TooLargeError
from engine.results import Judged
from engine.results.rule import JUDGED_FIGURES, Rule, Verdicts
from engine.study.adopting import take
from engine.study.parts import as_document
from engine.study.validation import examine

# A difference of two totals has their rounding, which is this share of them.
NOISE = 1e-13
# A value and its complement. Each is a point followed by the ends of its cuts, and may have a row for each plan.
_Value = tuple[FloatArray, FloatArray]
_Key = TypeVar("_Key", bound=Hashable)


class Standing(NamedTuple):
    judged: Judged
    excess: float  # the greatest ratio of a deciding figure to what is tolerable


class Plans:
    """`inputs` has a row for each of the `names`: the study's variables, and the members of common-cause groups."""

    def __init__(self, model: Switched, names: Sequence[str], inputs: Inputs, share_of_timeline: float = 1.0) -> None:
        self.model, self._study, self._share_of_timeline = model, model.study, share_of_timeline
        p, q = np.hstack((inputs.points.p, inputs.ends.p)), np.hstack((inputs.points.q, inputs.ends.q))
        self._values: dict[str, _Value] = {name: (p[row], q[row]) for row, name in enumerate(names)}
        own = model.inputs
        self._base = np.hstack((own.points.p, own.ends.p)), np.hstack((own.points.q, own.ends.q))
        for name in self._values.keys() & model.level.keys():
            self._base[0][model.level[name]], self._base[1][model.level[name]] = self._values[name]
        self._standings: dict[int, Standing] = {}
        self._triples: dict[Quantity, dict[int, FloatArray]] = {}

    def figures(self, quantity: Quantity, plans: Sequence[int]) -> Figures:
        """Compute a quantity under each plan. Raises TooLargeError."""
        count, bearing = len(plans), self.model.bearing_on(quantity)
        points, ends, exact = np.empty(count), np.empty((count, self.model.inputs.ends.width)), np.empty(count, bool)
        for retiming, rows in _rows_by(plans, lambda plan: plan & bearing & self.model.retiming).items():
            cases = self.model.cases_for(retiming)
            for start in range(0, len(rows), cases.batch_size):
                some = rows[start : start + cases.batch_size]
                batch = self._batch([plans[row] & bearing for row in some])
                points[some], ends[some], exact[some] = figures_of(cases, quantity, batch)
        return Figures(points, ends, exact.tolist())

    def triples(self, quantity: Quantity, plans: Sequence[int]) -> FloatArray:
        """Give a quantity's three figures under each plan, worked out once for the measures that bear on it."""
        known, bearing = self._triples.setdefault(quantity, {}), self.model.bearing_on(quantity)
        if new := sorted({plan & bearing for plan in plans} - known.keys()):
            known.update(zip(new, self.figures(quantity, new).triples(self._study.method), strict=True))
        return np.array([known[plan & bearing] for plan in plans])

    def remaining(self, place: int, plans: Sequence[int]) -> FloatArray:
        """Give the three figures of the total at this place under each plan, per year. Raises TooLargeError."""
        found = np.empty((len(plans), len(JUDGED_FIGURES)))
        for of_losses, rows in _rows_by(plans, lambda plan: plan & self.model.of_losses).items():
            own = self.model.totals_for(of_losses)[place]
            found[rows] = self.triples(own, [plans[row] for row in rows]) * (own.to_yearly or 1.0)
        return found

    def averted(self, place: int, plans: Sequence[int]) -> FloatArray:
        """Give what each plan averts of those figures. What only rounding leaves is 0. Raises TooLargeError."""
        less = (before := self.remaining(place, [0])) - self.remaining(place, plans)
        return np.where(abs(less) <= NOISE * before, 0.0, less)

    def standings(self, plans: Sequence[int]) -> list[Standing]:
        """Judge each plan by the study's own rule. A result that is too large to solve has no verdict."""
        found, new = self._standings, [plan for plan in plans if plan not in self._standings]
        for of_losses, rows in _rows_by(new, lambda plan: plan & self.model.of_losses).items():
            rule, some = self.model.rule_for(of_losses), [new[row] for row in rows]
            verdicts: list[dict[str, str | None]] = [dict.fromkeys(rule.keys) for _ in some]
            excess = np.zeros(len(some))
            for quantity, keys in quantities_of(rule).items():
                with suppress(TooLargeError):
                    triples = self.triples(quantity, some)
                    for key in keys:
                        for own, verdict in zip(verdicts, verdicts_of_triples(rule, key, triples), strict=True):
                            own[key] = verdict
                        excess = np.fmax(excess, _excess(rule, key, triples))
            for plan, own, most in zip(some, verdicts, excess.tolist(), strict=True):
                found[plan] = Standing(rule.judged(self._over_time(rule, plan, own)), most)
        return [found[plan] for plan in plans]

    def _over_time(self, rule: Rule, plan: int, verdicts: Verdicts) -> Verdicts:
        """Follow the timeline of the study with the plan made part of it."""
        if not (self._study.timeline and verdicts):
            return verdicts
        document = as_document(self._study)
        take(document, self._study, self.model.ids_of(plan))
        # An event that was added only to keep an earlier value is in no result.
        points = {event["id"]: 0.0 for event in document["events"]}
        points |= {event.id: float(self._values[event.id][0][0]) for event in self._study.events}
        points |= {id: float(p[0, 0]) for id, (p, _) in self._changed([plan]).items()}
        return rule.over_time(verdicts, peaks_at(examine(document)[0], rule, points, share=self._share_of_timeline))

    def _changed(self, plans: Sequence[int]) -> dict[str, _Value]:
        """Give the value under each plan of every event that any of them changes."""
        found: dict[str, _Value] = {}
        factors: dict[str, FloatArray] = {}
        for bit, change in self.model.changes:
            if not (change.event and (rows := [row for row, plan in enumerate(plans) if plan & bit])):
                continue
            for id in self._study.changed_with(change.event):
                if id not in found:
                    p, q = (np.tile(one, (len(plans), 1)) for one in self._values[id])
                    found[id], factors[id] = (p, q), np.ones((len(plans), 1))
                if change.like:
                    found[id][0][rows], found[id][1][rows] = self._values[change.like]
                if change.factor is not None:
                    factors[id][rows] *= change.factor
        is_frequency = {id: self._study.unit_of(self._study.elements[id]) is not None for id in found}
        return {id: multiplied(p, q, factors[id], is_frequency=is_frequency[id]) for id, (p, q) in found.items()}

    def _batch(self, plans: Sequence[int]) -> Batch:
        model, size = self.model, len(plans)
        values = self._changed(plans)
        causes = {self._study.cause_of[id].id: self._study.cause_of[id] for id in values if id in self._study.cause_of}
        values |= shared_out(self._study, values, causes.values())
        for switch, bit in model.switches.items():
            is_on = np.array([[float(bool(plan & bit))] for plan in plans]).repeat(self._base[0].shape[1], axis=1)
            values[switch] = 1 - is_on, is_on
        sides = []
        for side, base in enumerate(self._base):
            points = base[:, :1].repeat(size, axis=1)
            ends = base[:, 1:].reshape(len(base), 2, 1, -1).repeat(size, axis=2)
            for name in values.keys() & model.level.keys():
                own = values[name][side]
                points[model.level[name]] = own[:, 0]
                ends[model.level[name]] = own[:, 1:].reshape(size, 2, -1).transpose(1, 0, 2)
            sides.append((points, ends.reshape(len(base), -1)))
        (points_p, ends_p), (points_q, ends_q) = sides
        widest = Vectors(ends_p, ends_q).columns(slice(None, None, ends_p.shape[1] // size // 2))
        is_wide = (widest.p[:, :size] != widest.p[:, size:]) | (widest.q[:, :size] != widest.q[:, size:])
        return Batch(size, Inputs(Vectors(points_p, points_q), Vectors(ends_p, ends_q), is_wide.any(axis=1)))


def _excess(rule: Rule, key: str, triples: FloatArray) -> FloatArray:
    deciding = triples[:, [JUDGED_FIGURES.index(figure) for figure in rule.figures_for(key)]].max(axis=1)
    with np.errstate(all="ignore"):
        return np.asarray(deciding / rule.most_tolerable(key))


def _rows_by(plans: Iterable[int], key_of: Callable[[int], _Key]) -> dict[_Key, list[int]]:
    rows: dict[_Key, list[int]] = {}
    for row, plan in enumerate(plans):
        rows.setdefault(key_of(plan), []).append(row)
    return rows

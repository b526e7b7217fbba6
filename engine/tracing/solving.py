"""The values under one result when some events are not at their points, as means over time. Start at `Logic`."""

from collections.abc import Iterable, Mapping
from functools import cached_property, reduce
from typing import overload

import numpy as np

from engine.judgement.fuzzy import FloatArray
from engine.judgement.moments import Moments, moments_of
from engine.logic.formulas import BOTH_WAYS, LOWERS, Formula, inputs_first, written_directions
from engine.tracing.model import Model

# One value, or one for each of many cases at once.
Chance = float | FloatArray

_FALSE, _TRUE = 0, 1
_MOST_NODES = 20_000
# Each variable is one level of recursion.
_MOST_VARIABLES = 300
_MOST_SEARCHED = 12
_MOST_VISITS = 150_000
_MOST_CELLS = 20_000_000
_MOST_MOMENTS, _MOST_TIMINGS = 5_000, 24
_CELLS_IN_A_VISIT = 500


class TooLargeToTraceError(Exception):
    """More work than a page may take."""


class Logic:
    """The logic under `top`. Those in `fixed` are constants, so that they tie no inputs together.

    With `is_one_moment`, tested events keep the values that they are given, and no mean over time is taken.
    """

    def __init__(
        self,
        model: Model,
        top: str,
        fixed: Iterable[str] = (),
        added: Mapping[str, Formula] | None = None,
        *,
        is_one_moment: bool = False,
    ) -> None:
        self.model, self.top, self.fixed, self.added = model, top, frozenset(fixed), added or {}
        self.is_one_moment = is_one_moment
        formulas = {id: one for id, one in (model.formulas | dict(self.added)).items() if id not in self.fixed}
        self._inputs = _Inputs(formulas)
        self.order = inputs_first([top], self._inputs)
        self.formulas = {id: formulas[id] for id in self.order if id in formulas}
        self.events = [id for id in self.order if id not in formulas and id not in self.fixed]
        # A bit for each event or constant under a node, and for each event that two of its inputs have.
        leaves = [id for id in self.order if id not in formulas]
        self._under = {id: 1 << bit for bit, id in enumerate(leaves)}
        self._free = sum(self._under[id] for id in self.events)
        self.tested = [] if is_one_moment else [id for id in self.events if id in model.timings]
        self._tested = sum(self._under[id] for id in self.tested)
        self._twice: dict[str, int] = {}
        for id, formula in self.formulas.items():
            seen = twice = 0
            for one, _ in formula.inputs:
                twice |= seen & self._under[one]
                seen |= self._under[one]
            self._under[id], self._twice[id] = seen, 0 if formula.kind == "sum" else twice & self._free
        self._diagram, self._nodes = _SmallDiagram(), dict[str, list[int]]()
        self._visits = 0

    def pieces_of(self, id: str) -> list[str]:
        """List its own formula, and those without a name that it is made of."""
        return self.model.pieces(id, self.formulas)[0]

    def inputs_of(self, id: str) -> list[str]:
        """List the inputs that a reader knows by name."""
        return self.model.pieces(id, self.formulas)[1]

    def shared_by(self, ids: Iterable[str]) -> list[str]:
        """List the events that several inputs of any of these formulas have."""
        mask = reduce(int.__or__, (self._twice[id] for id in ids), 0)
        return [id for id in self.events if self._under[id] & mask] if mask else []

    def is_above(self, id: str, others: Iterable[str]) -> bool:
        """Tell whether `id` is a formula that depends on any of the others."""
        return id in self.formulas and any(self._under[id] & self._under[one] for one in others)

    def count_tested(self, id: str) -> int:
        """Count the proof-tested events that it rests on."""
        return (self._under[id] & self._tested).bit_count()

    def is_tied(self, id: str) -> bool:
        """Tell whether its inputs rise and fall together with their tests, so that their means do not give its own."""
        if self.count_tested(id) < 2:
            return False
        if self.formulas[id].kind == "sum":
            return any(self.is_tied(one) for one in self._inputs[id] if not self.model.is_named(one))
        pieces, inputs = self.model.pieces(id, self.formulas)
        is_shared = any(self._twice[one] & self._tested for one in pieces)
        return is_shared or sum(self.count_tested(one) > 0 for one in inputs) > 1

    @cached_property
    def moments(self) -> Moments:
        """The moments of the test cycle, for a top that rests on several tested events."""
        timings = [self.model.timings[id] for id in self.tested]
        moments = moments_of(timings, _MOST_NODES) if len(set(timings)) <= _MOST_TIMINGS else None
        if moments is None or len(moments.weights) > _MOST_MOMENTS:
            raise TooLargeToTraceError
        return moments

    def as_modules(self, id: str, shared: list[str]) -> list[str]:
        """List the shared events, with a gate in place of several of them where they act on `id` through it alone."""
        left, gates = sum(self._under[one] for one in shared), []
        for gate in reversed(self.order):
            mask = self._under[gate] & self._free
            if gate != id and mask.bit_count() > 1 and mask & left == mask and self.model.is_named(gate):
                around = inputs_first([id], _Inputs(self.formulas, without=gate))
                self._spend(len(around))
                if gate in around and not any(self._under[one] & mask for one in around if one not in self.formulas):
                    gates.append(gate)
                    left &= ~mask
        return gates + [one for one in shared if self._under[one] & left]

    @overload
    def values(self, ids: Iterable[str], changed: Mapping[str, float]) -> Mapping[str, float]: ...
    @overload
    def values(self, ids: Iterable[str], changed: Mapping[str, Chance]) -> Mapping[str, Chance]: ...
    def values(self, ids: Iterable[str], changed: Mapping[str, Chance]) -> Mapping[str, Chance]:
        """Evaluate these, with the values in `changed`, which may be arrays, and all other events at their points."""
        moved = self._moved(changed)
        is_timed = {id: self.count_tested(id) > 1 and not self._is_as_stored(id, moved) for id in ids}
        found = self._evaluated([id for id in is_timed if not is_timed[id]], changed)
        if timed := [id for id in is_timed if is_timed[id]]:
            over_time = self.at_moments(timed, changed)
            means = {id: over_time[id] @ self.moments.weights for id in timed}
            found |= {id: mean if np.ndim(mean) else float(mean) for id, mean in means.items()}
        return found

    def at_moments(self, ids: list[str], changed: Mapping[str, Chance]) -> dict[str, FloatArray]:
        """Evaluate these, which rest on tested events, with a last axis for the moments of the test cycle."""
        moments = self.moments
        cells = len(moments.weights) * max(map(np.size, changed.values()), default=1)
        if cells * len(self.order) > _MOST_CELLS:
            raise TooLargeToTraceError
        now = {id: x[..., None] if isinstance(x, np.ndarray) else x for id, x in changed.items()}
        for id, timing in zip(self.tested, moments.timing, strict=True):
            if any(self._under[id] & self._under[one] for one in ids):
                self._spend(1 + cells // _CELLS_IN_A_VISIT)
                mean = now.get(id, self.model.point(id))
                now[id] = mean + np.minimum(mean, 1 - mean) * moments.swings[timing]
        found = self._evaluated(ids, now, 1 + cells // _CELLS_IN_A_VISIT)
        # One whose tested events make no difference comes out as a single value.
        return {id: found[id] + np.zeros_like(moments.weights) for id in ids}

    def _moved(self, changed: Iterable[str]) -> int:
        return sum(self._under[id] for id in changed if id in self._under and id not in self.formulas)

    def _is_as_stored(self, id: str, moved: int) -> bool:
        return not self._under[id] & moved and self.model.is_stored(id)

    def _evaluated(self, ids: Iterable[str], changed: Mapping[str, Chance], cost: int = 1) -> dict[str, Chance]:
        """Evaluate these from independent events. `cost` is that of one step, in visits."""
        moved = self._moved(changed)
        found: dict[str, Chance] = {}
        stack = list(ids)
        while stack:
            self._spend(cost)
            id = stack.pop()
            if id in found:
                continue
            if id not in self.formulas:
                found[id] = changed[id] if id in changed else self.model.point(id)
            elif self._is_as_stored(id, moved):
                found[id] = self.model.point(id)
            elif self._twice[id]:
                found[id] = self._on_diagram(id, changed)
            elif missing := [one for one in self._inputs[id] if one not in found]:
                stack += [id, *missing]
            else:
                formula = self.formulas[id]
                self._spend(len(formula.inputs) * formula.k * cost)
                found[id] = _combined(formula, [1 - found[one] if no else found[one] for one, no in formula.inputs])
        return found

    def corners(self, cuts: Mapping[str, FloatArray], changed: Mapping[str, float]) -> list[dict[str, FloatArray]]:
        """Find each event's value where the top is least and where it is greatest. `cuts` go by end and by level."""
        levels = max((ends.shape[1] for ends in cuts.values()), default=1)
        ways = written_directions(self.formulas, [self.top])
        searched = [id for id, ends in cuts.items() if ways[id] == BOTH_WAYS and (ends[0] < ends[1]).any()]
        if len(searched) > _MOST_SEARCHED or len(self.order) * levels << len(searched) > _MOST_CELLS:
            raise TooLargeToTraceError
        choices = np.arange(1 << len(searched))
        tried = {id: cuts[id][choices >> bit & 1] for bit, id in enumerate(searched)}
        found = []
        for side, best in enumerate((np.argmin, np.argmax)):
            corner = {id: ends[side ^ (ways[id] == LOWERS)] for id, ends in cuts.items()}
            if searched:
                values = self.values([self.top], {**changed, **corner, **tried})[self.top]
                chosen = best(np.broadcast_to(values, (len(choices), levels)), axis=0)
                corner |= {id: ends[chosen, np.arange(levels)] for id, ends in tried.items()}
            found.append(corner)
        return found

    def _on_diagram(self, id: str, changed: Mapping[str, Chance]) -> Chance:
        if id not in self._nodes:
            for one in inputs_first([id], self._inputs):
                if one not in self._diagram.roots:
                    self._diagram.add(one, self.formulas.get(one))
            self._nodes[id] = self._diagram.nodes_under(id)
        leaves = [one for one in self._diagram.roots if one not in self.formulas]
        values = {one: changed[one] if one in changed else self.model.point(one) for one in leaves}
        self._spend(len(self._nodes[id]) * (1 + max(map(np.size, values.values())) // _CELLS_IN_A_VISIT) + len(leaves))
        return self._diagram.probability(id, self._nodes[id], values)

    def _spend(self, visits: int) -> None:
        self._visits += visits
        if self._visits > _MOST_VISITS:
            raise TooLargeToTraceError


class _Inputs(dict[str, list[str]]):
    """Each formula's inputs, looked up only where a walk goes."""

    def __init__(self, formulas: Mapping[str, Formula], without: str = "") -> None:
        self._formulas, self._without = formulas, without

    def __missing__(self, id: str) -> list[str]:
        formula = None if id == self._without else self._formulas.get(id)
        return [one for one, _ in formula.inputs] if formula else []

    def get(self, id: str, _: object = None, /) -> list[str]:
        return self[id]


def scales_of(formula: Formula) -> tuple[float, ...]:
    """Give the factor that brings each input of a sum to the sum's unit."""
    return formula.scales or (1.0,) * len(formula.inputs)


def _combined(formula: Formula, inputs: list[Chance]) -> Chance:
    """Combine the chances of independent inputs, or of any that add up."""
    never: Chance = 0.0
    always: Chance = 1.0
    match formula.kind:
        case "sum":
            return sum(one * scale for one, scale in zip(inputs, scales_of(formula), strict=True))
        case "and":
            return reduce(lambda a, b: a * b, inputs, always)
        case "or":
            return reduce(lambda a, b: a + (1 - a) * b, inputs, never)
        case "xor":
            return inputs[0] * (1 - inputs[1]) + (1 - inputs[0]) * inputs[1]
    at_least = [always] + [never] * formula.k
    for p in inputs:
        at_least[1:] = [p * at_least[j] + (1 - p) * at_least[j + 1] for j in range(formula.k)]
    return at_least[-1]


class _SmallDiagram:
    """A decision diagram in plain Python, for the parts of a trace whose inputs share events."""

    def __init__(self) -> None:
        self._variables: list[str] = []
        self._nodes = [(_MOST_VARIABLES, _FALSE, _FALSE), (_MOST_VARIABLES, _TRUE, _TRUE)]
        self._unique: dict[tuple[int, int, int], int] = {}
        self._chosen: dict[tuple[int, int, int], int] = {}
        self.roots: dict[str, int] = {}

    def add(self, id: str, formula: Formula | None) -> None:
        """Add a formula whose inputs have been added or, without one, a variable."""
        if formula is None:
            if len(self._variables) == _MOST_VARIABLES:
                raise TooLargeToTraceError
            self.roots[id] = self._node(len(self._variables), _FALSE, _TRUE)
            self._variables.append(id)
            return
        inputs = [self._not(self.roots[one]) if negated else self.roots[one] for one, negated in formula.inputs]
        if formula.kind == "xor":
            self.roots[id] = self._if(inputs[0], self._not(inputs[1]), inputs[1])
            return
        root = _TRUE if formula.kind == "and" else _FALSE
        at_least = [_TRUE] + [_FALSE] * formula.k
        for node in reversed(inputs):
            if formula.kind == "atleast":
                at_least[1:] = [self._if(node, at_least[j], at_least[j + 1]) for j in range(formula.k)]
                root = at_least[-1]
            else:
                root = self._if(node, root, _FALSE) if formula.kind == "and" else self._if(node, _TRUE, root)
        self.roots[id] = root

    def nodes_under(self, id: str) -> list[int]:
        """List a root's nodes, each after its children."""
        found, stack = set(), [self.roots[id]]
        while stack:
            if (node := stack.pop()) > _TRUE and node not in found:
                found.add(node)
                stack += self._nodes[node][1:]
        return sorted(found)

    def probability(self, id: str, nodes: list[int], values: Mapping[str, Chance]) -> Chance:
        """Evaluate a root through its `nodes`. The values may be arrays."""
        found: dict[int, Chance] = {_FALSE: 0.0, _TRUE: 1.0}
        for node in nodes:
            level, low, high = self._nodes[node]
            p = values[self._variables[level]]
            found[node] = p * found[high] + (1 - p) * found[low]
        return found[self.roots[id]]

    def _not(self, node: int) -> int:
        return self._if(node, _FALSE, _TRUE)

    def _node(self, level: int, low: int, high: int) -> int:
        if low == high:
            return low
        if (level, low, high) not in self._unique:
            self._unique[level, low, high] = len(self._nodes)
            self._nodes.append((level, low, high))
        return self._unique[level, low, high]

    def _if(self, condition: int, then: int, otherwise: int) -> int:
        if condition <= _TRUE or then == otherwise:
            return then if condition else otherwise
        key = condition, then, otherwise
        if key not in self._chosen:
            if len(self._chosen) > _MOST_NODES:
                raise TooLargeToTraceError
            level = min(self._nodes[node][0] for node in key)
            sides = [self._nodes[node][1:] if self._nodes[node][0] == level else (node, node) for node in key]
            low, high = zip(*sides, strict=True)
            self._chosen[key] = self._node(level, self._if(*low), self._if(*high))
        return self._chosen[key]

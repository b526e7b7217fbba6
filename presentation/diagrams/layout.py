"""Where nodes go, by their sizes alone.

`place` packs a tree's levels: neighbours as close as their outlines allow, and parents in the middle. `lay_out` puts a
network in layers from causes to effects, with a free lane for each arc that skips a layer.
"""

from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from itertools import accumulate, pairwise
from statistics import fmean

Outline = list[tuple[float, float]]
# About half of what a window shows at a legible size.
_IN_SIGHT = 450
_SWEEPS = 6
_GAP, _LANE_GAP = 12, 9


@dataclass(eq=False)
class Spot:
    """The place of a tree's node across its level."""

    breadth: float
    # How many levels it reaches down. Only one without children may take several.
    levels: int = 1
    children: list["Spot"] = field(default_factory=list)
    # How far from its middle the line from its parent arrives.
    port: float = 0
    middle: float = 0


def place(spots: list[Spot], gap: float) -> float:
    """Set the `middle` of each spot, given with parents before children, and return the breadth of the whole.

    >>> left, right = Spot(10), Spot(10)
    >>> top = Spot(10, children=[left, right])
    >>> place([top, left, right], gap=4), [spot.middle for spot in (top, left, right)]
    (24.0, [12.0, 5.0, 19.0])
    """
    outlines: dict[Spot, Outline] = {}
    for spot in reversed(spots):
        below: Outline = []
        for child in spot.children:
            outline = outlines.pop(child)
            child.middle = max(
                (end + gap - start for (_, end), (start, _) in zip(below, outline, strict=False)), default=0
            )
            for level, (start, end) in enumerate(outline):
                earlier = below[level][0] if level < len(below) else start + child.middle
                below[level : level + 1] = [(earlier, end + child.middle)]
        ports = [child.middle + child.port for child in spot.children]
        middle = _above(ports) if len(ports) > 1 else 0
        for child in spot.children:
            child.middle -= middle
        own = [(-spot.breadth / 2, spot.breadth / 2)] * spot.levels
        outlines[spot] = own + [(start - middle, end - middle) for start, end in below]
    whole = outlines[spots[0]]
    spots[0].middle = -min(start for start, _ in whole)
    for spot in spots:
        for child in spot.children:
            child.middle += spot.middle
    return spots[0].middle + max(end for _, end in whole)


def _above(ports: list[float]) -> float:
    """Find the middle of a node's children or, where none of them could be seen from there, the nearest one.

    >>> _above([0, 100, 300]), _above([0, 1000, 5000])
    (150.0, 1000)
    """
    middle = (ports[0] + ports[-1]) / 2
    nearest = min(ports, key=lambda port: abs(port - middle))
    return middle if abs(nearest - middle) <= _IN_SIGHT else nearest


@dataclass(eq=False)
class Slot:
    """The place of a node in its layer or, with no height, of a lane through it."""

    layer: int
    height: float = 0
    before: list["Slot"] = field(default_factory=list)
    after: list["Slot"] = field(default_factory=list)
    middle: float = 0


@dataclass(frozen=True)
class Layout:
    slots: dict[str, Slot]
    # For each arc, its slots from left to right. One that closes a loop runs against that direction.
    routes: list[list[Slot]]
    layers: list[list[Slot]]
    height: float


def lay_out(heights: Mapping[str, float], arcs: Sequence[tuple[str, str, Hashable]]) -> Layout:
    """Place a network's nodes and the lanes of its arcs.

    An arc is a source, a different target and a kind. Arcs of one source and kind share their lanes.

    >>> layout = lay_out({"A": 20, "B": 20, "C": 20}, [("A", "B", ""), ("B", "C", ""), ("A", "C", ""), ("C", "B", "")])
    >>> [[slot.layer for slot in route] for route in layout.routes]
    [[0, 1], [1, 2], [0, 1, 2], [1, 2]]
    """
    pairs = _without_loops((source, target) for source, target, _ in arcs)
    slots = {name: Slot(layer, heights[name]) for name, layer in _layers_of(heights, pairs).items()}
    lanes: dict[Hashable, Slot] = {}
    routes = []
    for (left, right), (source, _, kind) in zip(pairs, arcs, strict=True):
        skipped = range(slots[left].layer + 1, slots[right].layer)
        between = [lanes.setdefault((source, left, kind, layer), Slot(layer)) for layer in skipped]
        routes.append([slots[left], *between, slots[right]])
    for one, other in dict.fromkeys(pair for route in routes for pair in pairwise(route)):
        one.after.append(other)
        other.before.append(one)
    layers = _untangled(_as_met(list(slots.values())))
    return Layout(slots, routes, layers, _straighten(layers))


def _without_loops(arcs: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
    """Turn an arc round if the ones before it lead from its target to its source."""
    onward: dict[str, set[str]] = defaultdict(set)
    pairs = []
    for source, target in arcs:
        reached, waiting = {target}, [target]
        for name in waiting:
            waiting += onward[name] - reached
            reached |= onward[name]
        left, right = (target, source) if source in reached else (source, target)
        onward[left].add(right)
        pairs.append((left, right))
    return pairs


def _layers_of(names: Iterable[str], pairs: list[tuple[str, str]]) -> dict[str, int]:
    """Put a node just before its first effect, and one with no effect just after its last cause."""
    effects: dict[str, list[str]] = {name: [] for name in names}
    causes: dict[str, list[str]] = defaultdict(list)
    for left, right in pairs:
        effects[left].append(right)
        causes[right].append(left)
    order = list(TopologicalSorter(effects).static_order())
    layers: dict[str, int] = {}
    for name in reversed(order):
        layers[name] = max((layers[cause] + 1 for cause in causes[name]), default=0)
    for name in order:
        layers[name] = min((layers[effect] - 1 for effect in effects[name]), default=layers[name])
    return {name: layers[name] for name in effects}


def _as_met(slots: list[Slot]) -> list[list[Slot]]:
    """Order the layers depth first from the last effects, which leaves a tree with no crossing."""
    layers: list[list[Slot]] = [[] for _ in range(max(slot.layer for slot in slots) + 1)]
    waiting = sorted((slot for slot in slots if not slot.after), key=lambda slot: -slot.layer)[::-1]
    met = set()
    while waiting:
        if (slot := waiting.pop()) not in met:
            met.add(slot)
            layers[slot.layer].append(slot)
            waiting += reversed(slot.before)
    return layers


def _untangled(layers: list[list[Slot]]) -> list[list[Slot]]:
    """Keep the order with the fewest crossings of some sweeps, each sorting a layer by its neighbours' places."""
    best, fewest = list(layers), _crossings(layers)
    for sweep in range(2 * _SWEEPS if fewest else 0):
        rightwards = sweep % 2 == 0
        for index in range(1, len(layers)) if rightwards else reversed(range(len(layers) - 1)):
            places = {slot: place for place, slot in enumerate(layers[index - 1 if rightwards else index + 1])}
            wanted, last = {}, -1.0
            for slot in layers[index]:
                neighbours = slot.before if rightwards else slot.after
                wanted[slot] = last = fmean(places[one] for one in neighbours) if neighbours else last
            layers[index] = sorted(wanted, key=wanted.__getitem__)
        if (count := _crossings(layers)) < fewest:
            best, fewest = list(layers), count
    return best


def _crossings(layers: list[list[Slot]]) -> int:
    count = 0
    for left, right in pairwise(layers):
        places = {slot: place for place, slot in enumerate(right)}
        ends: list[int] = []
        for slot in left:
            for end in sorted(places[one] for one in slot.after):
                count += len(ends) - bisect_right(ends, end)
                insort(ends, end)
    return count


def _straighten(layers: list[list[Slot]]) -> float:
    """Set each slot's `middle` as near to its neighbours' as its layer allows, and return the height of the whole."""
    for layer in layers:
        _settle(layer, [0] * len(layer))
    for _ in range(_SWEEPS):
        for layer in (*layers, *reversed(layers)):
            _settle(layer, [fmean(one.middle for one in (*slot.before, *slot.after) or [slot]) for slot in layer])
    top = min(layer[0].middle - layer[0].height / 2 for layer in layers)
    for layer in layers:
        for slot in layer:
            slot.middle -= top
    return max(layer[-1].middle + layer[-1].height / 2 for layer in layers)


def _settle(layer: list[Slot], wanted: list[float]) -> None:
    """Fit by least squares, keeping the slots apart and in order: runs that would collide move as one."""
    distances = ((a.height + b.height) / 2 + (_GAP if a.height or b.height else _LANE_GAP) for a, b in pairwise(layer))
    offsets = [0, *accumulate(distances)]
    runs: list[tuple[float, int]] = []
    for middle, offset in zip(wanted, offsets, strict=True):
        total, count = middle - offset, 1
        while runs and runs[-1][0] / runs[-1][1] > total / count:
            earlier = runs.pop()
            total, count = total + earlier[0], count + earlier[1]
        runs.append((total, count))
    starts = (total / count for total, count in runs for _ in range(count))
    for slot, start, offset in zip(layer, starts, offsets, strict=True):
        slot.middle = start + offset

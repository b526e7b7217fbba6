"""The point and the α-cuts of a top gate, an outcome or a group."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.evaluation import bounds
from engine.evaluation.bounds import Corners
from engine.evaluation.search import Search, search_of
from engine.evaluation.sensitivity import reductions, without_and_with
from engine.evaluation.vectors import Inputs, Vectors, chunks, root_values, total
from engine.judgement.fuzzy import FloatArray
from engine.judgement.moments import Moments, fewest_moments
from engine.logic.compiled import IntArray
from engine.logic.diagram import Diagram
from engine.logic.formulas import written_directions
from engine.logic.model import Logic
from engine.study.proof_tests import Timing

_NEGLIGIBLE = 1e-5
_MOST_BENDS = 4
# Stages cannot tell corners apart whose values round alike, which matters to changes below this share of the bounds.
_CHANGES_LOST_BELOW = 1e-5


@dataclass(frozen=True)
class Subject:
    """A result that is ready to evaluate. Arrays go by the levels of its own diagram."""

    diagram: Diagram
    inputs: Inputs
    events: list[str]
    written: IntArray  # the ways in which each event could move it, going by the negations alone
    ways: Mapping[str, int]  # the same by name, also of those that make no difference, and so are not in the diagram
    ceiling: float  # 1 for a probability


@dataclass(frozen=True)
class Cuts:
    ends: FloatArray  # the lower bounds from α = 0 up, then the upper ones
    exact: bool
    # What each bound loses when an event is set to 0. None where that was not worked out.
    changes: Mapping[str, FloatArray] | None = None


def subject_of(logic: Logic, inputs: Inputs, id: str, is_frequency: bool) -> Subject:
    """Build a result's diagram, and pick the inputs that it reads. Raises TooLargeError."""
    diagram = logic.diagram(id)
    ways = written_directions(logic.formulas, [id])
    events = [logic.events[variable] for variable in diagram.variables.tolist()]
    written = np.array([ways[event] for event in events], np.int32)
    ceiling = math.inf if is_frequency else 1.0
    own = inputs.rows(diagram.variables)
    return Subject(with_moments(diagram, logic.timings_in(diagram), own), own, events, written, ways, ceiling)


def with_moments(diagram: Diagram, timings: Sequence[Timing | None], inputs: Inputs) -> Diagram:
    """Give a diagram the moments that its figures need at these inputs, if several of its events are proof-tested."""
    if not timings:
        return diagram
    points, support = inputs.points, inputs.ends.columns([0, inputs.ends.width // 2])
    point = points.columns([0])

    def figures(moments: Moments) -> FloatArray:
        timed = replace(diagram, moments=moments)
        runs = [points.columns(run) for run in chunks(diagram, points.width)]
        values = [root_values(timed, vectors) for vectors in (*runs, support)]
        # A reduction that is lost in the result's rounding need not settle.
        less = np.abs(reductions(timed, point)) + values[0][:, 0].sum() * _NEGLIGIBLE
        return np.concatenate([one.ravel() for one in (*values, less, without_and_with(timed, point))])

    return replace(diagram, moments=fewest_moments(timings, len(diagram), figures))


def point_of(subject: Subject) -> float:
    return min(float(total(subject.diagram, subject.inputs.points)[0]), subject.ceiling)


def cuts_of(subject: Subject, with_changes: bool) -> Cuts:
    """Find a result's cuts and, `with_changes`, what each bound loses when an event is set to 0."""
    return cuts_given(subject, search_of(subject.diagram, subject.written, subject.inputs.has_width), with_changes)


def cuts_given(subject: Subject, search: Search, with_changes: bool, *, is_affordable: bool = False) -> Cuts:
    """Find the cuts as `cuts_of` does, given the search that its diagram needs."""
    diagram, corners = subject.diagram, search.corners(subject.inputs)
    can_try_all = is_affordable or bounds.can_search(diagram, corners)
    if search.goes_by_stages(corners):
        zeros = Vectors(np.zeros_like(corners.start.p), np.ones_like(corners.start.p))
        if with_changes and (few := search.pruned(diagram, corners, [zeros])):
            cuts = _cuts_at(subject, few, with_changes=True)
            if not (can_try_all and _has_tiny_changes(cuts)):
                return cuts
        elif not (with_changes and can_try_all) and (few := search.pruned(diagram, corners)):
            return _cuts_at(subject, few, with_changes=False)
    bent = _across_a_half(subject, corners)
    if len(bent) > _MOST_BENDS or not can_try_all:
        return Cuts(np.minimum(bounds.enclosure(diagram, corners), subject.ceiling), exact=False)
    return _by_halves(subject, search, with_changes, bent[0]) if bent else _cuts_at(subject, corners, with_changes)


def _cuts_at(subject: Subject, corners: Corners, with_changes: bool) -> Cuts:
    values, copies = bounds.corner_values(subject.diagram, corners), subject.inputs.ends.width // corners.bounds
    cuts = Cuts(np.minimum(bounds.extremes(values), subject.ceiling).repeat(copies), exact=True)
    if not with_changes:
        return cuts
    changes = bounds.bound_changes(subject.diagram, corners, values).repeat(copies, axis=1)
    return replace(cuts, changes=dict(zip(subject.events, changes, strict=True)))


def _has_tiny_changes(cuts: Cuts) -> bool:
    least = _CHANGES_LOST_BELOW * cuts.ends.sum()
    return any(np.abs(one).sum() < least for one in (cuts.changes or {}).values())


def _across_a_half(subject: Subject, corners: Corners) -> list[int]:
    """List the searched levels that are tested and reach across ½. A result bends there, so a bound may lie there."""
    if subject.diagram.moments is None:
        return []
    levels = np.intersect1d(corners.searched, subject.diagram.moments.rows)
    lower, upper = np.split(subject.inputs.ends.p[levels], 2, axis=1)
    return list(levels[((lower < 0.5) & (upper > 0.5)).any(axis=1)].tolist())


def _by_halves(subject: Subject, search: Search, with_changes: bool, level: int) -> Cuts:
    """Find the cuts with one level below ½ and with it above, and take the outer ends."""
    ends, halves = subject.inputs.ends, []
    lower, upper = np.split(ends.p[level], 2)
    for own in (np.append(lower, np.clip(0.5, lower, upper)), np.append(np.clip(0.5, lower, upper), upper)):
        half = Vectors(ends.p.copy(), ends.q.copy())
        half.p[level], half.q[level] = own, 1 - own
        halves.append(cuts_given(replace(subject, inputs=replace(subject.inputs, ends=half)), search, with_changes))
    signs = np.repeat([1.0, -1.0], ends.width // 2)

    def outer(both: Iterable[FloatArray]) -> FloatArray:
        return np.asarray(signs * np.min([signs * one for one in both], axis=0))

    cuts = Cuts(outer(one.ends for one in halves), all(one.exact for one in halves))
    if not (with_changes and cuts.exact):
        return cuts
    changes = {id: cuts.ends - outer(one.ends - (one.changes or {})[id] for one in halves) for id in subject.events}
    return replace(cuts, changes=changes)


def narrower(ends: FloatArray, other_ends: FloatArray) -> FloatArray:
    """Take the inner end on each side of two enclosures of the same cuts."""
    (lower, upper), (other_lower, other_upper) = np.split(ends, 2), np.split(other_ends, 2)
    return np.concatenate((np.maximum(lower, other_lower), np.minimum(upper, other_upper)))


def scaled_cuts(cuts: Cuts, scale: float) -> Cuts:
    if scale == 1:
        return cuts
    return Cuts(cuts.ends * scale, cuts.exact, cuts.changes and {id: one * scale for id, one in cuts.changes.items()})


def summed_cuts(parts: Sequence[Cuts], ceiling: float) -> Cuts:
    """Add up the parts' bounds, up to the ceiling."""
    ends = np.sum([part.ends for part in parts], axis=0)
    cuts = Cuts(np.minimum(ends, ceiling), all(part.exact for part in parts))
    changes: dict[str, FloatArray] = {}
    for part in parts:
        if part.changes is None:
            return cuts
        for event, change in part.changes.items():
            changes[event] = changes.get(event, 0.0) + change
    over = ends - ceiling
    capped = {
        event: np.where(over > 0, np.maximum(change - over, 0.0), np.maximum(change, over))
        for event, change in changes.items()
    }
    return replace(cuts, changes=capped)

"""The point and the α-cuts of a top gate, an outcome or a group."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.evaluation import bounds
from engine.evaluation.bounds import corners_of, true_directions
from engine.evaluation.vectors import Inputs, total
from engine.judgement.fuzzy import FloatArray
from engine.logic.compiled import IntArray
from engine.logic.diagram import Diagram
from engine.logic.formulas import written_directions
from engine.logic.model import Logic


@dataclass(frozen=True)
class Subject:
    """A result that is ready to evaluate. Arrays go by the levels of its own diagram."""

    diagram: Diagram
    inputs: Inputs
    events: list[str]
    written: IntArray  # the ways in which each event could move it, going by the negations alone
    referred: list[str]  # also those that make no difference, and so are not in the diagram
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
    return Subject(diagram, inputs.rows(diagram.variables), events, written, list(ways), ceiling)


def point_of(subject: Subject) -> float:
    return min(float(total(subject.diagram, subject.inputs.points)[0]), subject.ceiling)


def cuts_of(subject: Subject, with_changes: bool) -> Cuts:
    """Find a result's cuts and, `with_changes`, what each bound loses when an event is set to 0."""
    directions = true_directions(subject.diagram, subject.written, subject.inputs.has_width)
    return cuts_given(subject, directions, with_changes)


def cuts_given(subject: Subject, directions: IntArray, with_changes: bool) -> Cuts:
    """Find the cuts as `cuts_of` does, given the way in which each event moves the result."""
    diagram, inputs = subject.diagram, subject.inputs
    corners = corners_of(inputs, directions)
    copies = inputs.ends.width // corners.bounds
    if not bounds.can_search(diagram, corners):
        return Cuts(np.minimum(bounds.enclosure(diagram, corners), subject.ceiling), exact=False)
    values = bounds.corner_values(diagram, corners)
    cuts = Cuts(np.minimum(bounds.extremes(values), subject.ceiling).repeat(copies), exact=True)
    if not with_changes:
        return cuts
    changes = bounds.bound_changes(diagram, corners, values).repeat(copies, axis=1)
    return replace(cuts, changes=dict(zip(subject.events, changes, strict=True)))


def narrower(ends: FloatArray, other_ends: FloatArray) -> FloatArray:
    """Take the inner end on each side of two enclosures of the same cuts."""
    (lower, upper), (other_lower, other_upper) = np.split(ends, 2), np.split(other_ends, 2)
    return np.concatenate((np.maximum(lower, other_lower), np.minimum(upper, other_upper)))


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

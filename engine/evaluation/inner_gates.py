"""The values of all inner gates at once, so that a node that they share is evaluated once."""

from collections.abc import Sequence
from contextlib import nullcontext

import numpy as np

from engine.evaluation import bounds
from engine.evaluation.bounds import opposite
from engine.evaluation.search import Search, search_of, without_pruning
from engine.evaluation.subjects import Cuts, Subject, cuts_given, with_moments
from engine.evaluation.vectors import Inputs, root_values
from engine.logic.diagram import Diagram, extract_diagram
from engine.logic.formulas import BOTH_WAYS, with_two_way_events, written_directions
from engine.logic.model import Logic
from engine.study.proof_tests import Timing

# Work is counted in nodes × vectors, not in seconds, so that a study always gives the same results.
_WORK_FOR_ALL_SEARCHES = 2**30
_WORK_FOR_PRUNED_SEARCHES = 2**30  # of the gates that have too many corners to try them all
_WORK_FOR_ONE_SEARCH = 2**27
_WORK_TO_PLAN_A_LEVEL = 2**18
_WORK_TO_PREPARE_A_GATE = 2**17
_WORK_TO_PREPARE_A_NODE = 2**8


def inner_gate_values(logic: Logic, inputs: Inputs, ids: Sequence[str]) -> dict[str, tuple[float, Cuts]]:
    """Compute each gate's point and cuts. Cuts that need a search are exact only while the work allows."""
    if not ids:
        return {}
    diagram = logic.diagram_of_gates(ids)
    own = inputs.rows(diagram.variables)
    timings = logic.timings_in(diagram)
    diagram = with_moments(diagram, timings, own)
    points = np.minimum(root_values(diagram, own.points), 1.0)
    if own.has_width.any():
        ends = np.minimum(bounds.relaxed_bounds(diagram, own.ends, opposite(own.ends)), 1.0)
    else:
        ends = points.repeat(own.ends.width, axis=1)
    cuts = {id: Cuts(row, exact=True) for id, row in zip(ids, ends, strict=True)}

    roots, scratch = dict(zip(ids, diagram.roots.tolist(), strict=True)), np.zeros(len(diagram), np.int32)
    work_left, pruned_work_left = _WORK_FOR_ALL_SEARCHES, _WORK_FOR_PRUNED_SEARCHES
    for id in filter(cuts.__contains__, _with_two_way_widths(logic, inputs, ids)):
        cuts[id] = Cuts(cuts[id].ends, exact=False)
        if work_left <= 0:
            continue
        gate = extract_diagram(diagram.nodes, np.array([roots[id]], np.int32), scratch)
        work_left -= (work := _WORK_TO_PREPARE_A_GATE + _WORK_TO_PREPARE_A_NODE * len(gate))
        if work > _WORK_FOR_ONE_SEARCH:
            continue
        subject, search = _prepared(gate, own, timings, may_prune=pruned_work_left > 0)
        corners = search.corners(subject.inputs)
        pruned_work_left -= search.is_pruned * _WORK_TO_PLAN_A_LEVEL * len(gate.variables)
        if (work := corners.one_by_one().count * subject.diagram.work) <= _WORK_FOR_ONE_SEARCH:
            work_left -= work
            cuts[id] = cuts_given(subject, search, False, is_affordable=True)
        elif (work := corners.bounds * search.work(subject.diagram, corners)) <= _WORK_FOR_ONE_SEARCH:
            pruned_work_left -= work
            cuts[id] = cuts_given(subject, search, False)
    return {id: (point, cuts[id]) for id, point in zip(ids, points[:, 0].tolist(), strict=True)}


def _with_two_way_widths(logic: Logic, inputs: Inputs, ids: Sequence[str]) -> list[str]:
    """List the formulas whose relaxed bounds may be too wide, each after its inputs."""
    used = {input for id in ids for input, _ in logic.formulas[id].inputs}
    ways = written_directions(logic.formulas, [id for id in ids if id not in used])
    wide = (event for event, has_width in zip(logic.events, inputs.has_width, strict=True) if has_width)
    return with_two_way_events(logic.formulas, (event for event in wide if ways.get(event) == BOTH_WAYS))


def _prepared(
    diagram: Diagram, inputs: Inputs, timings: Sequence[Timing | None], may_prune: bool
) -> tuple[Subject, Search]:
    own = inputs.rows(diagram.variables)
    diagram = with_moments(diagram, [timings[one] for one in diagram.variables.tolist()] if timings else [], own)
    unknown = np.full(len(diagram.variables), BOTH_WAYS, np.int32)
    with nullcontext() if may_prune else without_pruning():
        return Subject(diagram, own, [], unknown, {}, 1.0), search_of(diagram, unknown, own.has_width)

"""The α-cuts of a sum of outcomes, each times a fuzzy weight of its own, by the extension principle.

No weight is negative, so each stands at its own lower end for a lower bound. What is left is a search over the events.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from engine.evaluation.subjects import Cuts, Subject, cuts_of, with_moments
from engine.evaluation.vectors import Inputs, Vectors
from engine.judgement.fuzzy import FloatArray
from engine.logic.compiled import BoolArray
from engine.logic.diagram import FALSE, below_factors
from engine.logic.formulas import RAISES, Origin, written_directions
from engine.logic.model import Logic, Term


def weighted_cuts(logic: Logic, inputs: Inputs, weights: Mapping[str, FloatArray]) -> Cuts:
    """Compute the sum's cuts. Each outcome's weights are laid out as the ends of cuts. Raises TooLargeError."""
    ends, exact = np.zeros(inputs.ends.width), True
    for subject, columns, is_own in _subjects(logic, inputs, weights):
        cuts = cuts_of(subject, with_changes=False)
        ends[columns[is_own]], exact = cuts.ends[is_own], exact and cuts.exact
    return Cuts(ends, exact)


def weighted_subjects(logic: Logic, inputs: Inputs, weights: Mapping[str, FloatArray]) -> list[Subject]:
    """List what `weighted_cuts` searches. Raises TooLargeError."""
    return [subject for subject, _, _ in _subjects(logic, inputs, weights)]


def _subjects(
    logic: Logic, inputs: Inputs, weights: Mapping[str, FloatArray]
) -> Iterator[tuple[Subject, NDArray[np.intp], BoolArray]]:
    """Yield a subject for each order of the weights, with its columns, and which of those have that order."""
    ids, table = list(weights), np.array(list(weights.values()))
    levels = table.shape[1] // 2
    columns_by_order: dict[tuple[int, ...], list[int]] = {}
    for column, order in enumerate(np.argsort(-table, axis=0, kind="stable").T.tolist()):
        columns_by_order.setdefault(tuple(order), []).append(column)

    ways = written_directions(logic.formulas, ids)
    for order, columns in columns_by_order.items():
        alphas = np.unique(np.array(columns) % levels)
        both_ends, own = np.concatenate((alphas, alphas + levels)), np.zeros(2 * levels, np.bool_)
        own[columns] = True
        heaviest_first = {ids[row]: np.where(own, table[row], 0.0)[both_ends] for row in order}
        if layers := list(_layers(logic, heaviest_first)):
            ends = inputs.ends if len(alphas) == levels else inputs.ends.columns(both_ends)
            yield _subject(logic, replace(inputs, ends=ends), layers, ways), both_ends, own[both_ends]


def _layers(logic: Logic, heaviest_first: Mapping[str, FloatArray]) -> Iterator[tuple[Term, FloatArray]]:
    """Rewrite the sum as terms "this outcome or a heavier one", each weighing the step down to the next outcome.

    A barrier whose failure only ever leads to a heavier outcome then acts one way, and needs no search.
    """
    by_origin: dict[Origin, list[tuple[Term, FloatArray]]] = {}
    for id, weight in heaviest_first.items():
        for origin, term in logic.terms_by_origin(id).items():
            by_origin.setdefault(origin, []).append((term, weight * term.scale))
    for branches in by_origin.values():
        so_far, weights = FALSE, np.array([weight for _, weight in branches])
        for (term, _), step in zip(branches, -np.diff(weights, axis=0, append=0.0), strict=True):
            so_far = logic.circuit.any_of([so_far, term.literal])
            if so_far != FALSE and step.any():
                yield Term(so_far, term.frequency), step + 0.0  # no −0.0


def _subject(
    logic: Logic, inputs: Inputs, layers: Sequence[tuple[Term, FloatArray]], ways: Mapping[str, int]
) -> Subject:
    """Build the layers' diagram with each one's weight as a variable above it, a factor as a frequency is."""
    below = logic.diagram_of([term for term, _ in layers])
    # A layer that can never hold would get no level.
    layers = [layer for layer, root in zip(layers, below.roots.tolist(), strict=True) if root != FALSE]
    count = len(layers)
    diagram = below_factors(replace(below, roots=below.roots[below.roots != FALSE]), np.arange(count, dtype=np.int32))
    own, steps = inputs.rows(below.variables), np.array([step for _, step in layers]).reshape(count, inputs.ends.width)
    values = Inputs(
        _below_factors(steps[:, :1].repeat(own.points.width, axis=1), own.points),
        _below_factors(steps, own.ends),
        np.concatenate((np.ones(count, np.bool_), own.has_width)),
    )
    written = [RAISES] * count + [ways[logic.events[variable]] for variable in below.variables.tolist()]
    diagram = with_moments(diagram, [*[None] * count, *timings] if (timings := logic.timings_in(below)) else [], values)
    return Subject(diagram, values, [], np.array(written, np.int32), {}, np.inf)


def _below_factors(factors: FloatArray, vectors: Vectors) -> Vectors:
    return Vectors(np.vstack((factors, vectors.p)), np.vstack((np.zeros_like(factors), vectors.q)))

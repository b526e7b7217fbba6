"""The part of a store that some roots need, laid out for evaluation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.judgement.fuzzy import FloatArray
from engine.judgement.moments import Moments
from engine.logic import store_kernels
from engine.logic.compiled import IntArray

FALSE, TRUE = 0, 1
LEVEL, LOW, HIGH = 0, 1, 2


@dataclass(frozen=True)
class Diagram:
    """Rows of (level, low, high): the two terminals, then the deepest level first, so children precede parents.

    Levels count only the variables that occur, from 0 at the top. The terminals are one level below the last.
    """

    nodes: IntArray
    roots: IntArray
    variables: IntArray  # for each level, the number of its variable
    scales: FloatArray | None = None  # what each root is multiplied by, where units of time differ
    moments: Moments | None = None  # over which its value is a mean, where events are proof-tested

    def __len__(self) -> int:
        return len(self.nodes)

    @property
    def work(self) -> int:
        """The nodes that one vector passes through."""
        return len(self.nodes) * (len(self.moments.weights) if self.moments else 1)

    @property
    def root_scales(self) -> FloatArray:
        return np.ones(len(self.roots)) if self.scales is None else self.scales


def extract_diagram(nodes: IntArray, roots: IntArray, scratch: IntArray) -> Diagram:
    """Copy out what the roots need of these nodes, in time that depends on its size and not on theirs.

    Its variables are levels of the nodes. `scratch` holds a 0 for each node, before and after.
    """
    return Diagram(*store_kernels.extract(nodes, roots, scratch))


def stacked(diagrams: Sequence[Diagram]) -> Diagram:
    """Put each diagram above those before it, with all their roots in turn. They share only the terminals."""
    level = sum(len(diagram.variables) for diagram in diagrams)
    blocks, roots = [np.array([(level, FALSE, FALSE), (level, TRUE, TRUE)], np.int32)], []
    for diagram in diagrams:
        level -= len(diagram.variables)
        row = np.arange(len(diagram), dtype=np.int32)
        row[2:] += sum(map(len, blocks)) - 2
        own = diagram.nodes[2:]
        blocks.append(np.column_stack((own[:, LEVEL] + level, row[own[:, LOW]], row[own[:, HIGH]])))
        roots.append(row[diagram.roots])
    variables = np.concatenate([diagram.variables for diagram in reversed(diagrams)])
    return Diagram(np.concatenate(blocks), np.concatenate(roots), variables)


def below_factors(diagram: Diagram, factors: IntArray) -> Diagram:
    """Multiply each root by the variable given for it, or leave it as it is for -1.

    A factor stands on top, with FALSE as its low branch, so its value may pass 1 and its complement plays no part.
    """
    scaled = np.flatnonzero((factors >= 0) & (diagram.roots != FALSE))
    if not len(scaled):
        return diagram
    variables, levels = np.unique(factors[scaled], return_inverse=True)
    deepest_first = np.argsort(-levels, kind="stable")
    scaled, levels = scaled[deepest_first], levels[deepest_first]
    above = np.column_stack((levels, np.full_like(levels, FALSE), diagram.roots[scaled]))
    nodes, roots = np.concatenate((diagram.nodes, above), dtype=np.int32), diagram.roots.copy()
    nodes[: len(diagram), LEVEL] += len(variables)
    roots[scaled] = np.arange(len(diagram), len(nodes))
    return Diagram(nodes, roots, np.concatenate((variables, diagram.variables), dtype=np.int32))

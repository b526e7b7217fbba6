"""A module with its diagram, and what the modules around it need to know of it."""

from dataclasses import dataclass, field

import numpy as np

from engine.logic.diagram import LEVEL, TRUE, Diagram
from engine.logic.modules import Module
from engine.logic.store import NODE_LIMIT


@dataclass(frozen=True)
class Solved:
    module: Module
    order: list[int]  # of its leaves, which the diagram's variables index
    diagram: Diagram | None  # None if it is too large
    nodes_built: int

    def leaves_by_level(self) -> list[tuple[int, int]]:
        """Each level's leaf, and its number of nodes."""
        assert self.diagram is not None
        leaves = [self.order[variable] for variable in self.diagram.variables.tolist()]
        widths = np.bincount(self.diagram.nodes[2:, LEVEL], minlength=len(leaves)).tolist()
        return list(zip(leaves, widths, strict=True))


@dataclass(frozen=True)
class Within:
    """What is known of the modules that are leaves of others, by their gates."""

    sizes: dict[int, int] = field(default_factory=dict)
    constants: dict[int, int] = field(default_factory=dict)  # those that turned out always true or always false

    def size_of(self, solved: Solved) -> int:
        """In nodes, with the modules within it written out."""
        return min(sum(width * self.sizes.get(leaf, 1) for leaf, width in solved.leaves_by_level()), NODE_LIMIT)

    def note(self, solved: Solved) -> None:
        if solved.diagram is not None and solved.module.roots:
            self.sizes[solved.module.node] = self.size_of(solved)
            if solved.diagram.roots[0] <= TRUE:
                self.constants[solved.module.node] = int(solved.diagram.roots[0])

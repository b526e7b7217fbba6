"""The part of a store that some roots need, laid out for evaluation."""

from dataclasses import dataclass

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
    variables: IntArray  # for each level, the level that it has in the store

    def __len__(self) -> int:
        return len(self.nodes)

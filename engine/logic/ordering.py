"""The order of the variables, which decides the size of the diagram."""

from collections.abc import Callable, Iterator, Sequence

from engine.logic.formulas import Formulas, inputs_first


def variable_orders(formulas: Formulas, frequencies: Sequence[str]) -> Iterator[list[str]]:
    """Orders of the events in use, from the top of the diagram down, the most promising first.

    Each is a depth-first walk, which keeps a subtree's events together. Joining two diagrams copies the upper one and
    shares the lower one. So taking small inputs first keeps a chain linear, and filling the order from the bottom,
    large inputs first, does that for a much-used subtree. Frequencies go on top, where they are plain factors.
    The three orders are: small inputs first, as written, and from the bottom. Formulas must follow their inputs.

    >>> from engine.logic.formulas import Formula
    >>> inner, top = Formula("or", (("A", False), ("B", False))), Formula("and", (("G", False), ("C", False)))
    >>> list(variable_orders({"G": inner, "TOP": top}, []))
    [['C', 'A', 'B'], ['A', 'B', 'C'], ['C', 'B', 'A']]
    """
    size: dict[str, int] = {}
    for id, formula in formulas.items():
        size[id] = 1 + sum(size.get(input, 1) for input, _ in formula.inputs)
    starts = sorted(formulas, key=size.__getitem__, reverse=True)
    placed = {*formulas, *frequencies}

    def walk(priority: Callable[[str], int]) -> list[str]:
        inputs = {id: [input for input, _ in each.inputs] for id, each in formulas.items()}
        for id, each in formulas.items():
            if not each.keeps_order:
                inputs[id].sort(key=priority)
        return [id for id in inputs_first(starts, inputs) if id not in placed]

    yield [*frequencies, *walk(lambda id: size.get(id, 1))]
    yield [*frequencies, *walk(lambda _: 0)]
    yield [*frequencies, *reversed(walk(lambda id: -size.get(id, 1)))]

"""The order of the variables, which decides the size of the diagram."""

from collections.abc import Sequence

from engine.logic.formulas import Formulas, inputs_first


def variable_order(formulas: Formulas, frequencies: Sequence[str]) -> list[str]:
    """The events in use, from the top of the diagram down. Formulas must follow their inputs.

    Joining two diagrams copies the upper one and shares the lower one. So the walk takes the largest input first and
    fills the order from the bottom: a long chain or a much-used subtree is then never copied. Frequencies go on top,
    where they are plain factors.

    >>> from engine.logic.formulas import Formula
    >>> inner, top = Formula("or", (("A", False), ("B", False))), Formula("and", (("G", False), ("C", False)))
    >>> variable_order({"G": inner, "TOP": top}, [])
    ['C', 'A', 'B']
    """
    size: dict[str, int] = {}
    for id, formula in formulas.items():
        size[id] = 1 + sum(size.get(input, 1) for input, _ in formula.inputs)

    def largest_first(ids: Sequence[str]) -> list[str]:
        return sorted(ids, key=lambda id: size.get(id, 1))[::-1]

    inputs = {id: largest_first([input for input, _ in formula.inputs]) for id, formula in formulas.items()}
    placed = {*formulas, *frequencies}
    walk = inputs_first(largest_first(list(formulas)), inputs)
    return [*frequencies, *(id for id in reversed(walk) if id not in placed)]

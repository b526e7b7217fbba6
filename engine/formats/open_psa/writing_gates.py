"""A study's gates as formulas, with only the connectives and numbers of arguments that every tool takes."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from engine.formats.open_psa.naming import Names
from engine.formats.open_psa.notes import Notes
from engine.formats.open_psa.writing_elements import definition, describe, nest, number
from engine.study.schema import Gate, Study
from engine.study.values import parse_step

# A constant stays a bool for as long as it may still simplify what holds it.
Formula = Element | bool


def written(formula: Formula) -> Element:
    return Element("constant", value=str(formula).lower()) if isinstance(formula, bool) else formula


def negated(formula: Formula) -> Formula:
    if isinstance(formula, bool):
        return not formula
    return formula[0] if formula.tag == "not" else nest("not", formula)


def at_least(least: int, formulas: Iterable[Formula]) -> Formula:
    given = list(formulas)
    least -= sum(one is True for one in given)
    open_ones = [one for one in given if isinstance(one, Element)]
    if least <= 0 or least > len(open_ones):
        return least <= 0
    if 1 < least < len(open_ones):
        return nest("atleast", *open_ones, min=str(least))
    # Some tools refuse a reference that is repeated, as an event can be that serves as two chances.
    distinct = list({(one.tag, one.get("name") or id(one)): one for one in open_ones}.values())
    return distinct[0] if len(distinct) == 1 else nest("or" if least == 1 else "and", *distinct)


def all_of(*formulas: Formula) -> Formula:
    return at_least(len(formulas), formulas)


def any_of(*formulas: Formula) -> Formula:
    return at_least(1, formulas)


class GateWriter:
    def __init__(self, study: Study, names: Names, notes: Notes) -> None:
        self.study, self.names, self.notes = study, names, notes
        self.chances: list[Element] = []
        used = {id for gate in study.gates for id in gate.uses}
        self._houses = {gate.id for gate in study.gates if gate.id in used and _is_constant(gate)}

    def gate(self, gate: Gate) -> Element:
        element = definition("house-event" if gate.id in self._houses else "gate", self.names[gate.id], gate)
        element.append(written(self._formula(gate)))
        return element

    def step(self, step: str) -> Formula:
        id, is_negated, is_previous = parse_step(step)
        if is_previous:
            self.notes.add("There is no timeline, so these are false: {}.", f"previous {id}")
            return is_negated
        kind = (
            "house-event" if id in self._houses else "gate" if type(self.study.elements[id]) is Gate else "basic-event"
        )
        reference = Element(kind, name=self.names[id])
        return negated(reference) if is_negated else reference

    def path(self, steps: Iterable[str]) -> Formula:
        return all_of(*map(self.step, steps))

    def _formula(self, gate: Gate) -> Formula:
        inputs = [self.step(step) for step in gate.inputs]
        if gate.type == "not":
            return negated(inputs[0])
        if gate.type == "xor":
            first, second = inputs
            if isinstance(first, Element) and isinstance(second, Element):
                return nest("xor", first, second)
            return any_of(all_of(first, negated(second)), all_of(negated(first), second))
        if gate.type == "noisy-or":
            strengths = gate.strengths or {}
            causes = (
                all_of(one, self._chance(gate, strengths[step], f"given {step}"))
                for step, one in zip(gate.inputs, inputs, strict=True)
            )
            return any_of(*causes, self._chance(gate, gate.leak, "leak"))
        if gate.type == "table":
            rows = [
                all_of(self.path(row.when), self._chance(gate, row.then, f"row {index}"))
                for index, row in enumerate(gate.rows, 1)
            ]
            no_row = negated(any_of(*(self.path(row.when) for row in gate.rows)))
            return any_of(
                *rows, no_row is not False and all_of(no_row, self._chance(gate, gate.otherwise, "otherwise"))
            )
        return at_least({"and": len(inputs), "or": 1}.get(gate.type) or gate.k or 1, inputs)

    def _chance(self, gate: Gate, chance: float | str | None, role: str) -> Formula:
        if isinstance(chance, str):
            return self.step(chance)
        if not chance or chance == 1:
            return bool(chance)
        self.notes.add("Each chance of {} became a basic event, which changes no probability.", gate.id)
        name = self.names.new(f"{self.names[gate.id]}-chance")
        self.chances.append(describe(Element("define-basic-event", name=name), f"{gate.name}: {role}", {}))
        self.chances[-1].append(number(chance))
        return Element("basic-event", name=name)


def _is_constant(gate: Gate) -> bool:
    return gate.type == "table" and len(gate.rows) == 1 and not gate.rows[0].when and gate.rows[0].then in (0, 1)

"""Gates from formulas. A study's gates do not nest, so each inner formula becomes a gate of its own."""

from xml.etree.ElementTree import Element

from engine.formats.open_psa.definitions import EVENTS, Definition, Draft, Entry
from engine.formats.open_psa.markup import (
    Nested,
    UnreadError,
    counted,
    misplaced,
    named,
    own_attributes,
    texts_of,
    truth_of,
    unwound,
    whole_of,
)
from engine.study.paths import opposite

_REFERENCES = ("event", *EVENTS)
_SIZES: dict[str, tuple[int, ...]] = {
    **dict.fromkeys(("and", "or", "nand", "nor", "xor", "atleast", "cardinality"), ()),
    "not": (1,),
    "iff": (2,),
    "imply": (2,),
}


def constant(truth: bool) -> Entry:
    """Make a gate that is always true or always false. An event of probability 1 would show in cut sets."""
    return {"type": "table", "rows": [{"when": [], "then": float(truth)}]}


class Formulas:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self._inner: dict[str, str] = {}
        self._used: set[Definition] = set()
        self._houses: dict[str, bool] = {}
        self._gates: dict[str, Entry] = {}
        self._copies: dict[tuple[str, tuple[tuple[str, bool], ...]], str] = {}

    def add_gates(self) -> None:
        draft = self.draft
        for gate in draft.model.of_kind["gate"]:
            element = gate.element
            if len(element) == 1 and (flat := self._flat(element[0], gate)):
                draft.add("gates", flat, element)
            elif "group" not in own_attributes(element):
                with draft.going_on():
                    logic = unwound(self._logic(counted(element, 1)[0], gate.scope, gate.id))
                    draft.add("gates", {"id": gate.id, **texts_of(element), **logic}, element)

    def _flat(self, formula: Element, gate: Definition) -> Entry | None:
        """Read `and` or `or` of distinct gates and basic events: the short way for nearly all of a large model."""
        if formula.tag != "or" and formula.tag != "and":
            return None
        own, public = self.draft.model.events_seen_from(gate.scope)
        inputs = []
        for reference in formula:
            name = reference.get("name", "")
            found = own.get(name) or public.get(name)
            if not found or found.kind != reference.tag or found.kind == "house-event" or len(reference):
                return None
            inputs.append(found.id)
        return {"id": gate.id, "type": formula.tag, "inputs": inputs} if 0 < len(inputs) == len(set(inputs)) else None

    def step_of(self, formula: Element, scope: str, owner: str) -> Nested[str]:
        """Turn a formula within the gate or the event tree `owner` into `ID` or `not ID`."""
        if formula.tag in _REFERENCES:
            own, public = self.draft.model.events_seen_from(scope)
            found = own.get(name := formula.get("name", "")) or public.get(name)
            if not found or found.kind != formula.tag or len(formula):
                counted(formula, 0)
                found = self.draft.model.find(formula, scope)
            if found.kind == "house-event" and found not in self._used:
                self._add_house(found)
            return found.id
        if formula.tag == "not":
            return opposite((yield self.step_of(counted(formula, 1)[0], scope, owner)))
        return self.inner_gate((yield self._logic(formula, scope, owner)), owner, formula)

    def inner_gate(self, logic: Entry, owner: str, origin: Element, copy: int = 0) -> str:
        """Add a gate for a formula. Equal ones share it, which is also how two paths are seen to be opposite."""
        key = repr((logic, copy))
        if key not in self._inner:
            self._inner[key] = self.draft.add("gates", {"id": self.draft.numbered_id(owner), **logic}, origin)
            self.draft.notes.add("Formulas within {} became gates of their own, with a number after the name.", owner)
        return self._inner[key]

    def _logic(self, formula: Element, scope: str, owner: str) -> Nested[Entry]:
        tag = formula.tag
        if tag == "constant":
            return constant(truth_of(formula))
        if tag in _REFERENCES:
            return {"type": "or", "inputs": [(yield self.step_of(formula, scope, owner))]}
        if tag not in _SIZES:
            raise misplaced(formula, "an event or a connective, such as <and>,")
        steps: list[str] = []
        for argument in counted(formula, *_SIZES[tag]):
            steps.append((yield self.step_of(argument, scope, owner)))
        if tag == "not":
            return {"type": "not", "inputs": steps}
        if tag in ("atleast", "cardinality"):
            return self._counting(formula, self._distinct(steps, owner, formula), owner)
        if tag in ("xor", "iff"):
            first, *others = steps
            for other in others[:-1]:
                first = self.inner_gate(self._xor(first, other, owner, formula), owner, formula)
            if not others:
                return {"type": "or", "inputs": steps}
            return self._xor(first, opposite(others[-1]) if tag == "iff" else others[-1], owner, formula)
        if tag == "imply":
            steps[0] = opposite(steps[0])
        elif tag in ("nand", "nor"):
            steps = [opposite(step) for step in steps]
        inputs = list(dict.fromkeys(steps))
        if len(inputs) < len(steps):
            self.draft.notes.add("An input that is repeated in {} is listed once, which changes no result.", owner)
        return {"type": "and" if tag in ("and", "nor") else "or", "inputs": inputs}

    def _xor(self, first: str, second: str, owner: str, origin: Element) -> Entry:
        return {"type": "xor", "inputs": self._distinct([first, second], owner, origin)}

    def _distinct(self, steps: list[str], owner: str, origin: Element) -> list[str]:
        """Put each repeated input behind a gate that only passes it on, so that it counts again."""
        seen: dict[str, int] = {}
        distinct = []
        for step in steps:
            copy = seen[step] = seen.get(step, -1) + 1
            if copy:
                self.draft.notes.add("An input that is repeated in {} counts as often as it is listed.", owner)
            distinct.append(self.inner_gate({"type": "or", "inputs": [step]}, owner, origin, copy) if copy else step)
        return distinct

    def _counting(self, formula: Element, steps: list[str], owner: str) -> Entry:
        least = whole_of(formula, "min")
        most = whole_of(formula, "max") if formula.tag == "cardinality" else len(steps)
        if least > min(most, len(steps)):
            message = f"{named(formula)} in {owner} needs {least} true inputs and allows {min(most, len(steps))}."
            raise UnreadError(formula, f"{message} Lower its min.")
        bounds: list[Entry] = []
        if least:
            bounds.append({"type": "atleast", "k": least, "inputs": steps})
        if most < len(steps):
            bounds.append({"type": "atleast", "k": len(steps) - most, "inputs": [opposite(step) for step in steps]})
        if len(bounds) == 2:
            return {"type": "and", "inputs": [self.inner_gate(bound, owner, formula) for bound in bounds]}
        return bounds[0] if bounds else constant(True)

    def _add_house(self, house: Definition) -> None:
        self._used.add(house)
        content = counted(house.element, 0, 1)
        if content and content[0].tag != "constant":
            raise misplaced(content[0], "<constant>")
        if not content:
            self.draft.notes.add("A house event without a value is taken as false: {}.", house.id)
        truth = self._houses[house.id] = bool(content) and truth_of(content[0])
        self.draft.add("gates", {"id": house.id, **texts_of(house.element), **constant(truth)}, house.element)
        self.draft.notes.add("House events became table gates of chance 1 or 0: {}.", house.id)

    def note_unused_houses(self) -> None:
        for house in self.draft.model.of_kind["house-event"]:
            if house not in self._used:
                self.draft.notes.add("House events that no formula uses are left out: {}.", house.id)

    def with_houses(self, step: str, settings: dict[str, bool], origin: Element) -> str:
        """Return the step with these house events set. The gates that depend on them are copied."""
        changed = tuple(sorted((id, truth) for id, truth in settings.items() if self._houses.get(id, truth) != truth))
        if not changed:
            return step
        self._gates.update((gate["id"], gate) for gate in self.draft.sections["gates"][len(self._gates) :])
        return unwound(self._copy(step, changed, origin))

    def _copy(self, step: str, changed: tuple[tuple[str, bool], ...], origin: Element) -> Nested[str]:
        if step.startswith("not "):
            return opposite((yield self._copy(opposite(step), changed, origin)))
        if step not in self._gates:
            return step
        if (step, changed) not in self._copies:
            self.draft.spend()
            self._copies[step, changed] = step  # which ends a cycle here, to be reported with the study's problems
            logic = {key: value for key, value in self._gates[step].items() if key in ("type", "k", "inputs")}
            inputs = []
            for one in logic.get("inputs", ()):
                inputs.append((yield self._copy(one, changed, origin)))
            if step in dict(changed) or inputs != logic.get("inputs", []):
                logic = logic | {"inputs": inputs} if inputs else constant(dict(changed)[step])
                key = repr((step, logic))
                if key not in self._inner:
                    self._inner[key] = self.draft.add("gates", {"id": self.draft.numbered_id(step), **logic}, origin)
                self._copies[step, changed] = self._inner[key]
                self.draft.notes.add("Where a path sets house events, it uses numbered copies of {}.", step)
        return self._copies[step, changed]

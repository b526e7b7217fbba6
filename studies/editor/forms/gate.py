"""The form of a gate, with a noisy OR's strengths and a table's rows, and the list of inputs that threats have too."""

import re
from typing import NamedTuple

from django import forms

from engine.study import limits
from engine.study.gates import GATE_TYPES, Gate, as_table
from engine.study.parts import Document
from engine.study.problems import Problem, listed
from engine.study.values import folded, parse_step
from studies.editing import barriers, tables
from studies.editing.elements import Found, free_id, name_of, put
from studies.editor.forms.base import NAMING, ElementForm, JudgedForm
from studies.forms.fields import can_be_a_step, choice, element_choice, is_frequency, number_text, typed

# The commonest come first.
_CHOICES = [(name, GATE_TYPES[name].choice) for name in dict.fromkeys(("or", "and", "atleast", "xor", *GATE_TYPES))]
_CELLS = {"": "any", "yes": "yes", "no": "no"}
_ASK = "?"


class StepRow(NamedTuple):
    step: str
    element: Found
    negated: bool
    earlier: bool
    removed: bool
    strength: forms.BoundField | None


class TableRow(NamedTuple):
    cells: list[forms.BoundField]
    chance: forms.BoundField
    removed: bool


class StepsForm(ElementForm):
    """The list of events and gates that a gate or a threat joins."""

    steps_key = steps_title = ""

    def fill_steps(self, steps: list[str], *, may_look_back: bool = False) -> None:
        self.steps = list(steps)
        # One step earlier, even the gate itself can be its input.
        used = set() if may_look_back else {self.name, *(parse_step(step)[0] for step in self.steps)}
        offered = (one for one in self.known.values() if can_be_a_step(one) and one.id not in used)
        self.fields["reuse"] = element_choice("Add one that exists", offered)
        if may_look_back:
            self.fields["earlier"] = forms.BooleanField(required=False, label="As it was one time step earlier")

    def ticked(self, name: str) -> set[str]:
        return set(self.data.getlist(name)) if self.is_bound else set()

    def step_rows(self) -> list[StepRow]:
        negated, removed, rows = self.ticked("negated"), self.ticked("removed"), []
        for position, step in enumerate(self.steps):
            name, is_negated, is_earlier = parse_step(step)
            is_negated = step in negated if self.is_bound else is_negated
            strength = self[f"strength-{position}"] if f"strength-{position}" in self.fields else None
            rows.append(StepRow(step, self.linked(name), is_negated, is_earlier, step in removed, strength))
        return rows

    def added_step(self) -> str:
        name: str = self.cleaned_data["reuse"]
        return name and ("previous " if self.cleaned_data.get("earlier") else "") + name

    def kept_steps(self) -> dict[int, str]:
        """Give the steps that stay, as they now read, by their former position."""
        return {
            position: ("not " if row.negated else "") + row.step.removeprefix("not ")
            for position, row in enumerate(self.step_rows())
            if not row.removed
        }

    def write_steps(self, element: Document) -> None:
        element[self.steps_key] = [*self.kept_steps().values(), *filter(None, [self.added_step()])]

    def field_for(self, problem: Problem) -> str | None:
        return "reuse" if problem.code in ("cycle", "input-twice") else super().field_for(problem)


class GateForm(StepsForm, JudgedForm):
    section, stem = "gates", "G"
    own_keys = ("type", "k")
    steps_key, steps_title = "inputs", "Inputs"

    type = forms.ChoiceField(label="It occurs when", choices=_CHOICES)
    k = forms.IntegerField(label="How many inputs (k)", required=False, widget=forms.NumberInput({"class": "short"}))

    def blank(self) -> Document:
        return {"type": "or", "inputs": []}

    def fill(self, element: Document) -> None:
        super().fill(element)
        self.saved_type, self.saved_rows = element["type"], element.get("rows", [])
        self.initial.update({"type": element["type"], "k": element.get("k")})
        self.saved_chances: dict[str, float | str | None] = {}
        is_table = self.saved_type == "table"
        steps = tables.conditions_of(element) if is_table else element.get("inputs", [])
        self.fill_steps(steps, may_look_back=self.model.timeline is not None)
        if is_table:
            self.steps_key, self.steps_title = "rows", "Conditions"
            self._fill_rows(element)
        elif self.saved_type == "noisy-or":
            for position, step in enumerate(self.steps):
                self._add_chance(f"strength-{position}", "Its strength", element.get("strengths", {}).get(step))
            self._add_chance("leak", "Leak: its chance with no input", element.get("leak"))
        logic = (("type=atleast", "k"), ("", "steps.html"), ("", "dependence.html"))
        self.layout = (*NAMING, ("", "type"), *logic, ("", "limits.html"))

    def _add_chance(self, name: str, label: str, chance: float | str | None) -> None:
        self.fields[name] = typed(label, **{"aria-label": label})
        self.saved_chances[name] = chance
        text = chance if isinstance(chance, str) else number_text(chance)
        # An event may have the id 1, and then the number must not be written like it.
        self.initial[name] = f"{text}.0" if text in self.known and text.isdecimal() and text != chance else text

    def _fill_rows(self, gate: Document) -> None:
        for number, row in enumerate(self.saved_rows, 1):
            for column, condition in enumerate(self.steps):
                name = f"when-{number}-{column}"
                self.fields[name] = choice("", _CELLS)
                self.fields[name].widget.attrs["aria-label"] = f"Row {number}: {self._case_in_words([condition])}"
                self.initial[name] = (
                    "yes" if condition in row["when"] else "no" if f"not {condition}" in row["when"] else ""
                )
            self._add_chance(f"then-{number}", f"Chance in row {number}", row.get("then"))
        self._add_chance("otherwise", "Chance in any other case", gate.get("otherwise"))
        self.lacks_row = tables.uncovered_case(gate) is not None

    def table_rows(self) -> list[TableRow]:
        removed, columns = self.ticked("removed_rows"), range(len(self.steps))
        return [
            TableRow([self[f"when-{row}-{column}"] for column in columns], self[f"then-{row}"], str(row) in removed)
            for row in range(1, len(self.saved_rows) + 1)
        ]

    def _case_in_words(self, steps: list[str]) -> str:
        return " and ".join(
            f"{'not ' if negated else ''}{self.label_of(name)}{' earlier' if earlier else ''}"
            for name, negated, earlier in map(parse_step, steps)
        )

    def in_words(self, problem: Problem) -> str:
        if problem.code != "overlapping-rows":
            return super().in_words(problem)
        rows = listed(sorted(set(re.findall(r"\brow (\d+)", problem.message)), key=int))
        return f"Rows {rows} can hold at once. Rows must exclude each other: one needs a yes where the other has a no."

    def write(self, element: Document) -> None:
        if self.saved_type == "table":
            self._write_rows(element)
        else:
            self.write_steps(element)
        if self.saved_type == "noisy-or":
            kept = self.kept_steps().items()
            strengths = {step: self._chance(element, f"strength-{position}", [step]) for position, step in kept}
            element["strengths"] = {step: chance for step, chance in strengths.items() if chance is not None}
            put(element, leak=self._chance(element, "leak", []))
        self._become(element, self.cleaned_data["type"])
        if "to_table" in self.data:
            self._become(element, "table")
        self.write_judgement(element)
        self._note_other_vote(element)

    def _note_other_vote(self, gate: Document) -> None:
        """Tell the lead if an input more or less has changed what the same k means."""
        k, before, after = gate.get("k"), len(self.steps), len(gate.get("inputs", ()))
        if k and k == self.initial["k"] and before != after and k <= min(before, after):
            self.notes.append(f"“{name_of(gate)}” was {k}-of-{before}, and is now {k}-of-{after}.")

    def _write_rows(self, gate: Document) -> None:
        gate["rows"] = []
        for number, row in enumerate(self.table_rows(), 1):
            cells = {own: self.cleaned_data[cell.name] for own, cell in zip(self.steps, row.cells, strict=True)}
            when = [("not " if cell == "no" else "") + own for own, cell in cells.items() if cell]
            # The order of conditions means nothing, so a row that was left alone stays as it was written.
            written = self.saved_rows[number - 1]["when"]
            if not row.removed:
                gate["rows"].append({"when": written if set(written) == set(when) else when})
                put(gate["rows"][-1], then=self._chance(gate, f"then-{number}", when))
        put(gate, otherwise=self._chance(gate, "otherwise", []))
        for step in self.step_rows():
            if step.removed:
                tables.drop_condition(gate, step.step)
        if (condition := self.added_step()) in tables.conditions_of(gate):
            self.add_error("reuse", "That is a condition already.")
        elif condition:
            tables.add_condition(gate, condition)
        if "add_row" in self.data and (case := tables.uncovered_case(gate)):
            gate["rows"].append({"when": case, "then": gate.get("otherwise", 0.0)})
        if len(gate["rows"]) > max(tables.MOST_ROWS, len(self.saved_rows)):
            self.add_error("reuse", f"The table would have over {tables.MOST_ROWS} rows. Join some causes in a gate.")

    def _chance(self, gate: Document, field: str, case: list[str]) -> float | str | None:
        """Read a chance: a number, an event's id or label, or ? for a new event that experts rate."""
        text = self.cleaned_data[field]
        if text == self.initial[field]:
            return self.saved_chances[field]
        if text == _ASK:
            return self._new_rated_event(gate, field, case)
        events = [one for one in self.known.values() if one.section == "events" and not is_frequency(one)]
        named = [one.id for one in events if one.id == text] or [
            one.id for one in events if folded(one.name) == folded(text)
        ]
        if len(named) == 1 and (not text[0].isdigit() or text in self.known):
            return named[0]
        chance = self.read(field, required=False)
        if self.has_error(field):
            self.errors[field] = self.error_class([f"“{text}” is neither a number nor one event's id or label."])
        elif chance is not None and chance > 1:
            self.add_error(field, f"“{text}” is more than certain.")
        return chance

    def _new_rated_event(self, gate: Document, field: str, case: list[str]) -> str:
        label = f"{name_of(gate)}, given {self._case_in_words(case)}" if case else f"{name_of(gate)}, in any other case"
        taken = {*self.known, self.saved_id, *(event["id"] for event in self.document["events"])}
        name = free_id(taken, "", f"{self.saved_id}-C")
        key = barriers.key_from(self.cleaned_data["new_key"], field)
        self.document["events"].append({"id": name, "label": label, "ratings": {}, "key": key})
        return name

    def _become(self, gate: Document, kind: str) -> None:
        """Give the gate this type, keeping its inputs."""
        k = self.cleaned_data["k"] if kind == "atleast" else None
        if kind == "atleast" and not 1 <= (k or 0) <= limits.EVENTS_AND_GATES:
            self.add_error("k", "Say how many of the inputs must occur, from 1 up.")
        if kind != (former := gate["type"]):
            inputs = tables.as_inputs(gate) if former == "table" else gate["inputs"]
            put(gate, inputs=inputs, **{key: None for one in GATE_TYPES.values() for key in one.keys})
            if kind == "noisy-or":
                gate["strengths"] = dict.fromkeys(inputs, 1.0)
            elif kind == "table" and inputs and former not in ("and", "or"):
                self.add_error(
                    "type", "Only an AND or an OR gate can be turned into a table. Make it one of those first."
                )
            elif kind == "table":
                del gate["inputs"]
                gate |= as_table(Gate(type=former, inputs=tuple(inputs))) if inputs else {"rows": []}
        put(gate, type=kind, k=k)

"""The forms of the elements that join others: gates, threats and event trees."""

from typing import Any

from django import forms

from engine.study import limits
from engine.study.paths import missing_branch
from engine.study.problems import Problem
from engine.study.values import split_literal
from studies.branches import in_order
from studies.documents import Document
from studies.editing import barriers
from studies.editing.elements import free_id, put
from studies.forms.elements.base import NAMING, NOTES, ElementForm, JudgedForm
from studies.forms.elements.fields import can_be_a_step, choice, element_choice, is_frequency

_GATE_TYPES = {
    "or": "OR: any input occurs",
    "and": "AND: all inputs occur",
    "atleast": "Voting: at least k occur",
    "xor": "XOR: exactly one of two occurs",
    "not": "NOT: its one input does not",
}


class StepsForm(ElementForm):
    """An element with a list of events and gates, each of which may be negated."""

    steps_key = steps_title = ""

    def fill_steps(self, element: Document) -> None:
        self.steps = list(element[self.steps_key])
        used = {self.name, *(split_literal(step)[0] for step in self.steps)}
        offered = (one for one in self.known.values() if can_be_a_step(one) and one.id not in used)
        self.fields["reuse"] = element_choice("Add one that exists", offered)

    def _ticked(self, name: str) -> set[str]:
        return set(self.data.getlist(name))  # type: ignore[attr-defined]

    def step_rows(self) -> list[dict[str, Any]]:
        negated, removed = (self._ticked(name) if self.is_bound else None for name in ("negated", "removed"))
        return [
            {
                "step": step,
                "element": self.linked(name),
                "negated": is_negated if negated is None else step in negated,
                "removed": step in (removed or ()),
            }
            for step in self.steps
            for name, is_negated in [split_literal(step)]
        ]

    def write_steps(self, element: Document) -> None:
        kept = [
            ("not " if row["negated"] else "") + split_literal(row["step"])[0]
            for row in self.step_rows()
            if not row["removed"]
        ]
        element[self.steps_key] = kept + ([self.cleaned_data["reuse"]] if self.cleaned_data["reuse"] else [])

    def field_for(self, problem: Problem) -> str | None:
        return "reuse" if problem.code == "cycle" else super().field_for(problem)


class GateForm(StepsForm, JudgedForm):
    section, stem = "gates", "G"
    steps_key, steps_title = "inputs", "Inputs"
    layout = (*NAMING, ("", "type"), ("type=atleast", "k"), ("", "steps.html"), ("", "limits.html"), *NOTES)

    type = forms.ChoiceField(label="It occurs when", choices=list(_GATE_TYPES.items()))
    k = forms.IntegerField(label="How many inputs (k)", required=False, widget=forms.NumberInput({"class": "short"}))

    def blank(self) -> Document:
        return {"type": "or", "inputs": []}

    def fill(self, element: Document) -> None:
        super().fill(element)
        self.initial |= {"type": element["type"], "k": element.get("k")}
        self.fill_steps(element)

    def write(self, element: Document) -> None:
        is_voting, k = self.cleaned_data["type"] == "atleast", self.cleaned_data["k"]
        put(element, type=self.cleaned_data["type"], k=k if is_voting else None)
        self.write_steps(element)
        self.write_judgement(element)
        if is_voting and not 1 <= (k or 0) <= limits.EVENTS_AND_GATES:
            self.add_error("k", "Say how many of the inputs must occur, from 1 up.")


class ThreatForm(StepsForm):
    section, stem = "threats", "T"
    steps_key, steps_title = "path", "Preventive barriers that must all fail"
    layout = (*NAMING, ("", "initiator.html"), ("", "steps.html"), *NOTES)

    def blank(self) -> Document:
        return {"path": []}

    def fill(self, element: Document) -> None:
        own = element.get("initiator")
        offered = (one for one in self.known.values() if is_frequency(one) or one.id == own)
        self.fields["initiator"] = element_choice("It starts with", offered, "An event with a frequency.")
        self.initial["initiator"] = own
        self.fill_steps({"path": []} | element)

    def write(self, element: Document) -> None:
        put(element, initiator=self.cleaned_data["initiator"])
        self.write_steps(element)


class TreeForm(JudgedForm):
    section, stem = "event_trees", "TREE"
    layout = (
        *NAMING,
        ("", "start"),
        ("start=one", "initiator.html"),
        ("start=threats", "threats.html"),
        ("", "barriers.html"),
        ("start=threats", "limits.html"),
        *NOTES,
    )

    start = choice("On its left", {"one": "One event, or a fault tree", "threats": "Several threats"})

    def fill(self, element: Document) -> None:
        super().fill(element)
        offered = (one for one in self.known.values() if one.section in ("events", "gates"))
        self.fields["initiator"] = element_choice("It starts with", offered, "A gate makes a bow-tie.")
        self.initial |= {"initiator": element.get("initiator"), "start": "threats" if "threats" in element else "one"}
        self.threats = [self.known[threat["id"]] for threat in element.get("threats", ())]
        self.outcomes = [self.known[outcome["id"]] for outcome in element.get("outcomes", ())]
        self.barriers = [self.linked(name) for name in barriers.barriers_of(element)] if self.name else []
        self.lacks_branch = bool(self.name) and self._missing_branch(element) is not None

    def _missing_branch(self, tree: Document) -> list[str] | None:
        return missing_branch([outcome["path"] for outcome in tree["outcomes"]])

    def write(self, element: Document) -> None:
        has_threats = self.cleaned_data["start"] == "threats"
        if element.get("threats") and not has_threats:
            self.add_error("start", "Delete its threats first.")
        put(element, initiator=None if has_threats else self.cleaned_data["initiator"])
        put(element, threats=element.get("threats", []) if has_threats else None)
        self.write_judgement(element, applies=has_threats)
        element.setdefault("outcomes", [])
        if (not self.name or "complete" in self.data) and (path := self._missing_branch(element)) is not None:
            key = barriers.key_from(self.cleaned_data["new_key"], "outcome")
            name = free_id({*self.known, self.saved_id}, "", "O")
            element["outcomes"].append({"id": name, "path": in_order(path, barriers.barriers_of(element)), "key": key})

"""The list of events and gates that a gate or a threat joins."""

from typing import Any

from django import forms

from engine.study.problems import Problem
from engine.study.values import parse_step
from studies.documents import Document
from studies.editor.forms.base import ElementForm
from studies.forms.fields import can_be_a_step, element_choice


class StepsForm(ElementForm):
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

    def step_rows(self) -> list[dict[str, Any]]:
        negated, removed = self.ticked("negated"), self.ticked("removed")
        return [
            {
                "step": step,
                "element": self.linked(name),
                "negated": step in negated if self.is_bound else is_negated,
                "earlier": is_earlier,
                "removed": step in removed,
                "strength": self[f"strength-{position}"] if f"strength-{position}" in self.fields else None,
            }
            for position, step in enumerate(self.steps)
            for name, is_negated, is_earlier in [parse_step(step)]
        ]

    def added_step(self) -> str:
        name: str = self.cleaned_data["reuse"]
        return name and ("previous " if self.cleaned_data.get("earlier") else "") + name

    def kept_steps(self) -> dict[int, str]:
        """The steps that stay, as they now read, by their former position."""
        return {
            position: ("not " if row["negated"] else "") + row["step"].removeprefix("not ")
            for position, row in enumerate(self.step_rows())
            if not row["removed"]
        }

    def write_steps(self, element: Document) -> None:
        element[self.steps_key] = [*self.kept_steps().values(), *filter(None, [self.added_step()])]

    def field_for(self, problem: Problem) -> str | None:
        return "reuse" if problem.code in ("cycle", "input-twice") else super().field_for(problem)

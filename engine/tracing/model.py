"""A run's logic beside its stored figures."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from engine.logic.formulas import Formula, draws_of, formulas_of
from engine.study.parts import ELEMENT_SECTIONS
from engine.study.schema import Study
from engine.study.values import parse_step

Figures = dict[str, Any]
Names = Mapping[str, str]  # what to call the experts, by their ids


class Model:
    """It never changes once made, so it can be kept between pages."""

    def __init__(self, study: Study, results: Figures) -> None:
        self.study, self.results = study, results
        self.formulas, self.draws = formulas_of(study), draws_of(study)
        self.figures: dict[str, Figures] = {
            id: one for key in ELEMENT_SECTIONS for id, one in results.get(key, {}).items()
        }
        self.parts = {
            id: one for group in results.get("common_causes", {}).values() for id, one in group["parts"].items()
        }
        self.figures |= self.parts
        # The names of branches and cases are those that `formulas_of` gives them.
        self.labels = {
            f"{threat.id} {outcome.id}": f"Through {threat.name}"
            for tree in study.event_trees
            for threat in tree.threats
            for outcome in tree.outcomes
        }
        # A reader knows a group by its outcomes, not by their branches. Those of one tree exclude each other.
        for group in study.groups:
            kind = self.formulas[group.id].kind
            if len({study.tree_of[id].id for id in group.outcomes}) == 1:
                kind = "sum"
            self.formulas[group.id] = Formula(kind, tuple((id, False) for id in group.outcomes))
        for gate in study.gates:
            if gate.type == "table":
                # Rows exclude each other, so their probabilities add up.
                for id in (gate.id, f"{gate.id} any row"):
                    if id in self.formulas:
                        self.formulas[id] = replace(self.formulas[id], kind="sum")
                self.labels |= {
                    f"{gate.id} (row {n}) case": self._row(n, row.when) for n, row in enumerate(gate.rows, 1)
                }
                self.labels[f"{gate.id} (otherwise) case"] = "No row holds"

    def _row(self, number: int, when: tuple[str, ...]) -> str:
        steps = (
            f"{'not ' * negated}{'previous ' * previous}{self.name_of(id)}"
            for id, negated, previous in map(parse_step, when)
        )
        return f"Row {number}: {' and '.join(steps)}"

    def pieces(self, id: str, formulas: Mapping[str, Formula]) -> tuple[list[str], list[str]]:
        """The formulas that make up `id`, and the named inputs that they take."""
        own, seen, inputs = [id], {id}, dict[str, None]()
        for piece in own:
            for one, _ in formulas[piece].inputs:
                if self.is_named(one):
                    inputs[one] = None
                elif one not in seen:
                    seen.add(one)
                    own.append(one)
        return own, list(inputs)

    @cached_property
    def users(self) -> dict[str, list[str]]:
        """The results that take each id as an input."""
        users: dict[str, list[str]] = {}
        for id in self.formulas:
            if self.is_named(id) and id in self.figures:
                for one in self.pieces(id, self.formulas)[1]:
                    users.setdefault(one, []).append(id)
        return users

    def name_of(self, id: str) -> str:
        if id in self.study.elements:
            return self.study.elements[id].name
        return f"Chance of {id}" if id in self.draws else self.labels.get(id, id)

    def is_named(self, id: str) -> bool:
        """Whether a reader knows it, unlike the formulas that only hold a gate's or an outcome's pieces."""
        return id in self.study.elements or id not in self.formulas

    def stored(self, id: str) -> Figures | None:
        """Its exact figures in the logic. A member of a common-cause group has none: it stands for its parts."""
        figures = self.figures.get(id)
        return None if figures is None or id in self.study.cause_of or "point_bounds" in figures else figures

    def point(self, id: str) -> float:
        return self.draws[id] if id in self.draws else float(self.figures[id]["point"])

    def cut(self, id: str, level: int) -> tuple[float, float]:
        if id in self.draws:
            return self.draws[id], self.draws[id]
        _, low, high = self.figures[id]["fuzzy"]["cuts"][level]
        return low, high


def is_fuzzy(figures: Figures) -> bool:
    low, high = figures["fuzzy"]["support"]
    return bool(low < high)

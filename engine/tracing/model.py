"""A run's logic beside its stored results, and the steps from any result's cuts to its fuzzy value."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from engine.judgement.events import shared_out
from engine.logic.formulas import Formula, draws_of, formulas_of, unassigned_of
from engine.results import Fuzzy, Results, Value, by_id
from engine.study.proof_tests import timings_of
from engine.study.schema import Method, Study
from engine.study.values import parse_step
from engine.tracing.arithmetic import Step, number, total, worked, written

Names = Mapping[str, str]  # what to call the experts, by their ids


class Model:
    """A run, as the traces read it. It never changes once made, so it can be kept between pages."""

    def __init__(self, study: Study, results: Results, *, is_earlier: bool = False) -> None:
        self.study, self.results, self.is_earlier = study, results, is_earlier
        self.formulas, self.draws, self.timings = formulas_of(study), draws_of(study), timings_of(study)
        self.by_id = by_id(results)
        self.parts = {
            id: one for group in results.get("common_causes", {}).values() for id, one in group["parts"].items()
        }
        unassigned = {unassigned_of(tree): value for tree, value in results.get("unassigned", {}).items()}
        # Those of the elements, of the common causes' parts and of the branches without an outcome.
        self.figures: dict[str, Value] = {**self.by_id, **self.parts, **unassigned}
        # The names of branches and cases are those that `formulas_of` gives them.
        self.labels = dict.fromkeys(unassigned, "Without an outcome") | {
            f"{threat.id} {end}": f"Through {threat.name}"
            for tree in study.event_trees
            for threat in tree.threats
            for end in (*(outcome.id for outcome in tree.outcomes), unassigned_of(tree.id))
        }
        # A reader knows a group by its outcomes, not by their branches. Those of one tree exclude each other.
        for group in study.groups:
            kind = self.formulas[group.id].kind
            if len({study.tree_of[id].id for id in group.outcomes}) == 1:
                kind = "sum"
            scales = tuple(study.scale_in(group, study.elements[id]) for id in group.outcomes)
            inputs = tuple((id, False) for id in group.outcomes)
            self.formulas[group.id] = Formula(kind, inputs, scales=() if set(scales) == {1} else scales)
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
        """List the formulas that make up `id`, and the named inputs that they take."""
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
        """Tell whether a reader knows it, unlike the formulas that only hold a gate's or an outcome's pieces."""
        return id in self.study.elements or id not in self.formulas

    def is_stored(self, id: str) -> bool:
        """Tell whether the run has its exact value in the logic. A common-cause member has none, only its parts do."""
        return id in self.figures and id not in self.study.cause_of and "point_bounds" not in self.figures[id]

    def is_frequency(self, id: str) -> bool:
        return "unit" in self.figures.get(id, ())

    def unit_of(self, id: str) -> str:
        return self.figures[id].get("unit", "") if id in self.figures else ""

    def point(self, id: str) -> float:
        return self.draws[id] if id in self.draws else float(self.figures[id]["point"])

    def cut(self, id: str, level: int) -> tuple[float, float]:
        if id in self.draws:
            return self.draws[id], self.draws[id]
        _, low, high = self.figures[id]["fuzzy"]["cuts"][level]
        return low, high

    def with_parts(self, values: Mapping[str, float]) -> dict[str, float]:
        """Add to some events' values those of the common-cause parts that move with them."""
        members = {id: values.get(id, self.point(id)) for id in self.study.cause_of}
        parts = shared_out(self.study, {id: (value, 1 - value) for id, value in members.items()})
        return {**values, **{name: value for name, (value, _) in parts.items() if value != self.point(name)}}


def is_fuzzy(value: Value) -> bool:
    low, high = value["fuzzy"]["support"]
    return low < high


def levels_shown(method: Method, chosen: int) -> dict[int, str]:
    """Give a title to the support, the core, and the level that the reader chose."""
    last = method.alpha_levels - 1
    titles = {
        chosen: f"The cut at α = {written(chosen / last)}",
        0: "The support: all that is possible, at α = 0",
        last: "The core: what is most possible, at α = 1",
    }
    return dict(sorted(titles.items()))


def integration_step(fuzzy: Fuzzy, method: Method) -> Step:
    """Work out the fuzzy value from the cuts."""
    last = method.alpha_levels - 1
    lines = []
    for column, side, integral in ((1, "lower", fuzzy["lower_integral"]), (2, "upper", fuzzy["upper_integral"])):
        ends = [cut[column] for cut in fuzzy["cuts"]]
        outer = number(ends[0]) + ends[-1]
        if method.integration == "simpson":
            formula = f"(first + last + 4 × Σ odd levels + 2 × Σ even levels between) / (3 × {last})"
            term = (outer + number(4) * total(ends[1:-1:2]) + number(2) * total(ends[2:-1:2])) / (3 * last)
        else:
            formula = f"(first + last + 2 × Σ levels between) / (2 × {last})"
            term = (outer + number(2) * total(ends[1:-1])) / (2 * last)
        lines.append(worked(f"Integral of the {side} ends", formula, term, integral))
    mean = (number(fuzzy["lower_integral"]) + fuzzy["upper_integral"]) / 2
    rule = "Simpson's rule" if method.integration == "simpson" else "the trapezoid rule"
    note = f"Each end of the {last + 1} cuts is averaged over α by {rule}. The levels count from 0."
    return Step("fuzzy", "The fuzzy value", note, [*lines, worked("Fuzzy value", "their mean", mean, fuzzy["value"])])

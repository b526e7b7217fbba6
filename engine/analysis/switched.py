"""A study with all its measures built in, so that a plan is only other values of its variables.

Each new barrier stands beside a switch, an event that is certain while its measure is not taken. A plan is a number
with one bit for each measure.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache

from engine.analysis.cases import Cases
from engine.analysis.loss_figures import Quantity, ids_in, work_of
from engine.analysis.trees import cases_of
from engine.judgement.events import constant_value
from engine.logic.formulas import written_directions
from engine.logic.model import compile_logic
from engine.results.rule import Rule
from engine.study.common_causes import parts_in
from engine.study.guarding import add_guard, free_id
from engine.study.losses import Total, changed_total, totals_of
from engine.study.measures import Change
from engine.study.parts import as_document
from engine.study.schema import Study
from engine.study.validation import examine


class Switched:
    def __init__(self, cases: Cases) -> None:
        self.study = study = cases.study
        self.measures = [one for one in study.measures if not one.awaits]
        self.changes = [(1 << place, change) for place, one in enumerate(self.measures) for change in one.changes]
        model, self.switches = _with_switches(study, self.changes)
        off = dict.fromkeys(self.switches, constant_value(1.0, study.method))
        self._cases = cases_of(model, compile_logic(model) if self.switches else cases.logic, {**cases.values, **off})
        self.logic, self.inputs = self._cases.logic, self._cases.inputs
        self.level = {id: level for level, id in enumerate(self.logic.events)}
        # The measures that move each variable, those that move its tests, and those that change a loss.
        self._moved_by, self.retiming, self.of_losses = dict(self.switches), 0, 0
        for bit, change in self.changes:
            self.of_losses |= bit * bool(change.outcome)
            for name in self.variables_of(change.event) if change.event else ():
                self._moved_by[name] = self._moved_by.get(name, 0) | bit
                if change.like:
                    self.inputs.has_width[self.level[name]] = True
                    self.retiming |= bit * (self.logic.timings.get(name) != self.logic.timings.get(change.like))
        self.cases_for, self.bearing_on = cache(self._cases_for), cache(self._bearing_on)
        self.totals_for, self.rule_for, self.work_of = (
            cache(self._totals_for),
            cache(self._rule_for),
            cache(self._work_of),
        )

    def ids_of(self, plan: int) -> list[str]:
        return [one.id for place, one in enumerate(self.measures) if plan >> place & 1]

    def changes_in(self, plan: int) -> Iterator[Change]:
        return (change for bit, change in self.changes if bit & plan)

    def variables_of(self, event: str) -> list[str]:
        """List the variables that hold an event's value: itself, or the parts of its common-cause group."""
        cause = self.study.cause_of.get(event)
        names = [part.name for part in parts_in(cause)] if cause else [event]
        return [name for name in names if name in self.level]

    def _cases_for(self, retiming: int) -> Cases:
        """Give the diagrams for plans in which these measures move the tests."""
        timings = dict(self.logic.timings)
        for change in self.changes_in(retiming):
            for name in self.variables_of(change.event) if change.event and change.like else ():
                timings.pop(name, None)
                timings |= {name: own} if (own := self.logic.timings.get(str(change.like))) else {}
        return Cases(self._cases.study, replace(self.logic, timings=timings), self._cases.values, self.inputs)

    def _bearing_on(self, quantity: Quantity) -> int:
        """Find the measures that can move a quantity by way of its events."""
        bearing = 0
        for name in written_directions(self.logic.formulas, ids_in(quantity)):
            bearing |= self._moved_by.get(name, 0)
        return bearing

    def _totals_for(self, of_losses: int) -> list[Total]:
        return [changed_total(self.study, one, self.changes_in(of_losses)) for one in totals_of(self.study)]

    def _rule_for(self, of_losses: int) -> Rule:
        return Rule(self.study, totals=self.totals_for(of_losses))

    def _work_of(self, quantity: Quantity) -> int:
        """Count the work of a quantity for one plan, with the copying of its values. Raises TooLargeError."""
        return work_of(self.cases_for(0), quantity) + 4 * self.inputs.ends.p.size


def _with_switches(study: Study, changes: Iterable[tuple[int, Change]]) -> tuple[Study, dict[str, int]]:
    """Build in every new barrier, as failing or switched off. Give the switches, each with its measure's bit."""
    if not (guards := [(bit, change) for bit, change in changes if change.guard]):
        return study, {}
    document, taken, switches, barriers = as_document(study), set(study.elements), {}, []
    for bit, change in guards:
        switch, barrier = free_id("MEASURE", "OFF", taken), free_id("MEASURE", "BARRIER", taken)
        taken |= {switch, barrier}
        document["events"].append({"id": switch, "probability": 1.0})
        document["gates"].append({"id": barrier, "type": "or", "inputs": [switch, change.by]})
        switches[switch] = bit
        barriers.append((str(change.guard), barrier))
    for name, barrier in barriers:
        add_guard(document, study, name, barrier)
    return examine(document)[0], switches

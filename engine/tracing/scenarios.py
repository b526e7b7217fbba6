"""The steps to a result's value in a scenario."""

from collections.abc import Container
from dataclasses import replace

from engine.logic.formulas import Formula
from engine.results import ScenarioResult
from engine.study.schema import Scenario
from engine.study.values import split_literal
from engine.tracing.arithmetic import Line, Source, Step, number, worked
from engine.tracing.model import Model
from engine.tracing.ranges import Ends, fuzzy_steps, stored_cut
from engine.tracing.results import OVER_TIME, as_part, point_steps
from engine.tracing.solving import Logic

# No id holds a space.
_BOTH = "with the evidence"


def scenario_steps(model: Model, id: str, scenario: Scenario, level: int) -> list[Step]:
    """Trace a result's point in a scenario that the run worked out and, if it has one there, its fuzzy value."""
    found = model.results["scenarios"][scenario.id]
    premises = [
        Line(model.name_of(one), x, remark="Set by the scenario.", source=Source(one))
        for one, x in scenario.set.items()
    ]
    premises += [
        Line(model.name_of(one), remark=f"Observed {'not ' * negated}to occur.", source=Source(one))
        for one, negated in map(split_literal, scenario.observed)
    ]
    before = Line("Its point without the scenario", model.point(id), source=Source(id))
    note = "" if "fuzzy" in found else "It works on points only."
    steps = [Step("premises", "The scenario", note, [*premises, before]), *_point(model, id, scenario, found)]
    return steps + _fuzzy(model, id, scenario, found, level)


def _point(model: Model, id: str, scenario: Scenario, found: ScenarioResult) -> list[Step]:
    if "values" not in found:
        note = f"{OVER_TIME} Each step's value is P(it and all the evidence) / P(the evidence), by Bayes' rule."
        return [Step("point", "Over time", note, [Line("P(the evidence)", found["evidence_probability"])])]
    figure, chance, changed = found["values"][id], found["evidence_probability"], model.with_parts(scenario.set)
    if not (evidence := tuple(map(split_literal, scenario.observed))):
        if id not in model.formulas:
            return [Step("point", "The point", "", [Line(model.name_of(id), figure)])]
        return _in_scenario(point_steps(Logic(model, id), changed, figure), scenario, found["values"])
    steps, lines = [], [Line("P(the evidence)", chance), Line("It and the evidence", figure * chance)]
    note = "The run solved both on the trees' decision diagram, with a frequency kept as a factor."
    is_sum = id in model.formulas and model.formulas[id].kind == "sum" and model.is_frequency(id)
    if not is_sum and not any(model.is_frequency(one) for one, _ in evidence):
        for key, name, inputs, value in (
            ("evidence", "P(the evidence)", evidence, chance),
            ("both", "It and the evidence", ((id, False), *evidence), figure * chance),
        ):
            logic = Logic(model, _BOTH, added={_BOTH: Formula("and", tuple(dict.fromkeys(inputs)))})
            steps += as_part(point_steps(logic, changed, value, name)[1:], key, name)
        lines, note = [], ""
    rule = "it and the evidence / P(the evidence)"
    lines.append(worked(model.name_of(id), rule, number(figure * chance) / chance, figure))
    return [*steps, Step("point", "By Bayes' rule", note, lines)]


def _fuzzy(model: Model, id: str, scenario: Scenario, found: ScenarioResult, level: int) -> list[Step]:
    """Trace the fuzzy value, which is the study's with each event that is set or observed at one number."""
    stored = found.get("fuzzy", {})
    if id not in stored or len(set(stored[id]["support"])) == 1:
        return []
    observed = {one: float(not negated) for one, negated in map(split_literal, scenario.observed)}
    crisp = model.with_parts({**scenario.set, **observed})

    def cut_at(level: int, one: str) -> Ends | None:
        if one in stored:
            return stored[one]["cuts"][level][1], stored[one]["cuts"][level][2]
        if one in model.formulas:
            return None
        return (crisp[one], crisp[one]) if one in crisp else stored_cut(model, level, one)

    return fuzzy_steps(Logic(model, id), stored[id], level, cut_at)


def _in_scenario(steps: list[Step], scenario: Scenario, ids: Container[str]) -> list[Step]:
    """Make each input that has a value in the scenario lead to that value."""
    inputs = [
        replace(line, source=line.source and Source(line.source.id, scenario=scenario.id * (line.source.id in ids)))
        for line in steps[0].lines
    ]
    return [replace(steps[0], lines=inputs), *steps[1:]]

"""The steps to a result's value in a scenario."""

from collections.abc import Container
from dataclasses import replace

from engine.judgement.common_causes import shared_out
from engine.logic.formulas import Formula
from engine.study.schema import Scenario
from engine.study.values import split_literal
from engine.tracing.arithmetic import Line, Source, Step, number, worked
from engine.tracing.model import Model
from engine.tracing.results import OVER_TIME, point_steps
from engine.tracing.solving import Logic

# No id holds a space.
_BOTH = "with the evidence"


def scenario_steps(model: Model, id: str, scenario: Scenario) -> list[Step]:
    found, changed = model.results["scenarios"][scenario.id], _changed_by(model, scenario)
    premises = [
        Line(model.name_of(one), x, remark="Set by the scenario.", source=Source(one))
        for one, x in scenario.set.items()
    ]
    evidence = tuple(map(split_literal, scenario.observed))
    premises += [
        Line(model.name_of(one), remark=f"Observed {'not ' * negated}to occur.", source=Source(one))
        for one, negated in evidence
    ]
    before = Line("Its point without the scenario", model.point(id), source=Source(id))
    steps = [Step("premises", "The scenario", "It works on points only.", [*premises, before])]
    if "values" not in found:
        note = f"{OVER_TIME} Each step's value is P(it and all the evidence) / P(the evidence), by Bayes' rule."
        return [*steps, Step("point", "Over time", note, [Line("P(the evidence)", found["evidence_probability"])])]
    figure, chance = found["values"][id], found["evidence_probability"]
    if not evidence:
        if id not in model.formulas:
            return [*steps, Step("point", "The point", "", [Line(model.name_of(id), figure)])]
        return steps + _in_scenario(point_steps(Logic(model, id), changed, figure), scenario, found["values"])
    lines = [Line("P(the evidence)", chance), Line("It and the evidence", figure * chance)]
    note = "The run solved both on the trees' decision diagram, with a frequency kept as a factor."
    is_sum = id in model.formulas and model.formulas[id].kind == "sum" and "unit" in model.figures[id]
    if not is_sum and not any("unit" in model.figures.get(one, {}) for one, _ in evidence):
        for name, inputs, value in (
            ("P(the evidence)", evidence, chance),
            ("It and the evidence", ((id, False), *evidence), figure * chance),
        ):
            logic = Logic(model, _BOTH, added={_BOTH: Formula("and", tuple(dict.fromkeys(inputs)))})
            steps.append(replace(point_steps(logic, changed, value, name)[-1], key=f"part-{len(steps)}", title=name))
        lines, note = [], ""
    rule = "it and the evidence / P(the evidence)"
    lines.append(worked(model.name_of(id), rule, number(figure * chance) / chance, figure))
    return [*steps, Step("point", "By Bayes' rule", note, lines)]


def _changed_by(model: Model, scenario: Scenario) -> dict[str, float]:
    """The events that it sets. To set the members of a common-cause group moves their parts, which the logic reads."""
    members = {id: scenario.set.get(id, model.point(id)) for id in model.study.cause_of}
    parts = shared_out(model.study, {id: (value, 1 - value) for id, value in members.items()})
    return {**scenario.set, **{name: value for name, (value, _) in parts.items() if value != model.point(name)}}


def _in_scenario(steps: list[Step], scenario: Scenario, ids: Container[str]) -> list[Step]:
    """The inputs that have a value in the scenario lead to that."""
    inputs = [
        replace(line, source=line.source and Source(line.source.id, scenario=scenario.id * (line.source.id in ids)))
        for line in steps[0].lines
    ]
    return [replace(steps[0], lines=inputs), *steps[1:]]

"""The steps to the point, the fuzzy value and the value in a scenario of a gate, a threat, an outcome or a group."""

from collections.abc import Container, Mapping
from contextlib import suppress
from dataclasses import replace

from engine.judgement.events import shared_out
from engine.logic.formulas import LOWERS, Formula, written_directions
from engine.study.problems import listed
from engine.study.schema import Group, Scenario
from engine.study.values import split_literal
from engine.tracing.arithmetic import Line, Source, Step, number, total, worked, written
from engine.tracing.gates import MOST_INPUTS, Values, input_lines, lines_of
from engine.tracing.model import Model, integration_step, is_fuzzy, levels_shown
from engine.tracing.solving import Logic, TooLargeToTraceError

_ENDS = ("Lower end", "Upper end")
_MOST_NAMED = 8
_ELSEWHERE = "With the run’s bundle, “elicitree verify” repeats the whole calculation."
_OVER_TIME = (
    "The trees are solved at each time step. An event that changes has not occurred at the start, and then fails and "
    "is repaired at its rates, step by step. The states of all steps are carried exactly, which is too much to repeat "
    "by hand."
)

# No id holds a space.
_BOTH = "with the evidence"


def result_steps(model: Model, id: str, level: int) -> list[Step]:
    """Trace a result's point and, if it is fuzzy, its cuts and its fuzzy value. `level` is the cut asked for."""
    logic, value = Logic(model, id), model.figures[id]
    if id in model.study.cause_of:
        return _point_steps(logic, {}, None)
    if "point_bounds" in value:
        return _bounded(logic)
    steps = _point_steps(logic, {}, value["point"])
    if is_fuzzy(value):
        steps += [_cut_step(logic, one, title) for one, title in levels_shown(model.study.method, level).items()]
        steps.append(integration_step(value, model.study.method))
    return steps


def fixed_steps(model: Model, id: str, fixed: Mapping[str, float]) -> list[Step]:
    """Trace a result's point with some events fixed at 0 or 1."""
    return _point_steps(Logic(model, id, fixed), fixed, None)


def other_steps(model: Model, id: str) -> list[Step]:
    """Explain a result's Monte Carlo figures and its values over time, in words."""
    steps, sampling, timeline = [], model.results.get("monte_carlo"), model.results.get("timeline")
    if sampling and (sampled := sampling["results"].get(id)):
        note = (
            f"A separate calculation, of {sampling['samples']:,} samples from seed {sampling['seed']}. Each draws a "
            "value for every event that has a distribution or ratings, and goes through the same steps as the point. "
            "A percentile is the value below which that share of the samples lies. The samples are not kept, but the "
            "same seed gives them again."
        )
        lines = [
            Line("Mean", sampled["mean"], "Σ samples / their number"),
            Line("Standard error", sampled["standard_error"], "the samples' standard deviation / √(their number)"),
        ]
        steps.append(Step("monte-carlo", "By Monte Carlo", note, lines))
    if timeline and (values := timeline["values"].get(id)):
        lines = [Line("At the start", values[0]), Line("At its peak", max(values)), Line("At the end", values[-1])]
        steps.append(Step("over-time", "Over time", f"The steps above leave time out. {_OVER_TIME}", lines))
    return steps


def _point_steps(logic: Logic, changed: Values, figure: float | None, name: str = "") -> list[Step]:
    """List the inputs of the logic's top, and work it out. `figure` is what the run stored for it, if anything."""
    id, model = logic.top, logic.model
    name, inputs = name or model.name_of(id), logic.inputs_of(id)
    values: Values = {} if changed else {one: model.point(one) for one in inputs if model.is_stored(one)}
    lines = []
    with suppress(TooLargeToTraceError):
        values = logic.values(inputs, changed)
        lines = lines_of(logic, id, name, values, changed, figure)
    more = f"The first {MOST_INPUTS} of {len(inputs):,}. " if len(inputs) > MOST_INPUTS else ""
    steps = [
        Step(
            "inputs",
            "What goes in",
            f"{more}Follow a name to see where its value came from.",
            input_lines(logic, id, values, changed),
        )
    ]
    if lines and not lines[-1].is_unchecked:
        return [*steps, Step("point", "The point", _why_it_holds(logic), lines)]
    if figure is None:
        with suppress(TooLargeToTraceError):
            figure = float(logic.values([id], changed)[id])
    return [*steps, _unworked(logic, name, values, figure)]


def _why_it_holds(logic: Logic) -> str:
    if logic.formulas[logic.top].kind == "sum":
        return "These are frequencies, or cases that exclude each other, so they add up."
    if logic.shared_by(logic.pieces_of(logic.top)):
        return "Once the state of what they share is fixed, the inputs are independent. The cases add up exactly."
    return "No event lies under two of the inputs, so they are independent."


def _unworked(logic: Logic, name: str, values: Values, figure: float | None) -> Step:
    """Say why a point is not written out, with the limits that can still be checked by hand."""
    model, formula = logic.model, logic.formulas[logic.top]
    lines = [Line(name, figure, remark="" if figure is not None else "Too large to solve again for this page.")]
    if shared := logic.shared_by(logic.pieces_of(logic.top)):
        names = listed(map(model.name_of, shared), most=_MOST_NAMED)
        note = (
            f"Its inputs share {names}, so no product of their values gives this figure, and the cases are too "
            "much to write out. The run added them all up on a decision diagram."
        )
    else:
        note = "This is too long, or needs too many digits, to write out."
    if formula.kind in ("and", "or") and all(one in values for one, _ in formula.inputs):
        inputs = [1 - values[one] if negated else values[one] for one, negated in formula.inputs]
        note += " What can be checked by hand holds however the inputs depend on each other."
        if formula.kind == "or":
            lines.append(Line("It is at least", max(inputs), "the greatest input"))
            if len(inputs) <= MOST_INPUTS:
                lines.append(worked("It is at most", "the sum of the inputs", total(inputs)))
        # A frequency is a factor that can pass 1.
        elif not any(model.is_frequency(one) for one, _ in formula.inputs):
            lines.append(Line("It is at most", min(inputs), "the least input"))
    return Step("point", "The point", f"{note} {_ELSEWHERE}", lines)


def _bounded(logic: Logic) -> list[Step]:
    model, id = logic.model, logic.top
    values = {one: model.point(one) for one in logic.inputs_of(id) if model.is_stored(one)}
    low, high = model.figures[id]["point_bounds"]
    note = f"Its logic was too large to solve, so the run has only bounds, and no formula gives them. {_ELSEWHERE}"
    return [
        Step("inputs", "What goes in", "One without a value is not exact either.", input_lines(logic, id, values, {})),
        Step("point", "The point", note, [Line("It is at least", low), Line("It is at most", high)]),
    ]


def _cut_step(logic: Logic, level: int, title: str) -> Step:
    model, id = logic.model, logic.top
    stored = model.cut(id, level)
    note = "The least and the greatest value that it takes while each event stays within its own range at this level."
    if model.figures[id]["fuzzy"]["exact"]:
        for attempt in (_from_ends_of_inputs, _from_corners):
            with suppress(TooLargeToTraceError):
                how, lines = attempt(logic, level)
                if lines and not any(line.is_unchecked for line in lines):
                    return Step(f"cut-{level}", title, f"{note} {how}", lines, is_folded=True)
        note += f" Finding them is too long to write out. {_ELSEWHERE}"
    else:
        note = "Outer bounds: the search for the least and the greatest value was too large, and these enclose them."
    return Step(f"cut-{level}", title, note, list(map(Line, _ENDS, stored)), is_folded=True)


def _from_ends_of_inputs(logic: Logic, level: int) -> tuple[str, list[Line]]:
    """Work out a cut with the inputs all at their own ends. The stored figure shows whether they can be."""
    model, id = logic.model, logic.top
    formulas, inputs = logic.pieces_of(id), logic.inputs_of(id)
    ways = written_directions({one: logic.formulas[one] for one in formulas}, [id])
    if logic.shared_by(formulas) or not all(one in model.draws or model.is_stored(one) for one in inputs):
        return "", []
    cuts = {one: model.cut(one, level) for one in inputs}
    lines = [
        Line(model.name_of(one), remark=f"{written(low)} to {written(high)}", source=Source(one))
        for one, (low, high) in cuts.items()
        if low < high
    ]
    for side, name in enumerate(_ENDS):
        values = {one: ends[side ^ (ways[one] == LOWERS)] for one, ends in cuts.items()}
        lines += lines_of(logic, id, name, values, {}, model.cut(id, level)[side])
    is_summed_group = isinstance(model.study.elements[id], Group) and logic.formulas[id].kind == "sum"
    if is_summed_group and model.study.method.group_bounds == "sum":
        return "This study adds up the outcomes' own ends instead, which can be wider.", lines
    return "Each input is at the same end of its range, or at the opposite end if it must not occur.", lines


def _from_corners(logic: Logic, level: int) -> tuple[str, list[Line]]:
    """Work out a cut from the events' ends at which the result is least and greatest."""
    model, id = logic.model, logic.top
    varying = [one for one in logic.events if len(set(model.cut(one, level))) > 1]
    corners = [{one: float(values[0]) for one, values in corner.items()} for corner in logic.corners([level], {})]
    lines = [
        Line(
            model.name_of(one),
            remark=f"{written(corners[0][one])} for the lower end, {written(corners[1][one])} for the upper",
            source=Source(one),
        )
        for one in varying[:MOST_INPUTS]
    ]
    for name, corner, figure in zip(_ENDS, corners, model.cut(id, level), strict=True):
        values = logic.values(logic.inputs_of(id), corner)
        for one in logic.inputs_of(id)[:MOST_INPUTS]:
            if one in logic.formulas:
                label = f"{model.name_of(one)}, for the {name.lower()}"
                try:
                    below = logic.values(logic.inputs_of(one), corner)
                    *_, last = found = lines_of(logic, one, label, below, corner, values[one])
                    lines.append(last if len(found) == 1 and not last.is_unchecked else Line(label, values[one]))
                except TooLargeToTraceError:
                    lines.append(Line(label, values[one]))
        lines += lines_of(logic, id, name, values, corner, figure)
    how = (
        "An event has one value in all the places where it acts, so the inputs' own ends need not apply. "
        "Both ends were tried of each event that can raise and lower the result, and these are the extremes."
    )
    return how, lines


def scenario_steps(model: Model, id: str, scenario: Scenario) -> list[Step]:
    """Trace a result's value in a scenario."""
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
        note = f"{_OVER_TIME} Each step's value is P(it and all the evidence) / P(the evidence), by Bayes' rule."
        return [*steps, Step("point", "Over time", note, [Line("P(the evidence)", found["evidence_probability"])])]
    figure, chance = found["values"][id], found["evidence_probability"]
    if not evidence:
        if id not in model.formulas:
            return [*steps, Step("point", "The point", "", [Line(model.name_of(id), figure)])]
        return steps + _in_scenario(_point_steps(Logic(model, id), changed, figure), scenario, found["values"])
    lines = [Line("P(the evidence)", chance), Line("It and the evidence", figure * chance)]
    note = "The run solved both on the trees' decision diagram, with a frequency kept as a factor."
    is_sum = id in model.formulas and model.formulas[id].kind == "sum" and model.is_frequency(id)
    if not is_sum and not any(model.is_frequency(one) for one, _ in evidence):
        for name, inputs, value in (
            ("P(the evidence)", evidence, chance),
            ("It and the evidence", ((id, False), *evidence), figure * chance),
        ):
            logic = Logic(model, _BOTH, added={_BOTH: Formula("and", tuple(dict.fromkeys(inputs)))})
            steps.append(replace(_point_steps(logic, changed, value, name)[-1], key=f"part-{len(steps)}", title=name))
        lines, note = [], ""
    rule = "it and the evidence / P(the evidence)"
    lines.append(worked(model.name_of(id), rule, number(figure * chance) / chance, figure))
    return [*steps, Step("point", "By Bayes' rule", note, lines)]


def _changed_by(model: Model, scenario: Scenario) -> dict[str, float]:
    """Collect the events that a scenario sets, and the common-cause parts that move with them."""
    members = {id: scenario.set.get(id, model.point(id)) for id in model.study.cause_of}
    parts = shared_out(model.study, {id: (value, 1 - value) for id, value in members.items()})
    return {**scenario.set, **{name: value for name, (value, _) in parts.items() if value != model.point(name)}}


def _in_scenario(steps: list[Step], scenario: Scenario, ids: Container[str]) -> list[Step]:
    """Make each input that has a value in the scenario lead to that value."""
    inputs = [
        replace(line, source=line.source and Source(line.source.id, scenario=scenario.id * (line.source.id in ids)))
        for line in steps[0].lines
    ]
    return [replace(steps[0], lines=inputs), *steps[1:]]

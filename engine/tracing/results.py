"""The steps to the point and the fuzzy value of a gate, a threat, an outcome or a group, and to a barrier's worth."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from engine.logic.formulas import unassigned_of
from engine.study.problems import listed
from engine.study.schema import EventTree
from engine.tracing.arithmetic import Line, Source, Step, number, total, worked
from engine.tracing.gates import FROM_MEANS, MOST_INPUTS, Values, input_lines, lines_of
from engine.tracing.model import Model, is_fuzzy
from engine.tracing.proof_tests import cycle_steps
from engine.tracing.ranges import ELSEWHERE, fuzzy_steps
from engine.tracing.solving import Logic, TooLargeToTraceError

_MOST_NAMED = 8
OVER_TIME = (
    "The trees are solved at each time step. An event that changes has not occurred at the start, and then fails and "
    "is repaired at its rates, step by step. The states of all steps are carried exactly, which is too much to repeat "
    "by hand."
)
_TESTED_TOGETHER = (
    "Proof-tested events rise from each test to the next, so this is a mean over the test cycle. The inputs' own means "
    "give it only with a factor."
)


def result_steps(model: Model, id: str, level: int) -> list[Step]:
    """Trace a result's point and, if it is fuzzy, its cuts and its fuzzy value. `level` is the cut asked for."""
    logic, value = Logic(model, id), model.figures[id]
    if id in model.study.cause_of:
        return point_steps(logic, {}, None)
    if "point_bounds" in value:
        return _bounded(logic)
    steps = point_steps(logic, {}, value["point"])
    return steps + (fuzzy_steps(logic, value["fuzzy"], level) if is_fuzzy(value) else [])


def fixed_steps(model: Model, id: str, fixed: Mapping[str, float]) -> list[Step]:
    """Trace a result's point with some events fixed at 0 or 1."""
    return point_steps(Logic(model, id, fixed), fixed, None)


def barrier_steps(model: Model, id: str, barrier: str) -> list[Step]:
    """Trace a result's point with one of its barriers failed, and with it perfect."""
    worth, steps = model.by_id[id]["barriers"][barrier], []
    for name, state, figure in (("Failed", 1.0, worth["failed"]), ("Perfect", 0.0, worth["perfect"])):
        inputs, *rest = point_steps(Logic(model, id, [barrier]), {barrier: state}, figure, name)
        title = f"{name}: with the barrier's event at {state:g}"
        steps += as_part([replace(inputs, title=f"{name}: what goes in", is_folded=True), *rest], name.lower(), title)
    lines = [Line("As it stands", point := model.point(id), source=Source(id))]
    if point:
        lines += [
            worked("Factor if it failed", "failed / as it stands", number(worth["failed"]) / point),
            worked("Factor if it were perfect", "perfect / as it stands", number(worth["perfect"]) / point),
        ]
    return [*steps, Step("worth", "Beside the study's result", "", lines)]


def as_part(steps: list[Step], key: str, title: str) -> list[Step]:
    """Name the steps to a point as one of several calculations on a page."""
    return [
        replace(step, key=f"{key}-{step.key}", title=title if step.key == "point" else step.title) for step in steps
    ]


def unassigned_steps(model: Model, tree: EventTree, level: int) -> list[Step]:
    """Trace the value of a tree's branches that have no outcome."""
    id, start = unassigned_of(tree.id), tree.initiator or tree.id
    logic, value = Logic(model, id), model.figures[id]
    if "point_bounds" in value:
        return _bounded(logic)
    steps = point_steps(logic, {}, value["point"])
    ids = [start, *(outcome.id for outcome in tree.outcomes)]
    if all(map(model.is_stored, ids)):
        rest = number(model.point(start)) - total(map(model.point, ids[1:]))
        line = worked(model.name_of(id), "the start − Σ outcomes", rest, value["point"])
        if not line.is_unchecked:
            inputs = [Line(model.name_of(one), model.point(one), source=Source(one)) for one in ids]
            note = "The branches exclude each other, and together they make up the start."
            steps = [
                Step("inputs", "The start and its outcomes", "", inputs),
                Step("point", "The point", note, [line]),
            ]
    return steps + (fuzzy_steps(logic, value["fuzzy"], level) if is_fuzzy(value) else [])


def other_steps(model: Model, id: str) -> list[Step]:
    """Explain a result's Monte Carlo figures and its values over time, in words."""
    steps, sampling, timeline = [], model.results.get("monte_carlo"), model.results.get("timeline")
    if sampling and (sampled := sampling["results"].get(id)):
        has_posterior = not model.is_earlier and any(event.records for event in model.study.events)
        drawn = "a distribution or ratings" + ", and from the posterior of each that has records" * has_posterior
        note = (
            f"A separate calculation, of {sampling['samples']:,} samples from seed {sampling['seed']}. Each draws a "
            f"value for every event that has {drawn}, and goes through the same steps as the point. "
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
        steps.append(Step("over-time", "Over time", f"The steps above leave time out. {OVER_TIME}", lines))
    return steps


def point_steps(logic: Logic, changed: Values, figure: float | None, name: str = "") -> list[Step]:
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
        steps.append(Step("point", "The point", _why_it_holds(logic, lines), lines))
    else:
        if figure is None:
            with suppress(TooLargeToTraceError):
                figure = float(logic.values([id], changed)[id])
        steps.append(_unworked(logic, name, values, figure))
    return steps + (cycle_steps(logic, name, changed, figure) if logic.is_tied(id) else [])


def _why_it_holds(logic: Logic, lines: list[Line]) -> str:
    tested = ""
    if logic.is_tied(logic.top):
        has_factor = any(line.name.endswith(FROM_MEANS) for line in lines)
        tested = _TESTED_TOGETHER if has_factor else "Taking the mean over the test cycle changes none of these digits."
    if logic.formulas[logic.top].kind == "sum":
        return f"These are frequencies, or cases that exclude each other, so they add up. {tested}".strip()
    if tested:
        return tested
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
    note += " It is a mean over the cycle of its proof tests." * logic.is_tied(logic.top)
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
    return Step("point", "The point", f"{note} {ELSEWHERE}", lines)


def _bounded(logic: Logic) -> list[Step]:
    model, id = logic.model, logic.top
    values = {one: model.point(one) for one in logic.inputs_of(id) if model.is_stored(one)}
    low, high = model.figures[id]["point_bounds"]
    note = f"Its logic was too large to solve, so the run has only bounds, and no formula gives them. {ELSEWHERE}"
    return [
        Step("inputs", "What goes in", "One without a value is not exact either.", input_lines(logic, id, values, {})),
        Step("point", "The point", note, [Line("It is at least", low), Line("It is at most", high)]),
    ]

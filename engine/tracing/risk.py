"""The steps from a result to its verdicts, by its limits and on the risk matrix, and to expected losses."""

from collections.abc import Iterator
from typing import Literal

from engine.results import TotalLoss, Value
from engine.study.schema import Outcome
from engine.study.values import trapezoid
from engine.tracing.arithmetic import Line, Source, Step, number, total, worked, written
from engine.tracing.events import ends_of_cut, score_term
from engine.tracing.model import Model, integration_step, is_fuzzy, levels_shown

_RULE = "The worse of the point's verdict and the fuzzy value's counts."


def _judged(value: Value) -> Iterator[tuple[Literal["point", "fuzzy", "worst"], str, float]]:
    """Give the key, the name and the size of each figure that is judged."""
    yield "point", "Point", value["point"]
    if is_fuzzy(value):
        yield "fuzzy", "Fuzzy value", value["fuzzy"]["value"]
        yield "worst", "At worst", value["fuzzy"]["support"][1]


def verdict_steps(model: Model, id: str) -> list[Step]:
    """Trace a result's verdicts, if it has any."""
    result, steps = model.by_id[id], []
    if "verdict" in result:
        limits = dict(model.study.all_limits)[id]
        bands = ", ".join(f"{name} up to {written(limit, 12)}" for name, limit in limits if limit is not None)
        lines = [Line(name, x, remark=result["verdict"][key].capitalize()) for key, name, x in _judged(result)]
        note = f"It is {bands}, and intolerable above. A value at a limit is within it. {_RULE}"
        steps.append(Step("verdict", "The verdict", note, lines))
    if risk := result.get("risk"):
        matrix = model.study.matrix
        severity = next(one.name for one in matrix.severities if one.id == risk["severity"])
        words = {one.id: f"“{one.name}”, the band from {written(one.from_, 12)}" for one in matrix.likelihoods}
        lines = [
            Line(name, x, remark=f"{words[risk[key]['likelihood']]}: {risk[key]['verdict']}")
            for key, name, x in _judged(result)
        ]
        note = f"Its severity is “{severity}”. The matrix gives a verdict for that and each band. {_RULE}"
        steps.append(Step("matrix", "On the risk matrix", note, lines))
    return steps


def loss_steps(model: Model, outcome: Outcome, level: int) -> list[Step]:
    """Trace an outcome's expected loss."""
    result, method = model.by_id[outcome.id], model.study.method
    expected, shape = result["expected_loss"], trapezoid(outcome.loss or 0.0)
    score = method.score if method.score_on == "probability" and shape[0] < shape[3] else "peak"
    formula, loss = score_term(shape, score)
    lines = [
        Line(outcome.name, result["point"], source=Source(outcome.id)),
        worked(f"Its loss, in {outcome.loss_unit}", formula * (shape[0] < shape[3]), loss),
        worked("Expected loss", "value × loss", number(result["point"]) * loss.value, expected["point"]),
    ]
    steps = [Step("point", "The point", "", lines)]
    for one, title in levels_shown(method, level).items() if is_fuzzy(expected) else ():
        (alpha, *own), (_, *stored) = result["fuzzy"]["cuts"][one], expected["fuzzy"]["cuts"][one]
        lines = [
            worked(name, f"{name.lower()} × ({formula})", number(end) * term, figure)
            for (name, formula, term), end, figure in zip(ends_of_cut(shape, alpha), own, stored, strict=True)
        ]
        steps.append(Step(f"cut-{one}", title, "a, b, c and d are the corners of the loss.", lines, is_folded=True))
    return steps + _integrated(model, expected)


def total_loss_steps(model: Model, whole: TotalLoss, level: int) -> list[Step]:
    """Trace a total of expected losses."""
    parts = {id: model.by_id[id]["expected_loss"] for id in whole["outcomes"]}
    inputs = [Line(model.name_of(id), part["point"], source=Source(id, of="loss")) for id, part in parts.items()]
    point = worked("Expected loss", "their sum", total(part["point"] for part in parts.values()), whole["point"])
    steps = [Step("inputs", "Each outcome's expected loss", "", inputs), Step("point", "The point", "", [point])]
    for one, title in levels_shown(model.study.method, level).items() if is_fuzzy(whole) else ():
        lines, note = [], ""
        for column, name in enumerate(("Lower end", "Upper end"), start=1):
            summed = total(part["fuzzy"]["cuts"][one][column] for part in parts.values())
            figure = whole["fuzzy"]["cuts"][one][column]
            if (line := worked(name, "the sum of the outcomes' ends", summed, figure)).is_unchecked:
                bound = "It is at least" if column == 1 else "It is at most"
                lines += [Line(name, figure), worked(bound, "the sum of the outcomes' ends", summed)]
                note = (
                    "An event that raises one outcome lowers another, so they cannot all be at their ends at once. "
                    "The run searched the events' ends for the least and the greatest total."
                )
            else:
                lines.append(line)
        steps.append(Step(f"cut-{one}", title, note, lines, is_folded=True))
    return steps + _integrated(model, whole)


def _integrated(model: Model, result: Value) -> list[Step]:
    if "point_bounds" in result:
        return [Step("bounds", "Not exact", "These figures rest on upper bounds of outcomes that could not be solved.")]
    return [integration_step(result, model.study.method)] if is_fuzzy(result) else []

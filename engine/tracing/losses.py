"""The steps to an outcome's expected loss, and to the total."""

from engine.study.schema import Outcome
from engine.study.values import trapezoid
from engine.tracing.arithmetic import Line, Source, Step, number, total, worked
from engine.tracing.events import score_term
from engine.tracing.integration import integration_step, levels_shown
from engine.tracing.model import Figures, Model, is_fuzzy


def loss_steps(model: Model, outcome: Outcome, level: int) -> list[Step]:
    figures, method = model.figures[outcome.id], model.study.method
    expected, shape = figures["expected_loss"], trapezoid(outcome.loss or 0.0)
    score = method.score if method.score_on == "probability" and shape[0] < shape[3] else "peak"
    formula, loss = score_term(shape, score)
    lines = [
        Line(outcome.name, figures["point"], source=Source(outcome.id)),
        worked(f"Its loss, in {outcome.loss_unit}", formula * (shape[0] < shape[3]), loss),
        worked("Expected loss", "value × loss", number(figures["point"]) * loss.value, expected["point"]),
    ]
    steps = [Step("point", "The point", "", lines)]
    a, b, c, d = map(number, shape)
    for one, title in levels_shown(method, level).items() if is_fuzzy(expected) else ():
        (alpha, low, high), (_, *stored) = figures["fuzzy"]["cuts"][one], expected["fuzzy"]["cuts"][one]
        lines = [
            worked(
                "Lower end", "lower end × (a + α × (b − a))", number(low) * (a + number(alpha) * (b - a)), stored[0]
            ),
            worked(
                "Upper end",
                "upper end × (c + (1 − α) × (d − c))",
                number(high) * (c + (1 - number(alpha)) * (d - c)),
                stored[1],
            ),
        ]
        steps.append(Step(f"cut-{one}", title, "a, b, c and d are the corners of the loss.", lines, is_folded=True))
    return steps + _integrated(model, expected)


def total_loss_steps(model: Model, whole: Figures, level: int) -> list[Step]:
    parts = {id: model.figures[id]["expected_loss"] for id in whole["outcomes"]}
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


def _integrated(model: Model, figures: Figures) -> list[Step]:
    if "point_bounds" in figures:
        return [Step("bounds", "Not exact", "These figures rest on upper bounds of outcomes that could not be solved.")]
    return [integration_step(figures, model.study.method)] if is_fuzzy(figures) else []

"""The steps from a result to its verdicts, by its limits and on the risk matrix, and to expected losses."""

from engine.results import TotalLoss, Value
from engine.results.rule import JudgedFigure, Rule, judged_figures
from engine.study.schema import Outcome
from engine.study.units import frequency_factor, unit_of_sum
from engine.study.values import trapezoid
from engine.tracing.arithmetic import Line, Source, Step, number, scaled, total, worked, written
from engine.tracing.events import ends_of_cut, score_term
from engine.tracing.model import Model, integration_step, is_fuzzy, levels_shown

_NAMES: dict[JudgedFigure, str] = {"point": "Point", "fuzzy": "Fuzzy value", "worst": "Top of the range"}


def verdict_steps(model: Model, id: str, judged_by: str) -> list[Step]:
    """Trace a result's verdict by its limits, on the matrix and by the deciding figure, which `judged_by` names."""
    result, element, steps = model.by_id[id], model.study.elements[id], []
    rule = Rule(model.study, placed={one for one, own in model.results["outcomes"].items() if "risk" in own})
    figures = {key: x for key, x in judged_figures(result).items() if key == "point" or is_fuzzy(result)}
    if "verdict" in result:
        limits = dict(model.study.all_limits)[id]
        bands = ", ".join(f"{name} up to {written(limit, 12)}" for name, limit in limits if limit is not None)
        lines = [Line(_NAMES[key], x, remark=result["verdict"][key].capitalize()) for key, x in figures.items()]
        note = f"It is {bands}, and intolerable above. A value at a limit is within it."
        steps.append(Step("limits", "Against its limits", note, lines))
    if id in rule.placed:
        steps.append(_on_matrix(model, id, rule.placed[id][1], figures))
    elif isinstance(element, Outcome) and element.severity:
        what = f"a frequency {result['unit']}" if "unit" in result else "a probability"
        note = f"It is {what}, which this run could not place on a matrix {model.study.matrix.unit}."
        steps.append(Step("matrix", "Not on the risk matrix", f"{note} So the study is not fully judged."))
    return steps + ([_by_the_rule(model, id, rule, figures, judged_by)] if id in rule.ids else [])


def _on_matrix(model: Model, id: str, factor: float, figures: dict[JudgedFigure, float]) -> Step:
    matrix, risk = model.study.matrix, model.by_id[id]["risk"]
    severity = next(one.name for one in matrix.severities if one.id == risk["severity"])
    words = {one.id: f"“{one.name}”, the band from {written(one.from_, 12)}" for one in matrix.likelihoods}
    formula = f"converted to {matrix.unit}" * (factor != 1)
    lines = [
        worked(_NAMES[key], formula, scaled(x, factor), remark=f"{words[cell['likelihood']]}: {cell['verdict']}")
        for key, x in figures.items()
        if (cell := risk[key])
    ]
    note = f"Its severity is “{severity}”. The matrix gives a verdict for that and each band."
    return Step("matrix", "On the risk matrix", note, lines)


def _by_the_rule(model: Model, id: str, rule: Rule, figures: dict[JudgedFigure, float], judged_by: str) -> Step:
    """Set out the figures that count, each with the worse of its verdicts by the limits and on the matrix."""
    counted = {_NAMES[key]: figures[key] for key in rule.figures if key in figures} or {"Point": figures["point"]}
    notes = [f"This study is judged by {judged_by}."] * (len(figures) > 1)
    if id in rule.placed and "verdict" in model.by_id[id]:
        notes.append("Of its limits and the matrix, the worse counts.")
    if "timeline" in model.results and id in (peaks := rule.peaks_in(model.results["timeline"])):
        counted["Peak in the timeline"] = peaks[id]
        notes.append("Its peak in the timeline counts too.")
    lines = [Line(name, x, remark=rule.of_figure(id, x).capitalize()) for name, x in counted.items()]
    verdict = model.results["judged"].get(id)
    if not verdict and id in rule.half_judged:
        return Step("verdict", "It has no verdict", "It is within its limits, but the matrix might judge it worse.")
    verdict = verdict or "cannot be told"
    return Step("verdict", f"Its verdict: {verdict}", " ".join(notes), lines)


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
    units = [model.by_id[id].get("unit") for id in parts]
    scales = [frequency_factor(unit, unit_of_sum(units)) or 1.0 for unit in units]
    formula = "their sum" + ", each converted to a year" * (set(scales) != {1})
    points = (part["point"] for part in parts.values())
    point = worked("Expected loss", formula, total(map(scaled, points, scales)), whole["point"])
    steps = [Step("inputs", "Each outcome's expected loss", "", inputs), Step("point", "The point", "", [point])]
    for one, title in levels_shown(model.study.method, level).items() if is_fuzzy(whole) else ():
        lines, note = [], ""
        for column, name in enumerate(("Lower end", "Upper end"), start=1):
            summed = total(map(scaled, (part["fuzzy"]["cuts"][one][column] for part in parts.values()), scales))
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
    return [integration_step(result["fuzzy"], model.study.method)] if is_fuzzy(result) else []

"""The steps from a result to its verdicts, by its limits and on the risk matrix."""

from engine.results.rule import JudgedFigure, Rule, judged_figures
from engine.study.schema import Outcome
from engine.tracing.arithmetic import Line, Step, scaled, worked, written
from engine.tracing.model import Model, is_fuzzy

NAMES: dict[JudgedFigure, str] = {"point": "Point", "fuzzy": "Fuzzy value", "worst": "Top of the range"}


def verdict_steps(model: Model, id: str, judged_by: str) -> list[Step]:
    """Trace a result's verdict by its limits, on the matrix and by the deciding figure, which `judged_by` names."""
    result, element, steps = model.by_id[id], model.study.elements[id], []
    rule = Rule(model.study, placed={one for one, own in model.results["outcomes"].items() if "risk" in own})
    figures = {key: x for key, x in judged_figures(result).items() if key == "point" or is_fuzzy(result)}
    if "verdict" in result:
        limits = dict(model.study.all_limits)[id]
        bands = ", ".join(f"{name} up to {written(limit, 12)}" for name, limit in limits if limit is not None)
        lines = [Line(NAMES[key], x, remark=result["verdict"][key].capitalize()) for key, x in figures.items()]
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
        worked(NAMES[key], formula, scaled(x, factor), remark=f"{words[cell['likelihood']]}: {cell['verdict']}")
        for key, x in figures.items()
        if (cell := risk[key])
    ]
    note = f"Its severity is “{severity}”. The matrix gives a verdict for that and each band."
    return Step("matrix", "On the risk matrix", note, lines)


def _by_the_rule(model: Model, id: str, rule: Rule, figures: dict[JudgedFigure, float], judged_by: str) -> Step:
    """Set out the figures that count, each with the worse of its verdicts by the limits and on the matrix."""
    counted = {NAMES[key]: figures[key] for key in rule.figures if key in figures} or {"Point": figures["point"]}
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

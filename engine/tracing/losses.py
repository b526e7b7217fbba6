"""The steps to an outcome's expected loss, to a total and its curves, and to their verdicts."""

from collections.abc import Iterator, Mapping

from engine.results import ScenarioResult, TotalLoss, Value, expected_loss_of
from engine.results.loss_verdicts import LossCriterion, Reading, loss_criteria
from engine.results.rule import DECIDING, JudgedFigure, judged_figures
from engine.study.criteria import CurveLimits
from engine.study.losses import Reached, Share, Total, curve_key, total_key, totals_of
from engine.study.schema import Outcome
from engine.study.units import frequency_factor, unit_of_sum
from engine.study.values import trapezoid
from engine.tracing.arithmetic import Line, Source, Step, number, scaled, total, worked, written
from engine.tracing.events import ends_of_cut, score_term
from engine.tracing.gates import MOST_INPUTS
from engine.tracing.model import Model, integration_step, is_fuzzy, levels_shown
from engine.tracing.risk import NAMES

_MOST_STEPS = 40
_CURVES: dict[JudgedFigure, str] = {
    "point": "By the points",
    "fuzzy": "By the fuzzy values",
    "worst": "At the top of the ranges",
}
_AS_A_GROUP = (
    "Where the outcomes' sum is given apart, they are taken together as a group: they can overlap, or cannot all be "
    "at the ends of their ranges at once."
)


def loss_steps(model: Model, outcome: Outcome, unit: str, level: int) -> list[Step]:
    """Trace an outcome's expected loss of one unit."""
    result, method = model.by_id[outcome.id], model.study.method
    expected, shape = expected_loss_of(result, unit), trapezoid(outcome.all_losses[unit])
    score = method.score if method.score_on == "probability" and shape[0] < shape[3] else "peak"
    formula, loss = score_term(shape, score)
    lines = [
        Line(outcome.name, result["point"], source=Source(outcome.id)),
        worked(f"Its loss, in {unit}", formula * (shape[0] < shape[3]), loss),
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
    # An earlier release's outcomes have one loss each, and its totals do not name their unit.
    of = whole.get("loss_unit", "")
    parts = {id: expected_loss_of(model.by_id[id], of) for id in whole["outcomes"]}
    inputs = [Line(model.name_of(id), one["point"], source=Source(id, of="loss", unit=of)) for id, one in parts.items()]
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


def total_of(model: Model, whole: TotalLoss) -> Total:
    """Find what a total adds up. It must be of this release, which names its unit of loss."""
    return totals_of(model.study)[model.results["expected_loss"].index(whole)]


def total_verdict_steps(model: Model, whole: TotalLoss, judged_by: str) -> list[Step]:
    """Trace a total's verdict, if it has limits. `judged_by` names the deciding figure."""
    if "verdict" not in whole:
        return []
    criterion = loss_criteria(model.study)[total_key(total_of(model, whole).name)]
    limits, formula = criterion.limits_at(None) or (), "converted to a year" * (criterion.to_yearly != 1)
    bands = ", ".join(f"{name} up to {written(limit, 12)}" for name, limit in limits if limit is not None)
    lines = [
        worked(NAMES[key], formula, scaled(x, criterion.to_yearly), remark=whole["verdict"][key].capitalize())
        for key, x in judged_figures(whole).items()
        if key == "point" or is_fuzzy(whole)
    ]
    note = f"In {criterion.unit} it is {bands}, and intolerable above. A value at a limit is within it."
    return [Step("limits", "Against its limits", note, lines), _by_the_rule(model, criterion, judged_by)]


def curve_steps(model: Model, whole: TotalLoss, judged_by: str) -> list[Step]:
    """Trace each step of a total's curves, with what the lines allow there, and the verdict."""
    own = total_of(model, whole)
    criterion = loss_criteria(model.study).get(curve_key(own.name))
    inputs = [
        Line(
            model.name_of(share.outcome),
            model.point(share.outcome),
            remark=_loss_in_words(share),
            source=Source(share.outcome),
        )
        for share in own.shares
    ]
    steps = [Step("inputs", "The outcomes with such a loss", "A step adds up those with at least its loss.", inputs)]
    steps += [_curve(model, whole, own, criterion, one) for one in _CURVES if one == "point" or is_fuzzy(whole)]
    return steps + ([_by_the_rule(model, criterion, judged_by)] if criterion else [])


def _loss_in_words(share: Share) -> str:
    if share.loss[0] == share.loss[3]:
        return f"Its loss is {written(share.point)}."
    point, fuzzy, top = (written(share.figure(one)) for one in _CURVES)
    corners = ", ".join(map(written, share.loss))
    return f"Its loss has the point {point}, the fuzzy value {fuzzy} (the mean of {corners}) and the top {top}."


def _curve(model: Model, whole: TotalLoss, own: Total, criterion: LossCriterion | None, figure: JudgedFigure) -> Step:
    totals, lines, is_summed = model.results["expected_loss"], list[Line](), True
    readings = {one.loss: one for one in criterion.readings(totals, figure)} if criterion else {}
    gravest = criterion.deciding(totals, [figure]) if criterion else None
    steps = list(zip(own.steps(figure), whole["curves"][figure], strict=True))
    figures = {id: judged_figures(model.by_id[id])[figure] for id in own.outcomes}
    for place, ((loss, reached), (_, value)) in enumerate(steps):
        if place < _MOST_STEPS or (gravest and loss == gravest.loss):
            of_step = _step_lines(loss, reached, figures, value)
            is_summed &= len(of_step) == 1
            lines += of_step
            if criterion and own.about.curve_limits and loss in readings:
                lines += _against_lines(own.about.curve_limits, readings[loss], value, criterion.to_yearly)
    notes = [
        f"The first {_MOST_STEPS} of {len(steps):,} steps, and the gravest." * (len(steps) > _MOST_STEPS),
        "Each outcome's value and its loss are both taken so." * (figure != "point"),
        _AS_A_GROUP * (not is_summed),
    ]
    is_folded = is_fuzzy(whole) and figure not in DECIDING[model.study.method.judge_by]
    return Step(figure, _CURVES[figure], " ".join(filter(None, notes)), lines, is_folded)


def _step_lines(loss: float, reached: Reached, figures: Mapping[str, float], value: float) -> list[Line]:
    name, formula = f"A loss of {written(loss)} or more", "the sum of the outcomes with at least this loss"
    if len(reached.scales) > MOST_INPUTS:
        return [Line(name, value, f"{len(reached.scales):,} outcomes together")]
    summed = total(scaled(figures[id], scale) for id, scale in reached.scales)
    line = worked(name, formula * (len(reached.scales) > 1), summed, value)
    return [Line(name, value), worked("Its outcomes' sum", "", summed)] if line.is_unchecked else [line]


def _against_lines(lines: CurveLimits, reading: Reading, value: float, to_yearly: float) -> Iterator[Line]:
    loss = reading.loss or 1.0
    if to_yearly != 1:
        yield worked("In a year", "converted to a year", scaled(value, to_yearly))
    for name, line in (("acceptable", lines.acceptable), ("tolerable", lines.tolerable)):
        if line:
            allowed = number(line.frequency) * (number(line.loss) / loss) ** line.slope
            formula = "the line's frequency × (its loss / this loss)^slope"
            yield worked(f"The {name} line at {written(loss)}", formula, allowed, line.allows(loss))
    yield Line(f"The step at {written(loss)}", remark=reading.verdict.capitalize())


def _by_the_rule(model: Model, criterion: LossCriterion, judged_by: str) -> Step:
    """Set out the figures that count. Of a curve, those are its gravest steps."""
    totals, deciding = model.results["expected_loss"], DECIDING[model.study.method.judge_by]
    has_range = is_fuzzy(totals[criterion.place])
    counted = {NAMES[one]: criterion.deciding(totals, [one]) for one in (deciding if has_range else DECIDING["point"])}
    notes = [f"This study is judged by {judged_by}."] * has_range
    if criterion.is_curve and (lines := criterion.total.about.curve_limits):
        notes.append("A step at a line is within it, and the worst step counts.")
        notes += [f"A step below a loss of {written(lines.from_)} is acceptable."] * bool(lines.from_)
    if "timeline" in model.results and (course := criterion.course(model.results["timeline"]["values"], deciding)):
        counted["Peak in the timeline"] = course.peak
        notes.append("Its peak in the timeline counts too.")
    verdict = model.results["judged"].get(criterion.key) or "cannot be told"
    shown = [_reading_line(name, one) for name, one in counted.items() if one]
    return Step("verdict", f"Its verdict: {verdict}", " ".join(notes), shown)


def _reading_line(name: str, reading: Reading) -> Line:
    where = f", at a loss of {written(reading.loss)} or more" if reading.loss else ""
    return Line(name + where, reading.value, remark=reading.verdict.capitalize())


def scenario_loss_steps(model: Model, criterion: LossCriterion, id: str, scenario: ScenarioResult) -> list[Step]:
    """Trace the point of a judged total, or of a curve's gravest step, in a scenario without times."""
    if not (courses := criterion.in_scenario(model.results, scenario, DECIDING[model.study.method.judge_by])):
        return []
    course, points = courses[1], scenario["values"]
    inputs = [Line(model.name_of(one), points[one], source=Source(one, scenario=id)) for one, _ in course.weights]
    terms = (scaled(points[one], by) if course.loss else number(points[one]) * by for one, by in course.weights)
    name = f"A loss of {written(course.loss)} or more" if course.loss else "Expected loss"
    formula = ("their sum" if course.loss else "Σ value × loss") + ", in a year" * (criterion.to_yearly != 1)
    lines = [worked(name, formula, total(terms), course.peak.value)]
    if (fuzzy := scenario.get("fuzzy", {}).get(criterion.key)) and len(set(fuzzy["support"])) > 1:
        remark = "Searched over the events' ranges, as in the study itself."
        lines += [Line(NAMES[one], x, remark=remark) for one, x in criterion.fuzzy_figures(fuzzy).items()]
    lines += [Line(f"{kind.capitalize()} up to", limit) for kind, limit in course.limits if limit is not None]
    verdict = scenario["judged"].get(criterion.key)
    note = "" if verdict == course.peak.verdict else "The point alone does not give it."
    return [
        Step("inputs", "Each outcome in the scenario", "", inputs),
        Step("point", "Against its limits", "", lines),
        Step("verdict", f"Its verdict: {verdict or 'cannot be told'}", note),
    ]

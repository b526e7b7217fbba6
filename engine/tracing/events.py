"""The steps from an event's source to its point, its cuts and the panel's span."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from engine.judgement.events import rated_point
from engine.judgement.pooling import rating_shape
from engine.results import EventResult, before_factor
from engine.study.events import Event
from engine.study.schema import Method
from engine.study.scores import score
from engine.study.sources.masses import mass_weights, points_alone
from engine.study.values import trapezoid
from engine.time_units import usual_name
from engine.tracing import records
from engine.tracing.arithmetic import Line, Step, Term, applied, number, worked
from engine.tracing.model import Model, Names, integration_step, is_fuzzy, levels_shown
from engine.tracing.panel import mass_steps, pooling_steps, weights_of

# A function of one value: its formula, and that with the value filled in.
Rule = Callable[[float], tuple[str, Term]]


def event_steps(model: Model, event: Event, names: Names, level: int) -> list[Step]:
    """Trace an event. Pooled results start at the pooled shape, or at belief and plausibility."""
    every, method = model.results["events"], model.study.method
    if event.same_as:
        return _factor_steps(model, event, every[event.same_as], level)
    result = before_factor(every[event.id])
    steps = []
    if not model.results.get("pooled"):
        steps += pooling_steps(model, event, names) if event.ratings else []
        steps += mass_steps(model, event, names) if event.masses else []
    shape, lines = _shape(event, result)
    rule = _rule(event, method)
    update = records.update_of(model, event) if event.records else None
    if "belief" in result:
        lines.append(_midway(_name_of_point(event), shape[0], shape[3], result.get("prior", result["point"])))
    else:
        lines += _point(event, method, shape, rule, _name_of_point(event), result.get("prior", result["point"]))
    if update:
        steps.append(records.tally_step(update))
        lines.append(records.updated(update, "Point, with the records", result["prior"], result["point"]))
    if update or any(line.numbers for line in lines):
        steps.append(Step("point", "The point", _symbols(model, event, shape), lines))
    if is_fuzzy(result):
        steps += _cut_steps(model, event, shape, update, level)
        steps += [integration_step(result["fuzzy"], method)] if event.factor is None else []
    return steps + _span_steps(model, event, names, update) + _factor_steps(model, event, result, level)


def _factor_steps(model: Model, event: Event, before: EventResult, level: int) -> list[Step]:
    """Multiply the figures of an event's source, or of the event that it is the same as, by its factor."""
    if (factor := event.factor) is None:
        return []
    after, method = model.results["events"][event.id], model.study.method

    def times(name: str, x: float, figure: float) -> Line:
        if (product := number(x) * factor).value > 1 and not event.is_frequency:
            return Line(name, figure, remark="x × factor is above 1, so it is capped.")
        return worked(name, "x × factor", product, figure)

    lines = [times("Point", before["point"], after["point"])]
    for one in levels_shown(method, level) if is_fuzzy(before) else ():
        (alpha, *ends), (_, *products) = (own["fuzzy"]["cuts"][one] for own in (before, after))
        lines += map(times, (f"{end} end at α = {alpha:g}" for end in ("Lower", "Upper")), ends, products)
    if (span := before.get("panel_span")) and span[0] != span[1]:
        lines += map(times, ("Lowest answer", "Highest answer"), span, after["panel_span"])
    note = f"x is each figure {f'of {model.name_of(event.same_as)}' if event.same_as else 'so far'}."
    return [Step("factor", "The factor", note, lines), *([integration_step(after["fuzzy"], method)] * is_fuzzy(after))]


def _name_of_point(event: Event) -> str:
    if event.records:
        return "Point before the records, x"
    return "Point" if event.factor is None else "Point before the factor"


def _symbols(model: Model, event: Event, shape: Sequence[float]) -> str:
    if event.rate is None:
        return "a, b, c and d are the four corners of its shape." * (event.masses is None and shape[0] < shape[3])
    unit = usual_name(model.study.time_unit)
    symbols = f"λ is the failure rate, μ the repair rate, τ the test interval and t the mission time, in {unit}s."
    if event.id not in model.timings:
        return symbols
    return f"{symbols} This is its mean from one test to the next. The trees follow it as it rises between them."


def _shape(event: Event, result: EventResult) -> tuple[Sequence[float], list[Line]]:
    """Give an event's four corners before any conversion, and how error factors gave them."""
    if "aggregate" in result:
        return result["aggregate"], []
    if "belief" in result:
        return [result["belief"]] * 2 + [result["plausibility"]] * 2, []
    a, b, c, d = trapezoid(next(x for x in (event.rate, event.frequency, event.probability) if x is not None))
    if not event.error_factors:
        return (a, b, c, d), []
    low, high = number(a) / event.error_factors[0], number(d) * event.error_factors[1]
    is_capped = event.probability is not None and high.value > 1
    lines = [
        worked("a", "value / lower error factor", low),
        worked("d", "value × upper error factor", high, remark="Capped at 1." * is_capped),
    ]
    return (low.value, b, c, 1.0 if is_capped else high.value), lines


def _rule(event: Event, method: Method) -> Rule | None:
    """Choose what turns a rate or a rating into a probability, if anything does."""
    if event.rate is not None:
        return lambda rate: _failed(number(rate), event)
    if event.ratings is None:
        return None
    if event.range:
        low, high = event.range
        return lambda m: ("low × (high / low)^M", number(low) * (number(high) / low) ** m)
    return _onisawa if method.conversion == "onisawa" else None


def _onisawa(m: float) -> tuple[str, Term]:
    if m == 0 or 1 - m <= 1e-12:
        return "Onisawa's conversion keeps 0 and 1", number(round(m))
    k = number(2.301) * ((1 - number(m)) / m) ** (number(1) / 3)
    return "10^(−2.301 × ((1 − M) / M)^(1/3)), Onisawa's conversion", number(10) ** -k


def _failed(rate: Term, event: Event) -> tuple[str, Term]:
    """Give the chance that a component with this failure rate is down."""
    if event.test_interval is not None:
        return "λ × τ / 2", rate * event.test_interval / 2
    if not event.repair_rate:
        exposure = rate * (event.mission_time or 0.0)
        if exposure.value < 1e-6:
            return "λ × t, which equals 1 − exp(−λ × t) to six digits here", exposure
        return "1 − exp(−λ × t)", 1 - applied("exp", -exposure)
    both = rate + event.repair_rate
    if event.mission_time is None:
        return "λ / (λ + μ)", rate / both
    return "λ / (λ + μ) × (1 − exp(−(λ + μ) × t))", rate / both * (1 - applied("exp", -(both * event.mission_time)))


def score_term(shape: Sequence[float], name: str) -> tuple[str, Term]:
    """Reduce a shape to one number by the named score, and give the formula too."""
    a, b, c, d = map(number, shape)
    if name == "peak":
        return "(b + c) / 2, the peak", b if shape[1] == shape[2] else (b + c) / 2
    if name == "total-integral":
        return "(a + b + c + d) / 4, the total integral", (a + b + c + d) / 4
    if name == "left-right":
        one = number(1)
        return "(d / (1 + d − c) + b / (1 + b − a)) / 2, the left-right score", (
            d / (one + d - c) + b / (one + b - a)
        ) / 2
    if shape[1] == shape[2] or shape[0] == shape[3]:
        return "(a + b + d) / 3, the centroid of a triangle", (a + b + d) / 3
    term = (a + b + c + d - (d * c - a * b) / (d + c - a - b)) / 3
    return "(a + b + c + d − (d × c − a × b) / (d + c − a − b)) / 3, the centroid", term


def ends_of_cut(shape: Sequence[float], alpha: float) -> list[tuple[str, str, Term]]:
    """Give the name, the formula and the term of each end of a shape's cut."""
    a, b, c, d = map(number, shape)
    return [
        ("Lower end", "a + α × (b − a)", a + number(alpha) * (b - a)),
        ("Upper end", "c + (1 − α) × (d − c)", c + (1 - number(alpha)) * (d - c)),
    ]


def _converted(shape: Sequence[float], rule: Rule) -> list[Line]:
    return [worked(f"{corner}, converted", *rule(x)) for corner, x in zip("abcd", shape, strict=True)]


def _midway(name: str, belief: float, plausibility: float, figure: float) -> Line:
    return worked(name, "(belief + plausibility) / 2", (number(belief) + plausibility) / 2, figure)


def _point(
    event: Event, method: Method, shape: Sequence[float], rule: Rule | None, name: str, point: float, of: str = ""
) -> list[Line]:
    """Work out the point of a shape. `of` starts the names of the lines before the last."""
    if method.score_on == "probability" and shape[0] < shape[3]:
        lines = [replace(line, name=of + line.name) for line in _converted(shape, rule)] if rule else []
        return [*lines, worked(name, *score_term([line.value or 0.0 for line in lines] or shape, method.score), point)]
    if event.ratings is None:
        return [worked(name, *(rule(shape[1]) if rule else score_term(shape, "peak")), point)]
    m = score((shape[0], shape[1], shape[2], shape[3]), method.score)
    scored = worked(f"{of}score, M" if of else "Score, M", *score_term(shape, method.score), m)
    return [scored, worked(name, *rule(m), point) if rule else Line(name, point, "M, with no conversion")]


def _cut_steps(
    model: Model, event: Event, shape: Sequence[float], update: records.Update | None, level: int
) -> Iterator[Step]:
    method, fuzzy = model.study.method, before_factor(model.results["events"][event.id])["fuzzy"]
    moves: Sequence[float | None] = (None, None)
    if update and not update.is_plain:
        before = [term.value for _, _, _, term in _ends(event, method, shape, 0.0)]
        step, moves = records.scatter_step(update, before)
        yield step
    for one, title in levels_shown(method, level).items():
        (alpha, *stored), lines = fuzzy["cuts"][one], []
        for side, (first, name, formula, term) in enumerate(_ends(event, method, shape, alpha)):
            lines += first
            if update:
                lines.append(worked(f"{name} before the records, x", formula, term))
                lines += records.cut_end(update, side, alpha, term.value, moves[side], stored[side])
            else:
                lines.append(worked(name, formula, term, stored[side]))
        yield Step(f"cut-{one}", title, "", lines, is_folded=True)


def _ends(
    event: Event, method: Method, shape: Sequence[float], alpha: float
) -> Iterator[tuple[list[Line], str, str, Term]]:
    """Give each end of a cut before any records: the lines that lead up to it, its name, its formula and its term."""
    rule, lines = _rule(event, method), []
    if rule and event.ratings and method.convert == "corners":
        lines = _converted(shape, rule)
        shape, rule = [line.value or 0.0 for line in lines], None
    for name, formula, term in ends_of_cut(shape, alpha):
        if rule:
            lines = [worked(f"{name}, {'as a rate' if event.ratings is None else 'on the scale'}", formula, term)]
            formula, term = rule(term.value)
        yield lines, name, formula, term
        lines = []


def _span_steps(model: Model, event: Event, names: Names, update: records.Update | None) -> list[Step]:
    """Work out the points that the lowest and the highest answer would give alone, if they differ."""
    span = before_factor(model.results["events"][event.id]).get("panel_span")
    if not span or span[0] == span[1]:
        return []
    points, lines = _points_alone(model, event), []
    for end, choose, figure in zip(("Lowest", "Highest"), (min, max), span, strict=True):
        expert = choose(points, key=points.__getitem__)
        name = f"{end} answer" + " before the records, x" * bool(update)
        *before, last = _alone(model, event, expert, name, points[expert] if update else figure, f"{end} answer: ")
        lines += [*before, replace(last, remark=last.remark or f"Given by {names.get(expert, expert)}.")]
        if update:
            lines.append(records.updated(update, f"{end} answer", points[expert], figure))
    note = "The least and the greatest point that one answer which counts would give alone. It sets no verdict."
    return [Step("panel-span", "The panel's span", note, lines)]


def _points_alone(model: Model, event: Event) -> dict[str, float]:
    study, weights = model.study, weights_of(model.results)
    if event.ratings is None:
        return dict(zip(mass_weights(event, study, weights), points_alone(event, study, weights), strict=True))
    experts = model.results["events"][event.id]["shares"]
    shapes = {id: rating_shape(event.ratings[id], study.terms, study.method, event.range) for id in experts}
    return {id: rated_point(shape, study.method, event.range) for id, shape in shapes.items() if shape}


def _alone(model: Model, event: Event, expert: str, name: str, point: float, of: str) -> list[Line]:
    study, method = model.study, model.study.method
    if event.ratings and (shape := rating_shape(event.ratings[expert], study.terms, method, event.range)):
        return _point(event, method, shape, _rule(event, method), name, point, of)
    mass = (event.masses or {})[expert]
    formula, yes, no = "(occurs + 1 − does not) / 2", number(mass.occurs), number(mass.does_not)
    if method.combination != "average" and (trust := mass_weights(event, study, {})[expert]) != 1:
        formula, yes, no = f"{formula}, each times the reliability", yes * trust, no * trust
    return [worked(name, formula, (yes + 1 - no) / 2, point)]

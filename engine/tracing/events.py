"""The steps from an event's source to its point and its cuts."""

from collections.abc import Callable, Iterator, Sequence

from engine.judgement.records import tally_of
from engine.results import EventResult
from engine.study.events import Event
from engine.study.schema import Method
from engine.study.values import trapezoid
from engine.time_units import usual_name
from engine.tracing.arithmetic import Line, Step, Term, applied, number, worked
from engine.tracing.model import Model, Names, integration_step, is_fuzzy, levels_shown
from engine.tracing.panel import mass_step, pooling_steps

# A function of one value: its formula, and that with the value filled in.
Rule = Callable[[float], tuple[str, Term]]


def event_steps(model: Model, event: Event, names: Names, level: int) -> list[Step]:
    """Trace an event. Pooled results start at the pooled shape, or at belief and plausibility."""
    result, method = model.results["events"][event.id], model.study.method
    if event.same_as:
        return []
    steps = []
    if not model.results.get("pooled"):
        steps += pooling_steps(model, event, names) if event.ratings else []
        steps += [mass_step(model, event)] if event.masses else []
    shape, lines = _shape(event, result)
    rule = _rule(event, method)
    lines += _point(event, result, method, shape, rule)
    if event.records:
        lines.append(_updated("Point, with the records", event, result["prior"], result["point"]))
    if any(line.numbers for line in lines):
        steps.append(Step("point", "The point", _symbols(event, model.study.time_unit), lines))
    if is_fuzzy(result):
        for one, title in levels_shown(method, level).items():
            ends = _cut(event, method, shape, rule, result["fuzzy"]["cuts"][one])
            steps.append(Step(f"cut-{one}", title, "", list(ends), is_folded=True))
        steps.append(integration_step(result, method))
    return steps


def _symbols(event: Event, time_unit: str) -> str:
    if event.rate is not None:
        unit = usual_name(time_unit)
        return f"λ is the failure rate, μ the repair rate, τ the test interval and t the mission time, in {unit}s."
    return "a, b, c and d are the four corners of its shape."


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


def _point(event: Event, result: EventResult, method: Method, shape: Sequence[float], rule: Rule | None) -> list[Line]:
    name, point = ("Point, before the records", result["prior"]) if event.records else ("Point", result["point"])
    if "belief" in result:
        return [worked(name, "(belief + plausibility) / 2", (number(shape[0]) + shape[3]) / 2, point)]
    if method.score_on == "probability" and shape[0] < shape[3]:
        lines = _converted(shape, rule) if rule else []
        return [*lines, worked(name, *score_term([line.value or 0.0 for line in lines] or shape, method.score), point)]
    if event.ratings is None:
        return [worked(name, *(rule(shape[1]) if rule else score_term(shape, "peak")), point)]
    score = worked("Score, M", *score_term(shape, method.score), result["score"])
    return [score, worked(name, *rule(result["score"]), point) if rule else Line(name, point, "M, with no conversion")]


def _cut(event: Event, method: Method, shape: Sequence[float], rule: Rule | None, cut: list[float]) -> Iterator[Line]:
    """Work out both ends of one cut."""
    alpha, *stored = cut
    if rule and event.ratings and method.convert == "corners":
        corners = _converted(shape, rule)
        yield from corners
        shape, rule = [line.value or 0.0 for line in corners], None
    for (name, formula, term), figure in zip(ends_of_cut(shape, alpha), stored, strict=True):
        if rule:
            yield worked(f"{name}, {'as a rate' if event.ratings is None else 'on the scale'}", formula, term)
            formula, term = rule(term.value)
        if event.records:
            yield worked(f"{name}, before the records", formula, term)
            yield _updated(name, event, term.value, figure)
        else:
            yield worked(name, formula, term, figure)


def _updated(name: str, event: Event, prior: float, figure: float) -> Line:
    """Work out a figure from its prior and the event's records."""
    tally, weight = tally_of(event), number(event.prior_weight or 0.0)
    term = (weight * prior + tally.count) / (weight + tally.out_of) if tally.out_of else number(prior)
    return worked(name, "(prior weight × x + Σ counts) / (prior weight + Σ demands or exposure)", term, figure)

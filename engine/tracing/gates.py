"""A gate, a path or a sum, worked out from the values of its inputs."""

import itertools
import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from engine.logic.formulas import Formula
from engine.study.problems import listed
from engine.tracing.arithmetic import Line, Source, Term, number, product, scaled, total, worked, written
from engine.tracing.solving import Logic, TooLargeToTraceError, scales_of

MOST_INPUTS = 200
_MOST_SHARED = 4
_MOST_COMBINATIONS = 26
_MOST_LINES = 400
# Below this, 1 − Π(1 − p) leaves a ten-digit calculator too few digits.
_SMALL = 1e-4
MOST_MOMENTS = 24
FROM_MEANS = ", from the means"
# A factor this near to 1 does not show in six digits.
_NO_FACTOR = 1e-6
# Twice the error that the run allows itself in a mean over a long test cycle.
_LONG_CYCLE_ERROR = 2e-3

Values = Mapping[str, float]


def input_lines(logic: Logic, id: str, values: Values, changed: Values) -> list[Line]:
    """List the named inputs with their values. Each leads to its own working, under the same constants."""
    fixed = tuple((one, value) for one, value in changed.items() if one in logic.fixed)
    lines = []
    for one in logic.inputs_of(id)[:MOST_INPUTS]:
        source = Source(one, fixed if one in logic.formulas else ()) if one not in logic.model.draws else None
        remark = "Fixed here." if one in logic.fixed else logic.model.unit_of(one)
        if one in logic.model.study.cause_of and not remark:
            remark, source = "Any of its common-cause parts.", Source(one, fixed, of="parts")
        lines.append(Line(logic.model.name_of(one), values.get(one), remark=remark, source=source))
    return lines


def lines_of(logic: Logic, id: str, name: str, values: Values, changed: Values, figure: float | None) -> list[Line]:
    """Work out `id`, in the last line, from the `values` that its named inputs have when the events are `changed`."""
    formula = logic.formulas[id]
    inputs = logic.inputs_of(id)
    if len(inputs) > MOST_INPUTS:
        raise TooLargeToTraceError
    if formula.kind == "sum":
        lines, terms = [], []
        for one, _ in formula.inputs:
            if one not in inputs:
                lines += lines_of(logic, one, logic.model.name_of(one), values, changed, None)
                if len(lines) > _MOST_LINES:
                    raise TooLargeToTraceError
            terms.append(values[one] if one in inputs else lines[-1].value or 0.0)
        words = "their sum" + ", with each converted to per year" * bool(formula.scales)
        return [*lines, worked(name, words, total(map(scaled, terms, scales_of(formula))), figure)]
    if logic.is_tied(id):
        lines = _from_means(logic, id, name + FROM_MEANS, values, changed, None)
        if rest := _tested_together(logic, id, name, lines[-1].value or 0.0, changed, figure):
            return lines + rest
    return _from_means(logic, id, name, values, changed, figure)


def _from_means(logic: Logic, id: str, name: str, values: Values, changed: Values, figure: float | None) -> list[Line]:
    if shared := logic.shared_by(logic.pieces_of(id)):
        return _by_cases(logic, id, name, logic.as_modules(id, shared), changed, figure)
    return _independent(logic, id, name, values, figure)


def _tested_together(
    logic: Logic, id: str, name: str, plain: float, changed: Values, figure: float | None
) -> list[Line]:
    """Lead from the `plain` value that the inputs' means give to the mean over time. Nothing if they are the same."""
    if not plain:
        return []
    with suppress(TooLargeToTraceError):
        factor = _factor(logic, id, f"{name}: factor from testing together", plain, changed)
        last = worked(name, "from the means × that factor", number(plain) * (factor.value or 0.0), figure)
        if not last.is_unchecked:
            return [factor, last] if abs((factor.value or 0.0) - 1) > _NO_FACTOR else []
        if not math.isclose(plain * (factor.value or 0.0), last.value or 0.0, rel_tol=_LONG_CYCLE_ERROR):
            return [last]
    if figure is None:
        raise TooLargeToTraceError
    remark = f"The cycle is too long to repeat here. The run's mean is {written(figure / plain, 4)} times that value."
    return [Line(name, figure, "its mean over the test cycle", remark=remark)]


def _factor(logic: Logic, id: str, name: str, plain: float, changed: Values) -> Line:
    if n := _channels_in_step(logic, id, changed):
        remark = "So two equal channels come to (λτ)² / 3, and three to (λτ)³ / 4."
        term = number(2) ** n / (number(n) + 1)
        return worked(name, "2ⁿ / (n + 1), for n events that are tested at the same times", term, remark=remark)
    values, weights = logic.at_moments([id], changed)[id], logic.moments.weights
    if len(weights) > MOST_MOMENTS:
        formula = f"its mean over {len(weights):,} moments of the test cycle / from the means"
        return Line(name, float(values @ weights) / plain, formula, remark="Too many moments to write out.")
    mean = total(number(weight) * value for weight, value in zip(weights.tolist(), values.tolist(), strict=True))
    return worked(name, "Σ weight × its value at each moment of the test cycle / from the means", mean / plain)


def _channels_in_step(logic: Logic, id: str, changed: Values) -> int:
    """Count the tested inputs of a product, if all are events that start from 0 at the same times. Otherwise give 0."""
    model, formula = logic.model, logic.formulas[id]
    tested = {(one, negated) for one, negated in formula.inputs if logic.count_tested(one)}
    if formula.kind != "and" or logic.shared_by([id]) or any(no or one in logic.formulas for one, no in tested):
        return 0
    is_rising_from_0 = all(changed.get(one, model.point(one)) <= 0.5 for one, _ in tested)
    return len(tested) if is_rising_from_0 and len({model.timings[one] for one, _ in tested}) == 1 else 0


def _by_cases(logic: Logic, id: str, name: str, shared: list[str], changed: Values, figure: float | None) -> list[Line]:
    """Work out a formula for each state of what its inputs share, and add up the cases."""
    if len(shared) > _MOST_SHARED:
        raise TooLargeToTraceError
    model, chances = logic.model, logic.values(shared, changed)
    inner = Logic(model, id, logic.fixed | set(shared), logic.added, is_one_moment=logic.is_one_moment)
    names = listed([model.name_of(one) for one in shared])
    lines = [
        Line(f"{name}: its inputs share {names}", remark="So they are not independent, and each case is taken apart."),
        *(
            Line(model.name_of(one), float(chances[one]), source=None if one in model.draws else Source(one))
            for one in shared
        ),
    ]
    terms = []
    for states in itertools.product((1.0, 0.0), repeat=len(shared)):
        case = dict(zip(shared, states, strict=True))
        values = inner.values(inner.inputs_of(id), {**changed, **case})
        words = " and ".join(f"{'' if state else 'not '}{model.name_of(one)}" for one, state in case.items())
        *before, last = _independent(inner, id, f"If {words}", values, None)
        # Only a case of the points has pages of its own.
        has_pages = logic.fixed >= changed.keys() and set(changed.values()) <= {0.0, 1.0}
        fixed = tuple({**changed, **case}.items())
        lines += [
            Line(
                f"{model.name_of(one)}, if {words}",
                values[one],
                source=_source(logic, one, fixed) if has_pages else None,
            )
            for one in inner.inputs_of(id)
            if inner.is_above(one, shared)
        ]
        if has_pages and id in model.study.elements and not inner.is_tied(id):
            last = replace(last, source=_source(logic, id, fixed))
        lines += [*before, last]
        weights = (_literal(chances[one], not state) for one, state in case.items())
        terms.append(product(weights) * (last.value or 0.0))
    return [*lines, worked(name, "Σ P(case) × its value in that case", total(terms), figure)]


def _source(logic: Logic, id: str, fixed: tuple[tuple[str, float], ...]) -> Source:
    return Source(id, fixed, of="parts" if id in logic.model.study.cause_of else "")


def _literal(value: Term | float, negated: bool) -> Term:
    return 1 - number(value) if negated else number(value)


def _independent(logic: Logic, id: str, name: str, values: Values, figure: float | None) -> list[Line]:
    """Work out a formula whose inputs share nothing."""
    formula = logic.formulas[id]
    count = len(formula.inputs)
    if formula.kind == "atleast" and sum(math.comb(count, j) for j in range(formula.k, count + 1)) > _MOST_COMBINATIONS:
        return _counted(formula.k, _terms(logic, formula, values), name, figure)
    words, term = _term(logic, formula, values)
    return [worked(name, words, term, figure)]


def _terms(logic: Logic, formula: Formula, values: Values) -> list[Term]:
    return [
        _literal(
            float(values[id]) if logic.model.is_named(id) else _term(logic, logic.formulas[id], values)[1], negated
        )
        for id, negated in formula.inputs
    ]


def _term(logic: Logic, formula: Formula, values: Values) -> tuple[str, Term]:
    """Give a formula in words, and with its numbers filled in."""
    terms = _terms(logic, formula, values)
    match formula.kind:
        case "sum":
            return "their sum", total(map(scaled, terms, scales_of(formula)))
        case "and":
            negates = any(negated for _, negated in formula.inputs)
            return "their product" + ", with 1 − p for what must not occur" * negates, product(terms)
        case "xor":
            return "p₁ × (1 − p₂) + (1 − p₁) × p₂", terms[0] * (1 - terms[1]) + (1 - terms[0]) * terms[1]
        case "or":
            return _any_of(terms)
    absent = (
        set(way) for n in range(len(terms) - formula.k + 1) for way in itertools.combinations(range(len(terms)), n)
    )
    combinations = (product(_literal(term, i in way) for i, term in enumerate(terms)) for way in absent)
    return f"Σ over the ways in which {formula.k} or more occur", total(combinations)


def _any_of(terms: list[Term]) -> tuple[str, Term]:
    if len(terms) < 2:
        return "p", total(terms)
    if (usual := 1 - product(1 - term for term in terms)).value >= _SMALL:
        return "1 − Π(1 − p)", usual
    nested = terms[-1]
    for term in reversed(terms[:-1]):
        nested = term + (1 - term) * nested
    return "p₁ + (1 − p₁) × (p₂ + …), which is 1 − Π(1 − p) in a form that keeps small numbers' digits", nested


def _counted(k: int, terms: list[Term], name: str, figure: float | None) -> list[Line]:
    """Work out the chance of at least k, input by input."""
    if k * (len(terms) - k + 1) > _MOST_LINES:
        raise TooLargeToTraceError
    rule = "p × N(j − 1, i − 1) + (1 − p) × N(j, i − 1)"
    at_least, lines = [1.0] + [0.0] * k, []
    for i, p in enumerate(terms, start=1):
        for j in range(min(i, k), max(k - (len(terms) - i), 1) - 1, -1):
            term = p * at_least[j - 1] + (1 - p) * at_least[j]
            at_least[j] = term.value
            lines.append(worked(f"N({j}, {i}): at least {j} of the first {i}", rule, term))
    return [*lines[:-1], worked(name, rule, term, figure)]

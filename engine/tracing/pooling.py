"""The steps from the experts' ratings to an event's pooled shape, and from their masses to its belief."""

import itertools
from collections.abc import Iterator, Mapping

from engine.judgement.pooling import rating_shape
from engine.study.schema import Event, Study
from engine.study.values import Trapezoid, trapezoid
from engine.tracing.arithmetic import Line, Step, Term, applied, number, product, total, worked, written
from engine.tracing.model import Model, Names

_MOST_PAIRED = 12


def pooling_steps(model: Model, event: Event, names: Names) -> list[Step]:
    study, figures, ratings = model.study, model.figures[event.id], event.ratings or {}
    shares: dict[str, float] = figures["shares"]
    shapes = {
        id: shape for id in shares if (shape := rating_shape(ratings[id], study.terms, study.method, event.range))
    }
    named = {id: names.get(id, id) for id in shares}
    placed = [line for id in shares for line in _placed(study, event, id, named[id], shapes[id])]
    agreement, relative = _agreement(shapes, named, figures["agreement"])
    corners = [
        worked(corner, f"Σ share × {corner}", total(number(shares[id]) * shapes[id][i] for id in shares), value)
        for i, (corner, value) in enumerate(zip("abcd", figures["aggregate"], strict=True))
    ]
    is_blended = study.method.aggregation == "similarity" and len(shares) > 1
    alike = "S is how alike two shapes are, and AA an expert's mean S with the others."
    steps = [
        Step("placed", "Numbers placed on the scale", "By the inverse of the conversion.", placed),
        Step(
            "agreement",
            "Agreement",
            alike + " It does not change the shares here." * (not is_blended),
            agreement,
            is_folded=not is_blended,
        ),
        Step(
            "shares",
            "Shares",
            "Only those who rated this event and have a weight count.",
            list(_shares(model, shares, named, relative if is_blended else {})),
        ),
        Step("pooled", "The pooled shape", "Corner by corner.", corners),
    ]
    return [step for step in steps if step.lines]


def _placed(study: Study, event: Event, id: str, name: str, shape: Trapezoid) -> Iterator[Line]:
    rating = (event.ratings or {})[id]
    if not isinstance(rating, dict) or "between" in rating:
        return
    [given] = rating.values()
    for x, placed in dict(zip(trapezoid(given), shape, strict=True)).items():
        label = f"{name}: {written(x)}"
        if event.range:
            low, high = event.range
            term = applied("ln", number(x) / low) / applied("ln", number(high) / low)
            yield worked(label, "ln(x / low) / ln(high / low)", term, placed)
        elif study.method.conversion == "onisawa" and x:
            term = number(1) / (number(1) + (-applied("log", number(x)) / 2.301) ** 3)
            yield worked(label, "1 / (1 + (−log x / 2.301)³)", term, placed)


def _agreement(
    shapes: Mapping[str, Trapezoid], names: Names, stored: float | None
) -> tuple[list[Line], dict[str, Term]]:
    """The lines, and each expert's relative agreement."""
    if len(shapes) < 2:
        return [], {}
    lines, means = [], {}
    is_small = len(shapes) <= _MOST_PAIRED
    for one, other in itertools.combinations(shapes, 2) if is_small else ():
        gaps = (applied("abs", number(x) - y) for x, y in zip(shapes[one], shapes[other], strict=True))
        lines.append(
            worked(f"S of {names[one]} and {names[other]}", "1 − Σ |corner − corner| / 4", 1 - total(gaps) / 4)
        )
    for one, shape in shapes.items():
        alike = [
            1 - sum(abs(x - y) for x, y in zip(shape, other, strict=True)) / 4
            for id, other in shapes.items()
            if id != one
        ]
        means[one] = sum(alike) / len(alike)
        term = total(alike) / len(alike) if is_small else number(means[one])
        lines.append(worked(f"AA of {names[one]}", "the mean of S = 1 − Σ |corner − corner| / 4", term))
    whole = worked("Σ AA", "", total(means.values()))
    summed = whole.value or 0.0
    lines += [whole, worked("The panel's agreement", "the mean AA", number(summed) / len(means), stored)]
    return lines, {id: number(mean) / summed if summed else number(1) / len(means) for id, mean in means.items()}


def _shares(model: Model, shares: Mapping[str, float], names: Names, relative: Mapping[str, Term]) -> Iterator[Line]:
    weights = {id: model.results["experts"][id]["weight"] for id in shares}
    whole, beta = total(weights.values()), number(model.study.method.beta)
    yield worked("Σ w", "the sum of their weights", whole)
    for id, share in shares.items():
        own = number(weights[id]) / whole.value
        if relative:
            yield worked(names[id], "β × w / Σ w + (1 − β) × AA / Σ AA", beta * own + (1 - beta) * relative[id], share)
        else:
            yield worked(names[id], "w / Σ w", own, share)


def mass_step(model: Model, event: Event) -> Step:
    figures = model.figures[event.id]
    trust = {one.id: one.reliability for one in model.study.experts if one.reliability is not None}
    masses = []
    for id, mass in (event.masses or {}).items():
        reliability = trust.get(id, 1.0)
        yes, no = reliability * mass.occurs, reliability * mass.does_not
        masses.append((yes, no, max(round(1 - yes - no, 15), 0.0)))
    unknown = product(u for _, _, u in masses)
    # Where nobody is for one side, both products are the same, and their difference is exactly 0.
    occurs = product(number(o) + u for o, _, u in masses) - unknown.value
    does_not = product(number(n) + u for _, n, u in masses) - unknown.value
    f, s, u = (number(term.value) for term in (occurs, does_not, unknown))
    lines = [
        worked("U", "Π u", unknown),
        worked("F", "Π(o + u) − U", occurs),
        worked("S", "Π(n + u) − U", does_not),
        worked("Conflict", "1 − F − S − U", 1 - f - s - u, figures["conflict"])
        if figures["conflict"]
        else Line("Conflict", 0.0, remark="Nobody contradicts anybody."),
    ]
    if model.study.method.combination == "yager":
        ends = (("F", f), ("F + U + conflict", f + u + figures["conflict"]))
    else:
        ends = (("F / (F + S + U)", f / (f + s + u)), ("(F + U) / (F + S + U)", (f + u) / (f + s + u)))
    lines += [
        worked(key.capitalize(), *end, figures[key]) for key, end in zip(("belief", "plausibility"), ends, strict=True)
    ]
    note = "o, n and u are each expert's discounted shares for “occurs”, “does not” and “don't know”."
    return Step("combined", "The combination", note, lines)

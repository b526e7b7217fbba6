"""The steps to the experts' weights, from their ratings to an event's pooled shape, and from masses to its belief."""

import itertools
from bisect import bisect_left
from collections.abc import Iterator, Mapping

from engine.judgement.pooling import rating_shape
from engine.results import ExpertWeight, Results
from engine.study.calibration import Calibration
from engine.study.events import Event, Mass
from engine.study.panel import comparison_matrix, raw_weights
from engine.study.profiles import find_name
from engine.study.schema import Study
from engine.study.sources.masses import mass_weights
from engine.study.values import Trapezoid, trapezoid
from engine.tracing.arithmetic import Line, Step, Term, applied, number, product, total, worked, written
from engine.tracing.model import Model, Names

# The largest panels for which each calibration question, and each comparison, is written out.
_MOST_WITH_QUESTIONS = 12
_MOST_COMPARED = 40
_BINS = (0.05, 0.45, 0.45, 0.05)
_HOW = {
    "equal": "Every expert scores 1.",
    "given": "The lead gave these numbers.",
    "profile": "The study's tables give points for title, years of experience and education.",
    "pairwise": "The experts were compared in pairs. A score is the geometric mean of an expert's comparisons.",
    "calibration": (
        "Cooke's classical model. An expert's 5%, 50% and 95% values part each question into four bins, which should "
        "catch p = 5%, 45%, 45% and 5% of the true answers. s is the share that they did catch, and N the fewest "
        "questions that an expert answered. r is a bin's share of the question's range."
    ),
}


def weight_steps(model: Model, names: Names) -> list[Step]:
    """Trace the weights from the experts' backgrounds, comparisons or calibration answers."""
    study, raw = model.study, raw_weights(model.study)
    whole = worked("Sum of the scores", "", total(raw.values()))
    weights = [
        worked(names.get(id, id), "score / sum", number(score) / whole.value, model.results["experts"][id]["weight"])
        for id, score in raw.items()
        if whole.value
    ]
    return [
        Step("scores", "Each expert's score", _HOW[study.method.weighting], list(_scores(model, raw, names))),
        Step("weights", "The weights", "They add up to 1.", [whole, *weights]),
    ]


def _scores(model: Model, raw: Mapping[str, float], names: Names) -> Iterator[Line]:
    study, table = model.study, model.study.method.score_table
    weighting = study.method.weighting
    rows = dict(zip(*comparison_matrix(study), strict=True)) if weighting == "pairwise" else {}
    for expert in study.experts:
        name, score = names.get(expert.id, expert.id), raw[expert.id]
        title, education = find_name(table.title, expert.title), find_name(table.education, expert.education)
        if weighting == "profile" and title and education and expert.years is not None:
            term = total((table.title[title], table.years_score(expert.years), table.education[education]))
            yield worked(name, f"{title} + {written(expert.years)} years + {education}", term, score)
        elif expert.id in rows and len(rows) <= _MOST_COMPARED:
            yield worked(name, "(Π comparisons)^(1/n)", product(rows[expert.id]) ** (number(1) / len(rows)), score)
        elif weighting == "calibration":
            yield from _performance(study, expert.id, name, model.results["experts"][expert.id], score)
        else:
            yield Line(name, score)


def _performance(study: Study, id: str, name: str, figures: ExpertWeight, score: float) -> Iterator[Line]:
    """Work out an expert's score by Cooke's classical model."""
    model = study.method.calibration or Calibration()
    answered = [one for one in model.questions if id in one.quantiles]
    if not answered:
        yield Line(name, score, remark="Answered no calibration question.")
        return
    counts = (sum(expert.id in one.quantiles for one in model.questions) for expert in study.experts)
    bins = [bisect_left(one.quantiles[id], one.answer) for one in answered]
    shares = [(number(bins.count(bin)) / len(bins), p) for bin, p in enumerate(_BINS) if bin in bins]
    statistic = number(2) * min(filter(None, counts)) * total(s * applied("ln", s / p) for s, p in shares)
    yield worked(f"{name}: x", "2N × Σ s × ln(s / p)", statistic)
    yield Line(f"{name}: calibration", figures["calibration"], "1 − χ²(x), with 3 degrees of freedom")
    informations = []
    for question in answered if len(study.experts) <= _MOST_WITH_QUESTIONS else ():
        given = [question.answer, *itertools.chain(*question.quantiles.values())]
        marks = map(number, (min(given), *question.quantiles[id], max(given)))
        least, low, middle, high, greatest = (applied("ln", x) if question.axis == "log" else x for x in marks)
        margin = model.overshoot * (greatest - least).value
        widths = (
            (low - least).value + margin,
            (middle - low).value,
            (high - middle).value,
            (greatest - high).value + margin,
        )
        term = total(
            number(p) * applied("ln", number(p) / (w / sum(widths))) for p, w in zip(_BINS, widths, strict=True)
        )
        said = ", ".join(map(written, question.quantiles[id]))
        remark = f"Said {said}. The answer is {written(question.answer)}."
        yield worked(f"{name}: {question.name}", "Σ p × ln(p / r)", term, remark=remark)
        informations.append(term.value)
    mean = total(informations) / len(informations) if informations else number(figures["information"])
    yield worked(f"{name}: information", "the mean of Σ p × ln(p / r)", mean, figures["information"])
    if figures["calibration"] < model.cutoff:
        yield Line(name, score, remark=f"The calibration is below the cutoff of {written(model.cutoff)}.")
    else:
        yield worked(name, "calibration × information", number(figures["calibration"]) * figures["information"], score)


_MOST_PAIRED = 12


def pooling_steps(model: Model, event: Event, names: Names) -> list[Step]:
    """Trace an event's pooled shape from its ratings."""
    study, figures, ratings = model.study, model.results["events"][event.id], event.ratings or {}
    shares = figures["shares"]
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
    """Work out where on the scale the numbers that an expert gave lie."""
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
    """Work out how alike the shapes are, and give each expert's relative agreement too."""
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


def weights_of(results: Results) -> dict[str, float]:
    return {id: one["weight"] for id, one in results["experts"].items()}


def mass_shares(event: Event, study: Study, weights: Mapping[str, float]) -> dict[str, float]:
    """Give each expert's part in the average of an event's masses. Under the two rules nobody has one."""
    counts = mass_weights(event, study, weights) if study.method.combination == "average" else {}
    whole = sum(counts.values())
    return {id: count / whole for id, count in counts.items()}


def mass_steps(model: Model, event: Event, names: Names) -> list[Step]:
    """Trace an event's belief and plausibility from its masses."""
    trust = {one.id: one.reliability for one in model.study.experts if one.reliability is not None}
    if model.study.method.combination != "average":
        return [_by_rule(model, event, trust)]
    figures, weights = model.results["events"][event.id], weights_of(model.results)
    if not (counts := mass_weights(event, model.study, weights)):
        lines = [Line("Belief", figures["belief"]), Line("Plausibility", figures["plausibility"])]
        return [Step("combined", "The average", "No answer counts, so the probability could be anything.", lines)]
    masses, whole = event.masses or {}, total(counts.values())
    is_weighted = any(weights[id] for id in counts)
    counted = [
        worked(names.get(id, id), "weight × reliability", number(weights[id]) * trust.get(id, 1.0), counts[id])
        if id in counts and is_weighted
        else _unweighted(names.get(id, id), mass, counts.get(id, 0.0))
        for id, mass in masses.items()
    ]
    lower = total(number(count) * masses[id].occurs for id, count in counts.items())
    upper = total(number(count) * (1 - number(masses[id].does_not)) for id, count in counts.items())
    gap = number(max(masses[id].occurs for id in counts)) - (1 - number(max(masses[id].does_not for id in counts)))
    lines = [
        worked("Belief", "Σ c × occurs / Σ c", lower / whole.value, figures["belief"]),
        worked("Plausibility", "Σ c × (1 − does not) / Σ c", upper / whole.value, figures["plausibility"]),
        worked("Conflict", "the highest lower end − the lowest upper end", gap, figures["conflict"])
        if figures["conflict"]
        else Line("Conflict", 0.0, remark="Some value lies in every expert's interval."),
    ]
    note = "" if is_weighted else "All who answered weigh 0, so their reliability alone counts."
    return [
        Step("counts", "How much each answer counts, c", note, [*counted, worked("Σ c", "", whole)]),
        Step("combined", "The average", "Each expert gives the interval from “occurs” to 1 − “does not”.", lines),
    ]


def _unweighted(name: str, mass: Mass, count: float) -> Line:
    if count:
        return Line(name, count, "reliability")
    return Line(name, 0.0, remark="Has no weight, or no reliability." if mass.occurs or mass.does_not else "Abstains.")


def _by_rule(model: Model, event: Event, trust: Mapping[str, float]) -> Step:
    figures = model.results["events"][event.id]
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
        belief, plausibility = ("F", f), ("F + U + conflict", f + u + figures["conflict"])
    else:
        belief, plausibility = ("F / (F + S + U)", f / (f + s + u)), ("(F + U) / (F + S + U)", (f + u) / (f + s + u))
    lines += [
        worked("Belief", *belief, figures["belief"]),
        worked("Plausibility", *plausibility, figures["plausibility"]),
    ]
    note = "o, n and u are each expert's discounted shares for “occurs”, “does not” and “don't know”."
    return Step("combined", "The combination", note, lines)

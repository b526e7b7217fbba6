"""Random panels and data, under every method, against the formulas written out plainly with no engine code."""

import math
from random import Random

import pytest

from tests.engine.small_studies import close, results_of

# Ids that look like numbers, so that a rating can be either.
TERMS = {"1": [0, 0, 0.1, 0.3], "0.5": [0.1, 0.2, 0.4], "007": [0.3, 0.4, 0.6, 0.7], "NO": [0.7, 1, 1]}
EXPERTS = ["on", "1.10", "1.1", "專家"]


def corners(shape):
    return [shape[0], shape[1], shape[-2], shape[-1]]


def converted(m, method):
    if method["conversion"] == "none" or m == 0:
        return m
    return 1 if m > 1 - 1e-12 else 10 ** (-2.301 * (1 / m - 1) ** (1 / 3))


def scored(shape, name):
    a, b, c, d = shape
    if name == "centroid":
        parts = [((b - a) / 2, (a + 2 * b) / 3), (c - b, (b + c) / 2), ((d - c) / 2, (2 * c + d) / 3)]
        return a if a == d else sum(area * centre for area, centre in parts) / sum(area for area, _ in parts)
    if name == "left-right":
        return (d / (1 + d - c) + 1 - (1 - a) / (1 + b - a)) / 2
    return (b + c) / 2 if name == "peak" else sum(shape) / 4


def cuts(shape, method):
    a, b, c, d = shape
    alphas = [step / (method["alpha_levels"] - 1) for step in range(method["alpha_levels"])]
    return [[(1 - alpha) * a + alpha * b, (1 - alpha) * d + alpha * c] for alpha in alphas]


def integral(ends, method):
    step = 1 / (len(ends) - 1)
    if method["integration"] == "trapezoid":
        return sum((ends[i] + ends[i + 1]) * step / 2 for i in range(len(ends) - 1))
    return sum((ends[i] + 4 * ends[i + 1] + ends[i + 2]) * step / 3 for i in range(0, len(ends) - 2, 2))


def random_method(random):
    score_on = random.choice(["possibility", "probability"])
    integration = random.choice(["simpson", "trapezoid"])
    return {
        "weighting": "given",
        "aggregation": random.choice(["linear", "similarity"]),
        "beta": random.choice([0, 0.3, 1]),
        "conversion": random.choice(["onisawa", "none"]),
        "convert": random.choice(["cuts", "corners"]),
        "score": random.choice(["centroid", "total-integral", "peak"] + ["left-right"] * (score_on == "possibility")),
        "score_on": score_on,
        "alpha_levels": random.choice([3, 21] if integration == "simpson" else [4, 11]),
        "integration": integration,
    }


def random_rating(random, method):
    """A rating and its trapezoid."""
    term, (lower, higher) = random.choice(list(TERMS)), sorted(random.sample(list(TERMS), 2), key=list(TERMS).index)
    m = random.choice([0, 0.2, 0.5, 0.9, 1])
    shape = sorted(random.random() for _ in range(random.choice([3, 4])))
    chances = sorted(random.choices([0, 1e-9, 0.004, 0.3, 1], k=3))
    inverse = [1 / (1 + (math.log10(1 / p) / 2.301) ** 3) if p else 0 for p in chances]
    return random.choice(
        [
            (term, corners(TERMS[term])),
            (f"tERM {term}", corners(TERMS[term])),
            ({"between": [higher, lower]}, corners(TERMS[lower])[:2] + corners(TERMS[higher])[2:]),
            (f"{m:.2f}", [m / 2, m, m, 3 * m / 2] if m < 0.5 else [(3 * m - 1) / 2, m, m, (m + 1) / 2]),
            (shape, corners(shape)),
            ({"probability": chances}, corners(chances if method["conversion"] == "none" else inverse)),
        ]
    )


def shares_of(shapes, weights, method):
    shares = {expert: weights[expert] / sum(weights[other] for other in shapes) for expert in shapes}
    if method["aggregation"] == "linear" or len(shapes) == 1:
        return shares
    alike = {
        expert: sum(
            1 - sum(abs(x - y) for x, y in zip(own, shapes[other], strict=True)) / 4
            for other in shapes
            if other != expert
        )
        for expert, own in shapes.items()
    }
    total, beta = sum(alike.values()), method["beta"]
    return {one: beta * shares[one] + (1 - beta) * (alike[one] / total if total else 1 / len(shapes)) for one in shapes}


def assert_event(figures, point, ends, method):
    if method["score_on"] == "probability":
        point = scored([ends[0][0], *ends[-1], ends[0][1]], method["score"])
    lower, upper = zip(*ends, strict=True)
    fuzzy = figures["fuzzy"]
    assert figures["point"] == close(point, 1e-8)
    assert [cut[1:] for cut in fuzzy["cuts"]] == [close(cut, 1e-8) for cut in ends]
    assert fuzzy["lower_integral"] == close(integral(lower, method), 1e-8)
    assert fuzzy["value"] == close((integral(lower, method) + integral(upper, method)) / 2, 1e-8)


def test_rated_events():
    for random in map(Random, range(300)):
        method = random_method(random)
        weights = {expert: random.choice([0, 1, 2.5]) for expert in EXPERTS} | {"on": 3}
        rated = {expert: random_rating(random, method) for expert in EXPERTS[: random.randint(1, 4)]}
        ratings = dict.fromkeys(EXPERTS[:3], "abstain") | {one: rating for one, (rating, _) in rated.items()}
        figures = results_of(
            {"A": {"ratings": ratings}},
            method=method,
            scale=[{"id": id, "label": f"Term {id}", "shape": shape} for id, shape in TERMS.items()],
            experts=[{"id": id, "weight": weight} for id, weight in weights.items()],
        )["events"]["A"]

        shapes = {expert: shape for expert, (_, shape) in rated.items() if weights[expert]}
        shares = shares_of(shapes, weights, method)
        aggregate = [sum(shares[expert] * shapes[expert][corner] for expert in shapes) for corner in range(4)]
        assert figures["shares"] == close(shares)
        assert figures["aggregate"] == close(aggregate)
        assert figures["score"] == close(scored(aggregate, method["score"]), 1e-8)
        if method["convert"] == "cuts":
            ends = [[converted(end, method) for end in cut] for cut in cuts(aggregate, method)]
        else:
            ends = cuts([converted(corner, method) for corner in aggregate], method)
        assert_event(figures, converted(scored(aggregate, method["score"]), method), ends, method)


@pytest.mark.parametrize(
    ("source", "others", "formula", "cap"),
    [
        ("probability", {}, lambda x: x, 1),
        ("frequency", {"unit": "per year"}, lambda x: x, math.inf),
        ("rate", {"test_interval": 0.1}, lambda x: x * 0.05, math.inf),
        ("rate", {"mission_time": 3}, lambda x: 1 - math.exp(-3 * x), math.inf),
        ("rate", {"repair_rate": 2}, lambda x: x / (x + 2), math.inf),
        ("rate", {"repair_rate": 2, "mission_time": 3}, lambda x: x / (x + 2) * (1 - math.exp(-3 * (x + 2))), math.inf),
    ],
)
def test_events_with_error_factors(source, others, formula, cap):
    for random in map(Random, range(30)):
        method, x = random_method(random), random.choice([0, 0.001, 0.4, 1])
        lower, upper = random.choices([1, 3, 10], k=2)
        figures = results_of({"A": {source: x, "error_factors": [lower, upper], **others}}, method=method)
        ends = [list(map(formula, cut)) for cut in cuts([x / lower, x, x, min(x * upper, cap)], method)]
        assert_event(figures["events"]["A"], formula(x), ends, method)

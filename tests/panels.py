"""A confidential study whose experts weigh differently, and a reader who tries to work out who said what."""

import itertools
import random

import numpy as np

from engine.judgement.conversion import onisawa
from engine.study.scales import SCALES
from engine.study.scores import centroid
from engine.study.values import trapezoid

TERMS = [term.id for term in SCALES["five-term"]]
SHAPES = np.array([trapezoid(term.shape) for term in SCALES["five-term"]])
PROFILES = [
    {"title": "Senior academic", "years": 32, "education": "PhD"},
    {"title": "Engineer", "years": 12, "education": "Master"},
    {"title": "Technician", "years": 7, "education": "HND"},
    {"title": "Engineer", "years": 22, "education": "PhD"},
    {"title": "Technician", "years": 2, "education": "HND"},
    {"title": "Engineer", "years": 7, "education": "Bachelor"},
]
LIMITS = {"acceptable": 1e-4, "tolerable": 0.01}


def random_answers(experts, events, seed):
    """For each event a term from each expert, at most one step from the event's own."""
    chance = random.Random(seed)
    middles = [chance.randrange(len(TERMS)) for _ in range(events)]
    return [[TERMS[min(max(one + chance.choice((-1, 0, 0, 1)), 0), 4)] for _ in range(experts)] for one in middles]


def plant(answers, weighting="profile"):
    """The top event needs one of the first half of the events, and one of the second."""
    events = [f"X{number}" for number in range(1, len(answers) + 1)]
    experts = [f"E{number}" for number in range(1, len(answers[0]) + 1)]
    return {
        "format": 1,
        "title": "Plant",
        "scale": "five-term",
        "method": {"weighting": weighting},
        "experts": [{"id": expert, **profile} for expert, profile in zip(experts, PROFILES, strict=False)],
        "events": [
            {"id": event, "ratings": dict(zip(experts, given, strict=True))}
            for event, given in zip(events, answers, strict=True)
        ],
        "gates": [
            {
                "id": "TOP",
                "type": "and",
                "inputs": ["LEAK", "SPARK"],
                "limits": {"acceptable": 1e-4, "tolerable": 0.01},
            },
            {"id": "LEAK", "type": "or", "inputs": events[: len(events) // 2]},
            {"id": "SPARK", "type": "or", "inputs": events[len(events) // 2 :]},
        ],
    }


def barriers(answers):
    """An event tree: the first event starts it, and each later one is a barrier that fails."""
    file = plant(answers)
    first, *others = (event["id"] for event in file["events"])
    paths = [[*others[:failed], *(f"not {one}" for one in others[failed:][:1])] for failed in range(len(answers))]
    outcomes = [{"id": f"O{number}", "path": path} for number, path in enumerate(paths, 1)]
    return file | {"gates": [], "event_trees": [{"id": "TREE", "initiator": first, "outcomes": outcomes}]}


def fits(values, shown, within=None):
    """Which values have these two digits, or lie between these ends. All do, if neither is given."""
    if shown:
        return np.abs(values - shown) <= 0.5 * 10.0 ** (np.floor(np.log10(shown)) - 1) * (1 + 1e-9)
    low, high = within or (0, 1)
    return (low <= values) & (values <= high)


def answers_tied(results, weights, answers):
    """The (event, expert) pairs whose term these results leave no doubt about.

    An answer that the whole panel gave is not counted: it is the panel's own, which every result rests on.

    Every combination of terms is tried on each event's own figures. Those that fit must also give the results'
    figures together. An answer counts as tied unless a set with another is found, so a poor search errs towards a tie.
    """
    choices = np.array(list(itertools.product(range(len(TERMS)), repeat=len(weights))))
    shapes = np.einsum("e,cek->ck", np.array(weights) / sum(weights), SHAPES[choices])
    points = onisawa(np.array([centroid(tuple(shape)) for shape in shapes]))
    fitting = []
    for figures in results["events"].values():
        possible = fits(points, figures.get("point"))
        if "aggregate" in figures:
            possible = np.isclose(shapes, figures["aggregate"], rtol=0, atol=1e-9).all(axis=1)
        fitting.append(np.flatnonzero(possible))
    if results.get("rounded"):
        true = [np.ravel_multi_index([*map(TERMS.index, given)], [len(TERMS)] * len(weights)) for given in answers]
        fitting = _fitting_the_results(results, fitting, shapes, points, np.array(true))
    return [
        (event, f"E{expert}")
        for event, rows, given in zip(results["events"], fitting, answers, strict=True)
        for expert, terms in enumerate(choices[rows].T, 1)
        if len(np.unique(terms)) < 2 and len(set(given)) > 1
    ]


def _formulas(results):
    """Each result of `plant` or `barriers`, from the events' values p and their complements q."""
    if "TOP" in results["gates"]:
        half = len(results["events"]) // 2
        top = lambda p, q: (1 - (1 - p[:half]).prod(axis=0)) * (1 - (1 - p[half:]).prod(axis=0))  # noqa: E731
        return [(results["gates"]["TOP"], top)]
    return [
        (shown, lambda p, q, failed=failed: p[:failed].prod(axis=0) * q[failed : failed + 1].prod(axis=0))
        for failed, shown in enumerate(results["outcomes"].values(), 1)
    ]


def _fitting_the_results(results, fitting, shapes, points, start):
    """Sets of answers that give the results' figures, [event, set]. Each step draws two events afresh."""
    chance, places = np.random.default_rng(0), range(len(fitting))
    alpha, simpson = np.linspace(0, 1, 21), np.tile([1, *[4, 2] * 9, 4, 1], 2) / 120
    a, b, c, d = shapes.T[..., None]
    cuts = onisawa(np.hstack([a + alpha * (b - a), d - alpha * (d - c)]).clip(0, 1))
    complements = 1 - np.roll(cuts, len(alpha), axis=1)

    def consistent(sets, shown, formula):
        sets = sets[:, fits(formula(points[sets], 1 - points[sets]), shown.get("point"), shown.get("point_within"))]
        if fuzzy := shown.get("fuzzy"):
            values = formula(cuts[sets], complements[sets]) @ simpson
            sets = sets[:, fits(values, fuzzy.get("value"), fuzzy.get("within"))]
        if leads := [event in shown["leaders"] for event in results["events"] if "leaders" in shown]:
            without = [points[sets] * (np.array(places) != one)[:, None] for one in places]
            left = np.array([formula(values, 1 - values) for values in without])
            sets = sets[:, left[leads].max(axis=0) <= left[np.logical_not(leads)].min(axis=0) * (1 + 1e-9)]
        return sets

    def fit(sets):
        for shown, formula in _formulas(results):
            sets = consistent(sets, shown, formula)
        return sets

    kept = [fit(start[:, None])]
    assert kept[0].size, "The true answers must fit, or this reader's sums are wrong."
    for pair in list(itertools.combinations(places, 2)) * max(4, 800 // len(places) ** 2):
        sets = chance.choice(kept[-1], axis=1)[:, None].repeat(4000, axis=1)
        for event in pair:
            sets[event] = chance.choice(fitting[event], sets.shape[1])
        kept += [found] if (found := fit(sets)).size else []
    for event in places:
        sets = start[:, None].repeat(len(fitting[event]), axis=1)
        sets[event] = fitting[event]
        kept.append(fit(sets))
    return np.hstack(kept)

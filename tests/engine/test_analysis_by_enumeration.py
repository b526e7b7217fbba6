"""Random small studies against exact enumeration."""

import json
from collections import Counter
from fractions import Fraction

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from engine.analysis import analyse
from engine.study.validation import validate
from tests.engine.enumeration import Enumeration
from tests.engine.small_studies import document, gate, per_year, tree

ALPHAS = [Fraction(0), Fraction(1, 2), Fraction(1)]
VALUES = [0.3, 0.1, 0.02, 0.5, 0.75, 0.9, 1e-7, 1e-20, 3e-20, 0.0, 1.0]
SETTINGS = settings(max_examples=150, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))


def random_shape(random, values):
    a, b, c, d = sorted(random.choices(values, k=4))
    return random.choice([[a, b, c, d], [a, b, b, d], [c, c, c, c]])


def random_gates(random, events, coherent):
    gates, ids = [], list(events)
    for number in range(random.randint(1, 6)):
        type = random.choice(["and", "or", "atleast"] + ([] if coherent else ["xor", "not"]))
        count = {"not": 1, "xor": 2}.get(type) or random.randint(2, min(4, len(ids)))
        inputs = [id if coherent or random.random() < 0.7 else f"not {id}" for id in random.sample(ids, count)]
        gates.append(
            gate(f"G{number}", type, *inputs, **({"k": random.randint(1, count)} if type == "atleast" else {}))
        )
        ids.append(f"G{number}")
    return gates


def random_paths(random, ids):
    paths = [[]]
    for _ in range(random.randint(1, 3)):
        path = paths.pop(random.randrange(len(paths)))
        id = random.choice([id for id in ids if id not in path and f"not {id}" not in path])
        paths += [[*path, id], [*path, f"not {id}"]]
    return paths[random.random() < 0.2 :]


def random_study(random, coherent=False, with_trees=False):
    events = {id: random_shape(random, VALUES) for id in "ABCDEF"[: random.randint(3, 4 if with_trees else 6)]}
    gates = random_gates(random, events, coherent)
    trees, groups = [], []
    if with_trees:
        initiators = ids = [*events, *(each["id"] for each in gates)]
        if random.random() < 0.5:
            initiators = ["F1", "F2"]
            events |= {id: per_year(random_shape(random, [0.0, 1e-9, 0.4, 1.0, 12.0])) for id in initiators}
        for number in range(random.randint(1, 3)):
            initiator = random.choice(initiators)
            paths = random_paths(random, [id for id in ids if id != initiator])
            trees.append(tree(f"T{number}", initiator, **{f"S{number}{n}": path for n, path in enumerate(paths)}))
        outcomes = [outcome["id"] for each in trees for outcome in each["outcomes"]]
        groups = [
            {"id": f"R{n}", "outcomes": random.sample(outcomes, random.randint(1, len(outcomes)))} for n in (0, 1)
        ]
    method = {
        "alpha_levels": len(ALPHAS),
        "group_bounds": random.choice(["exact", "sum"]),
        "cut_sets_listed": random.choice([2, 100]),
    }
    return document(events, gates, event_trees=trees, groups=groups, method=method)


def random_bow_ties(random):
    """Threats may share their initiators and barriers, with each other and with the outcomes."""
    events = {id: random_shape(random, VALUES) for id in "ABC"}
    gates = random_gates(random, events, coherent=random.random() < 0.5)[:3]
    ids = [*events, *(each["id"] for each in gates)]
    events |= {id: per_year(random_shape(random, [0.0, 1e-9, 0.4, 1.0, 12.0])) for id in ("F1", "F2")}
    trees = []
    for number in range(random.randint(1, 2)):
        each = tree(f"T{number}", "F1", **{f"S{number}{n}": path for n, path in enumerate(random_paths(random, ids))})
        if number == 0 or random.random() < 0.5:
            del each["initiator"]
            each["threats"] = [
                {
                    "id": f"H{number}{n}",
                    "initiator": random.choice(["F1", "F2"]),
                    "path": [random.choice([id, id, f"not {id}"]) for id in random.sample(ids, random.randint(0, 2))],
                }
                for n in range(random.randint(1, 3))
            ]
        trees.append(each)
    outcomes = [outcome["id"] for each in trees for outcome in each["outcomes"]]
    groups = [{"id": "R", "outcomes": random.sample(outcomes, random.randint(1, len(outcomes)))}]
    method = {"alpha_levels": len(ALPHAS), "group_bounds": random.choice(["exact", "sum"]), "cut_sets_listed": 100}
    return document(events, gates, event_trees=trees, groups=groups, method=method)


def assert_close(got, exact, where, noise=0):
    if exact is None or got is None:
        assert got is exact, where
    else:
        assert abs(Fraction(got) - exact) <= abs(exact) / 10**9 + noise, (where, got, float(exact))


def quotient(top, bottom):
    return Fraction(top) / bottom if bottom else None


def assert_importance(truth, id, measures, cuts):
    assert set(measures) == truth.referred(id)
    point = truth.point(id)
    # Where events act both ways, a difference can be a true near-tie of large terms, which rounding the inputs moves.
    # Everywhere else it must keep its own digits, however small.
    slack = 0 if truth.is_coherent(id) and not (truth.sums_bounds and id in truth.groups) else Fraction(1, 10**14)
    for event, got in measures.items():
        p0, p1 = truth.point(id, **{event: 0}), truth.point(id, **{event: 1})
        zeroed = [truth.cut(id, alpha, event) for alpha in ALPHAS]
        fwi = sum(abs(cut[end] - other[end]) for cut, other in zip(cuts, zeroed, strict=True) for end in (0, 1))
        assert_close(got["birnbaum"], p1 - p0, (id, event, "birnbaum"), slack * max(p0, p1))
        assert_close(got["reduction"], point - p0, (id, event, "reduction"), slack * point)
        assert_close(got["criticality"], quotient(point - p0, point), (id, event, "criticality"), slack)
        assert_close(got["raw"], None if event in truth.frequencies else quotient(p1, point), (id, event, "raw"))
        assert_close(got["rrw"], quotient(point, p0), (id, event, "rrw"))
        assert_close(got["fwi"], fwi, (id, event, "fwi"), slack * cuts[0][1])


def assert_cut_sets(truth, id, figures, most):
    got, cut_sets = figures["cut_sets"], truth.cut_sets(id)
    probabilities = sorted(map(truth.probability, cut_sets), reverse=True)
    total = sum(probabilities)
    assert got["count"] == len(cut_sets)
    assert got["by_order"] == Counter(str(len(cut_set)) for cut_set in cut_sets)
    assert_close(got["sum"], total, id)
    assert len({frozenset(listed["events"]) for listed in got["listed"]}) == min(most, len(cut_sets))
    for listed, probability in zip(got["listed"], probabilities[:most], strict=True):
        cut_set = frozenset(listed["events"])
        assert cut_set in cut_sets
        assert_close(listed["probability"], probability, cut_set)
        assert_close(listed["probability"], truth.probability(cut_set), cut_set)
        assert_close(listed["fussell_vesely"], quotient(probability, total), cut_set)
        assert_close(listed["reduction"], truth.only(id, cut_set) if truth.is_coherent(id) else None, cut_set)
        assert listed["rank"] == 1 + sum(other > probability * (1 + Fraction(1, 10**9)) for other in probabilities)
    for event, measures in figures["importance"].items():
        holding = [cut_set for cut_set in cut_sets if event in cut_set]
        assert_close(measures["fussell_vesely"], quotient(sum(map(truth.probability, holding)), total), event)
        inverse_orders = sum(Fraction(1, len(cut_set)) for cut_set in holding)
        assert_close(measures["structural"], quotient(inverse_orders, len(cut_sets)), event)


def assert_matches_enumeration(study):
    results, truth = analyse(validate(study)), Enumeration(study)
    json.dumps(results, allow_nan=False)
    used = {input.removeprefix("not ") for each in study["gates"] for input in each["inputs"]}
    everything = (
        results["gates"] | results["threats"] | results["event_trees"] | results["outcomes"] | results["groups"]
    )
    assert set(everything) == {*truth.gates, *truth.paths, *truth.threats, *truth.groups}
    for id, figures in everything.items():
        assert_close(figures["point"], truth.point(id), id)
        assert figures["fuzzy"]["exact"]
        cuts = [truth.cut(id, alpha) for alpha in ALPHAS]
        for (_, lower, upper), cut in zip(figures["fuzzy"]["cuts"], cuts, strict=True):
            assert_close(lower, cut[0], (id, "lower"))
            assert_close(upper, cut[1], (id, "upper"))
        if id not in used and id not in results["threats"]:
            assert_importance(truth, id, figures["importance"], cuts)
        if id in truth.gates and id not in used:
            assert_cut_sets(truth, id, figures, study["method"]["cut_sets_listed"])


@SETTINGS
@given(st.randoms(use_true_random=True))
def test_coherent_fault_trees(random):
    assert_matches_enumeration(random_study(random, coherent=True))


@SETTINGS
@given(st.randoms(use_true_random=True))
def test_fault_trees_with_negation(random):
    assert_matches_enumeration(random_study(random))


@settings(SETTINGS, max_examples=100)
@given(st.randoms(use_true_random=True))
def test_event_trees_and_groups(random):
    assert_matches_enumeration(random_study(random, with_trees=True))


@settings(SETTINGS, max_examples=60)
@given(st.randoms(use_true_random=True))
def test_bow_ties_with_threats(random):
    assert_matches_enumeration(random_bow_ties(random))


@settings(SETTINGS, max_examples=60)
@given(st.randoms(use_true_random=True))
def test_total_expected_loss(random):
    study = random_bow_ties(random) if random.random() < 0.5 else random_study(random, with_trees=True)
    outcomes = [outcome for each in study["event_trees"] for outcome in each["outcomes"]]
    losses = {}
    for outcome in random.sample(outcomes, min(len(outcomes), 4)):
        losses[outcome["id"]] = random_shape(random, [0.0, 1.0, 3.0, 40.0, 500.0, 1e9])
        outcome |= {"loss": losses[outcome["id"]], "loss_unit": "EUR"}
    [total], truth = analyse(validate(study))["expected_loss"], Enumeration(study)
    points = (truth.point(id) * Fraction(b + c) / 2 for id, (_, b, c, _) in losses.items())
    assert_close(total["point"], sum(points), "point")
    assert total["fuzzy"]["exact"]
    for alpha, (_, *ends) in zip(ALPHAS, total["fuzzy"]["cuts"], strict=True):
        for end, exact in zip(ends, truth.loss_cut(losses, alpha), strict=True):
            assert_close(end, exact, alpha)

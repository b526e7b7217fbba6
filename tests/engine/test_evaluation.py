"""Digits that plain subtraction would lose, and the search for exact bounds."""

import math
import random
from itertools import permutations, product

import pytest

from engine.evaluation import vectors
from engine.evaluation.ranking import ranks
from engine.logic import model
from tests.engine.small_studies import close, exactly, gate, per_year, results_of, tree, warned
from tests.engine.test_analysis_by_enumeration import assert_matches_enumeration, random_study

FEW_LEVELS = {"alpha_levels": 3}


def fix_order(monkeypatch, order):
    monkeypatch.setattr(model, "variable_orders", lambda *_: iter([list(order)]))


def parity(count):
    """True when an odd number of the events X0, X1, … occur, so that each acts both ways."""
    return [gate(f"P{n}", "xor", f"X{n}", f"P{n - 1}" if n > 1 else "X0") for n in range(1, count)]


def parity_bounds(shapes):
    factors = [math.prod(1 - 2 * p for p in corner) for corner in product(*((s[0], s[-1]) for s in shapes))]
    return [(1 - max(factors)) / 2, (1 - min(factors)) / 2]


@pytest.mark.parametrize("order", list(permutations("ABC")))
def test_a_rare_pair_beside_a_common_event(monkeypatch, order):
    fix_order(monkeypatch, order)
    events = {"A": 0.1, "B": [0, 1e-20, 4e-20], "C": 1e-20}
    top = results_of(events, [gate("G", "and", "B", "C"), gate("TOP", "or", "A", "G")], method=FEW_LEVELS)["gates"][
        "TOP"
    ]
    measures = top["importance"]["B"]
    assert [measures[name] for name in ("birnbaum", "reduction", "criticality")] == close([9e-21, 9e-41, 9e-40])
    assert measures["fwi"] == close(9e-41 * (0 + 0.5 + 1 + 4 + 2.5 + 1))
    assert [each["reduction"] for each in top["cut_sets"]["listed"]] == close([0.1, 9e-41])


@pytest.mark.parametrize("order", ["ACXY", "XYCA", "XACY", "CYAX"])
def test_fwi_finds_the_best_corner_among_values_that_round_alike(monkeypatch, order):
    fix_order(monkeypatch, order)
    events = {"A": 0.1, "C": 1e-20, "X": [0.1, 0.1, 0.3, 0.3], "Y": [0.2, 0.2, 0.9, 0.9]}
    gates = [gate("ONE", "xor", "X", "Y"), gate("G", "and", "ONE", "C"), gate("TOP", "or", "A", "G")]
    measures = results_of(events, gates, method=FEW_LEVELS)["gates"]["TOP"]["importance"]
    # ONE runs from 0.26 to 0.82.
    assert measures["C"]["fwi"] == close(3 * 9e-21 * (0.26 + 0.82))
    assert measures["X"]["fwi"] == close(3 * 9e-21 * (0.06 + 0.08))
    assert measures["Y"]["fwi"] == close(3 * 9e-21 * (0.16 + 0.52))


@pytest.mark.parametrize("order", list(permutations("ABC")))
def test_a_needed_event_and_an_irrelevant_one(monkeypatch, order):
    fix_order(monkeypatch, order)
    gates = [gate("EITHER", "or", "A", "B"), gate("TOP", "and", "A", "EITHER", "C")]
    measures = results_of({"A": 0.3, "B": [0.1, 0.7, 0.9], "C": 0.7}, gates)["gates"]["TOP"]["importance"]
    assert (measures["A"]["rrw"], measures["A"]["criticality"]) == (None, 1)
    assert measures["B"] == dict.fromkeys(measures["B"], 0) | {"raw": 1, "rrw": 1}


def test_a_result_that_almost_needs_an_event():
    top = results_of({"A": 0.5, "B": 1e-30}, [gate("TOP", "or", "A", "B")])["gates"]["TOP"]
    assert top["importance"]["A"]["rrw"] == close(5e29)


def test_two_trees_of_one_initiator_keep_a_tiny_difference():
    trees = [tree("one", "F", S1=["A"], S2=["not A"]), tree("two", "F", S3=["not A", "not B"])]
    groups = [{"id": "both", "outcomes": ["S1", "S3"]}]
    group = results_of({"F": per_year(3), "A": 0.3, "B": 1e-20}, event_trees=trees, groups=groups)["groups"]["both"]
    assert group["importance"]["A"]["birnbaum"] == close(3e-20)


def test_many_trees_of_one_initiator_add_up():
    trees = [tree(f"tree{n}", "F", **{f"S{n}": ["not A" if n < 4 else "A"]}) for n in range(10)]
    groups = [{"id": "all", "outcomes": [f"S{n}" for n in range(10)]}]
    group = results_of({"F": per_year(1), "A": [0.1, 0.2, 0.5]}, event_trees=trees, groups=groups)["groups"]["all"]
    assert [group["point"], *group["fuzzy"]["support"], group["importance"]["A"]["rrw"]] == close([4.4, 4.2, 5, 1.1])


def test_twelve_events_that_act_both_ways_are_searched():
    shapes = [[0.02 * n, 0.3, 0.35 + 0.05 * n] for n in range(12)]
    results = results_of({f"X{n}": shape for n, shape in enumerate(shapes)}, parity(12))
    top = results["gates"]["P11"]
    assert (top["fuzzy"]["support"], warned(results)) == (close(parity_bounds(shapes)), [])
    assert all(each["fuzzy"]["exact"] for each in results["gates"].values())
    fwi = 0
    for alpha, lower, upper in top["fuzzy"]["cuts"]:
        others = parity_bounds([[a + alpha * (b - a), d - alpha * (d - b)] for a, b, d in shapes[:-1]])
        fwi += abs(lower - others[0]) + abs(upper - others[1])
    assert top["importance"]["X11"]["fwi"] == close(fwi, 1e-8)


def test_a_search_that_is_too_large_gives_enclosing_bounds():
    events = {f"X{n}": [0.01, 0.02, 0.04] for n in range(30)}
    gates = [*exactly("FIVE", 5, events), *exactly("FEW", 2, list(events)[:6]), gate("TOP", "and", "FIVE", "Y")]
    results = results_of(events | {"Y": 1.0}, [*gates, gate("OTHER", "and", "FEW", "Y")], method=FEW_LEVELS)
    assert warned(results) == [("fwi-skipped", "gates.TOP")]
    assert {measures["fwi"] for measures in results["gates"]["TOP"]["importance"].values()} == {None}
    for id in ("FIVE", "TOP"):
        fuzzy = results["gates"][id]["fuzzy"]
        assert not fuzzy["exact"]
        assert 0 < fuzzy["support"][0] <= math.comb(30, 5) * 0.01**5 * 0.99**25
        assert math.comb(30, 5) * 0.04**5 * 0.96**25 <= fuzzy["support"][1] < 1
    assert results["gates"]["FEW"]["fuzzy"]["exact"]


def test_events_without_a_width_need_no_search():
    results = results_of({f"X{n}": 0.02 for n in range(40)} | {"X0": [0, 0.02, 0.5]}, parity(40))
    assert all(each["fuzzy"]["exact"] for each in results["gates"].values())
    assert results["gates"]["P39"]["fuzzy"]["support"] == close([(1 - 0.96**39) / 2, 0.5])


def test_events_that_are_only_written_both_ways_need_no_search():
    events = {f"B{n}": [0.01, 0.02, 0.04] for n in range(40)}
    paths = {f"S{n}": [*(f"not B{earlier}" for earlier in range(n)), f"B{n}"] for n in range(40)}
    trees, groups = [tree("ladder", "F", **paths)], [{"id": "any", "outcomes": list(paths)}]
    fuzzy = results_of(events | {"F": per_year(2)}, event_trees=trees, groups=groups)["groups"]["any"]["fuzzy"]
    assert (fuzzy["support"], fuzzy["exact"]) == (close([2 - 2 * 0.99**40, 2 - 2 * 0.96**40]), True)


def test_a_summed_group_is_exact_only_if_its_outcomes_are():
    results = results_of(
        {f"X{n}": [0.01, 0.02, 0.04] for n in range(30)} | {"F": per_year(2)},
        exactly("G", 5, [f"X{n}" for n in range(30)]),
        event_trees=[tree("t", "F", FIVE=["G"], OTHER=["not G"])],
        groups=[{"id": "all", "outcomes": ["FIVE", "OTHER"]}],
        method={"group_bounds": "sum", **FEW_LEVELS},
    )
    assert not results["groups"]["all"]["fuzzy"]["exact"]
    assert ("fwi-skipped", "groups.all") in warned(results)


@pytest.mark.parametrize("seed", range(12))
def test_results_do_not_depend_on_how_vectors_are_chunked(monkeypatch, seed):
    monkeypatch.setattr(vectors, "CELL_LIMIT", 16)
    assert_matches_enumeration(random_study(random.Random(seed), with_trees=seed % 2 == 1))


def test_ranks():
    assert ranks([]) == []
    assert ranks([0, 1e-300, 0, 1, 1 + 1e-10, 1 + 1e-8]) == [5, 4, 5, 2, 2, 1]

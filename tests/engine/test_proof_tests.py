"""Means over the test cycle, against closed forms and against exact integrals of every state's polynomial."""

import itertools
import math
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from numpy.polynomial import Polynomial

from engine.study.problems import StudyError
from tests.engine.enumeration import Enumeration
from tests.engine.small_studies import close, document, gate, per_year, results_of, tree
from tests.engine.test_analysis_by_enumeration import random_gates

YEAR = 8760


def channel(mean, interval=YEAR, offset=0, **more):
    return {"rate": 2 * mean / interval, "test_interval": interval, "test_offset": offset, **more}


def all_of(events, **more):
    return results_of(events, [gate("TOP", "and", *events)], **more)["gates"]["TOP"]


@pytest.mark.parametrize("count", [2, 3, 7, 30, 120])
def test_channels_tested_together(count):
    top = all_of({f"C{n}": channel(0.01) for n in range(count)})
    assert top["point"] == close(0.02**count / (count + 1), rel=1e-6)
    assert top["importance"]["C0"]["birnbaum"] == close(0.02 ** (count - 1) / count, rel=1e-6)


def test_independent_tests_multiply_the_means():
    assert all_of({"A": channel(0.01), "B": channel(0.02)}, method={"proof_tests": "independent"})["point"] == 2e-4


@pytest.mark.parametrize(("other", "factor"), [(8766, 4 / 3), (8847.6, 4 / 3), (8850, 1 + 1 / (3 * 292 * 295))])
def test_intervals_within_a_percent_share_their_timing(other, factor):
    assert all_of({"A": channel(0.01), "B": channel(0.01, other)})["point"] == close(1e-4 * factor)


@pytest.mark.parametrize(
    "intervals",
    [
        (168, YEAR),
        (24, 168, 730, YEAR),
        (1000 * math.pi, YEAR, 1000 * math.e),
        (24, 168, 336, 720, 730, 2160, 2190, YEAR, 26280, 43800),
        tuple(Random(1).sample(range(100, 20_000, 211), 16)),
    ],
)
def test_each_pair_in_a_long_cycle(intervals):
    """Two sawteeth whose periods are as p to q have a mean product of 1 + 1/(3pq)."""
    events = {f"E{n}": channel(0.001, interval) for n, interval in enumerate(intervals)}
    pairs = list(itertools.combinations(range(len(intervals)), 2))
    gates = [gate(f"G{a}-{b}", "and", f"E{a}", f"E{b}") for a, b in pairs]
    results = results_of(events, [*gates, gate("TOP", "or", *(one["id"] for one in gates))], ["cut-sets", "importance"])
    for a, b in pairs:
        ratio = Fraction(intervals[a]) / Fraction(intervals[b])
        if not 1 / 1.01 <= ratio <= 1.01:
            expected = 1e-6 * (1 + 1 / (3 * ratio.numerator * ratio.denominator))
            assert results["gates"][f"G{a}-{b}"]["point"] == close(expected, rel=1e-3)


class Cycle:
    """Every state of a few events, whose probabilities are polynomials in time between two tests."""

    def __init__(self, events, gates):
        self.events = events
        plain = document(dict.fromkeys(events, [0] * 4), gates, groups=[], event_trees=[], method={"group_bounds": ""})
        self.logic = Enumeration(plain)
        self.means = {
            id: one.get("probability") or one["rate"] * one["test_interval"] / 2 for id, one in events.items()
        }
        self.states = [frozenset(one) for n in range(len(events) + 1) for one in itertools.combinations(events, n)]

    def at(self, id, mean, start):
        if "rate" not in (event := self.events[id]):
            return Polynomial([mean])
        passed = Polynomial([(start - event["test_offset"]) % event["test_interval"], 1]) / event["test_interval"]
        return mean + min(mean, 1 - mean) * (2 * passed - 1)

    def chances(self, **means):
        """Tests fall on whole times, and all have come round at 6."""
        found = dict.fromkeys(self.states, 0.0)
        for start in range(6):
            p = {id: self.at(id, mean, start) for id, mean in (self.means | means).items()}
            for state in self.states:
                found[state] += math.prod(p[id] if id in state else 1 - p[id] for id in p).integ()(1) / 6
        return found

    def mean(self, id, **means):
        return sum(chance for state, chance in self.chances(**means).items() if self.logic.holds(id, state))


def near(expected):
    return pytest.approx(expected, rel=1e-8, abs=1e-13)


@pytest.mark.parametrize("seed", range(10))
def test_a_random_tree(seed):
    random = Random(seed)
    events = {
        id: channel(random.choice([0.01, 0.2, 0.7]), random.choice([2, 3, 6, 6]), random.choice([0, 0, 1, 7]))
        for id in "ABC"
    }
    events["A"] |= {"error_factors": [2, 1.25]}
    events["X"] = {"probability": 0.3}
    gates = random_gates(random, events, coherent=seed % 2)
    cycle, top = Cycle(events, gates), gates[-1]["id"]
    results = results_of(events, gates, scenarios=[{"id": "S", "observed": ["B", "not C"], "set": {"A": 0.4}}])
    chances, mean = cycle.chances(), cycle.means["A"]
    ends = [cycle.chances(A=value) for value in (mean / 2, np.clip(0.5, mean / 2, mean * 1.25), mean * 1.25)]
    seen = {state: chance for state, chance in cycle.chances(A=0.4).items() if "B" in state and "C" not in state}
    assert results["scenarios"]["S"]["evidence_probability"] == near(sum(seen.values()))
    for id, found in results["gates"].items():
        true = [state for state in cycle.states if cycle.logic.holds(id, state)]
        values = [sum(map(one.get, true)) for one in ends]
        assert found["point"] == near(sum(map(chances.get, true)))
        assert found["fuzzy"]["support"] == near([min(values), max(values)])
        assert results["scenarios"]["S"]["values"][id] == near(
            sum(seen.get(one, 0) for one in true) / sum(seen.values())
        )
    found = results["gates"][top]
    for id, measures in found["importance"].items():
        without = cycle.mean(top, **{id: 0})
        assert measures["reduction"] == near(found["point"] - without)
        assert measures["birnbaum"] == near(cycle.mean(top, **{id: 1}) - without)
    sets = {one: sum(chance for state, chance in chances.items() if one <= state) for one in cycle.logic.cut_sets(top)}
    assert {frozenset(one["events"]): one["probability"] for one in found["cut_sets"]["listed"]} == near(sets)
    assert found["cut_sets"]["sum"] == near(sum(sets.values()))


def test_a_bound_can_lie_where_a_tested_event_is_a_half():
    events = {"A": channel(0.5, error_factors=[1.25, 1.2]), "B": channel(0.5)}
    top = results_of(events, [gate("TOP", "xor", "A", "B")])["gates"]["TOP"]
    # The mean is ½ − ⅓ min(A, 1 − A).
    assert top["fuzzy"]["support"] == close([1 / 3, 0.5 - 0.4 / 3])
    assert top["importance"]["B"]["fwi"] > 0


def test_the_likeliest_cut_sets_go_by_their_means():
    """Staggered pairs are 5/6 of their product and pairs tested together 4/3, so the products alone would mislead."""
    events = {f"L{n}": channel(0.01) for n in range(30)} | {f"R{n}": channel(0.01, offset=YEAR / 2) for n in range(30)}
    events |= {"P": channel(0.009), "Q": channel(0.009), "ALONE": 9e-5}
    sides = [gate(side, "or", *(f"{side}{n}" for n in range(30))) for side in "LR"]
    gates = [
        *sides,
        gate("BOTH", "and", "L", "R"),
        gate("PQ", "and", "P", "Q"),
        gate("TOP", "or", "BOTH", "PQ", "ALONE"),
    ]
    listed = results_of(events, gates, method={"cut_sets_listed": 3})["gates"]["TOP"]["cut_sets"]["listed"]
    assert [one["events"] for one in listed[:2]] == [["P", "Q"], ["ALONE"]]
    assert [one["probability"] for one in listed] == close([8.1e-5 * 4 / 3, 9e-5, 1e-4 * 5 / 6])


def test_a_large_tree_needs_only_a_few_moments_to_be_right():
    intervals = [730, 2190, YEAR]
    events = {f"E{n}": channel(0.002 + n * 1e-5, intervals[n % 3]) for n in range(90)}
    pairs = [gate(f"G{n}", "and", f"E{n}", f"E{n + 1}") for n in range(0, 90, 2)]
    top = results_of(events, [*pairs, gate("TOP", "or", *(one["id"] for one in pairs))])["gates"]["TOP"]
    times = (np.arange(120_000) + 0.5) / 120_000 * YEAR
    p = np.array([one["rate"] * (times % one["test_interval"]) for one in events.values()])
    assert top["point"] == close(1 - (1 - p[::2] * p[1::2]).prod(axis=0).mean(), rel=1e-6)


def test_outcomes_losses_sequences_barriers_and_samples_take_the_same_mean():
    events = {"F": per_year(3), "A": channel(0.01, error_factors=[2, 2]), "B": channel(0.01)}
    events["F"] |= {"distribution": {"type": "uniform", "half_width": 0}}
    fork = tree("T", "F", BOTH=["GA", "B"], ONE=["GA", "not B"], NONE=["not GA"])
    for outcome, loss in zip(fork["outcomes"], (100, 1, 0), strict=True):
        outcome |= {"loss": loss, "loss_unit": "EUR"}
    results = results_of(events, [gate("GA", "or", "A")], event_trees=[fork], monte_carlo={"samples": 10})
    both, mean = results["outcomes"]["BOTH"], 3e-4 * 4 / 3
    assert [both["point"], both["cut_sets"]["sum"], results["monte_carlo"]["results"]["BOTH"]["mean"]] == close(
        [mean] * 3
    )
    assert both["barriers"] == {id: {"failed": close(0.03), "perfect": 0} for id in ("GA", "B")}
    assert results["expected_loss"][0]["fuzzy"]["support"] == close([(0.03 + 99 * mean) * by for by in (0.5, 2)])


def test_a_part_of_a_group_is_tested_with_its_first_member():
    events = {"A": channel(0.01), "B": channel(0.01, offset=YEAR / 2)}
    top = all_of(events, common_causes=[{"id": "g", "model": "beta", "members": ["A", "B"], "factors": [0.1]}])
    assert [one["probability"] for one in top["cut_sets"]["listed"]] == close([1e-3, 0.009**2 * 5 / 6])


@pytest.mark.parametrize("keys", [{"probability": 0.1}, {"rate": 0.1, "mission_time": 1}])
def test_an_offset_needs_an_interval(keys):
    with pytest.raises(StudyError, match="event A: test_offset 5 "):
        results_of({"A": keys | {"test_offset": 5}})


@pytest.mark.parametrize("intervals", [(168, 730, YEAR), (168, 720, 1000, YEAR), (168, 1000, 1414, YEAR)])
def test_a_timeline_over_a_long_cycle(intervals):
    events = {f"E{n}": channel(0.003, intervals[n % len(intervals)]) for n in range(20)}
    gates = [gate("TWO", "atleast", *events, k=2), gate("TOP", "and", "TWO", "WEAR")]
    results = results_of(events | {"WEAR": {"rate": 0.1, "mission_time": 2}}, gates, timeline={"step": 1, "steps": 2})
    times = (np.arange(400_000) * (math.sqrt(5) - 1) / 2 % 1) * math.lcm(*intervals)
    p = np.array([one["rate"] * (times % one["test_interval"]) for one in events.values()])
    two = 1 - ((1 - p).prod(axis=0) * (1 + (p / (1 - p)).sum(axis=0))).mean()
    assert results["gates"]["TWO"]["point"] == close(two, rel=1e-3)
    is_fine = len(intervals) == 3
    assert results["timeline"]["values"]["TOP"][2] == close(results["gates"]["TOP"]["point"], 1e-6 if is_fine else 1e-3)


def test_an_event_without_a_mean_slope_can_still_matter():
    top = results_of({"A": channel(0.1), "B": channel(0.5)}, [gate("TOP", "xor", "A", "B")])["gates"]["TOP"]
    assert top["importance"]["A"]["raw"] == close(0.5 / (0.6 - 2 * 0.05 * 4 / 3))

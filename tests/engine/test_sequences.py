"""Sequences and the worth of barriers, against every state of random bow-ties and event trees."""

from fractions import Fraction
from random import Random

import pytest

from engine.analysis import analyse, ways
from engine.study.validation import validate
from tests.engine.enumeration import Enumeration
from tests.engine.small_studies import gate, per_year, results_of, tree, warned
from tests.engine.test_analysis_by_enumeration import random_bow_ties, random_study


def near(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-300)


def starts_of(oracle, id):
    """Each threat or tree, with the paths from it that lead to the result. A probability has one start for all."""
    if id in oracle.threats:
        return {threat: [path] for threat, path in oracle.threats[id].items()}
    starts = {}
    for outcome in oracle.groups.get(id, [id]):
        own, (first, *path) = oracle.tree_of[outcome]["id"], oracle.paths[outcome]
        for start, before in oracle.threats.get(own, {own if oracle.is_frequency(id) else "": [first]}).items():
            starts.setdefault(start, []).append([*before, *path])
    return starts


def sequences_of(oracle, id):
    found = {}
    for start, paths in starts_of(oracle, id).items():
        true = [
            one for one in oracle.states(id) if any(all(oracle.holds(step, one) for step in path) for path in paths)
        ]
        minimal = (one for one in true if not any(other < one for other in true))
        found |= {(start, one): float(oracle.probability(one)) for one in minimal}
    return found


class Replaced(Enumeration):
    def __init__(self, document, id, truth):
        super().__init__(document)
        self.id, self.truth = id, truth

    def holds(self, step, occurring):
        return self.truth if step == self.id else super().holds(step, occurring)


@pytest.mark.parametrize("seed", range(40))
def test_random_studies(seed):
    study = random_bow_ties(Random(seed)) if seed % 2 else random_study(Random(seed), with_trees=True)
    study["method"]["cut_sets_listed"] = most = 2 if seed % 3 == 0 else 100
    oracle, results = Enumeration(study), analyse(validate(study))
    for id, result in (results["event_trees"] | results["outcomes"] | results["groups"]).items():
        expected, found = sequences_of(oracle, id), result["cut_sets"]
        assert (found["count"], found["sum"]) == (len(expected), near(sum(expected.values())))
        probabilities = [one["probability"] for one in found["listed"]]
        assert probabilities == near(sorted(expected.values(), reverse=True)[:most])
        assert probabilities == near(
            [expected[one.get("start", ""), frozenset(one["events"])] for one in found["listed"]]
        )
        paths = [path[1:] for own in starts_of(oracle, id).values() for path in own]
        assert result.get("barriers", {}) == {
            name: {
                key: near(float(Fraction(Replaced(study, name, truth).point(id))))
                for key, truth in (("failed", 1), ("perfect", 0))
            }
            for name in {step.removeprefix("not ") for path in paths for step in path}
        }


def test_a_member_of_a_group_is_replaced_whole():
    events = {"F": per_year(2), "A": 0.1, "B": {"same_as": "A"}}
    cause = {"id": "g", "model": "beta", "members": ["A", "B"], "factors": [0.5]}
    fork = tree("T", "F", FIRE=["A", "B"], ONE=["A", "not B"], SAFE=["not A"])
    fire = results_of(events, event_trees=[fork], common_causes=[cause])["outcomes"]["FIRE"]
    assert fire["barriers"]["A"] == {"failed": near(2 * (1 - 0.95**2)), "perfect": 0}
    assert [one["events"] for one in fire["cut_sets"]["listed"]] == [["F", "g[A+B]"], ["F", "g[A]", "g[B]"]]


def test_more_sequences_than_a_float_counts():
    events = {f"X{n}-{m}": 0.01 for n in range(40) for m in range(3)}
    gates = [gate(f"G{n}", "or", *(f"X{n}-{m}" for m in range(3))) for n in range(40)]
    fork = tree("T", "F", ALL=[one["id"] for one in gates])
    found = results_of(events | {"F": per_year(1)}, gates, event_trees=[fork])["outcomes"]["ALL"]["cut_sets"]
    assert (found["count"], found["sum"], len(found["listed"])) == (3**40, near(0.03**40), 100)


def test_what_is_too_large_is_left_out_with_a_warning(monkeypatch):
    for name in ("_NODES_FOR_SEQUENCES", "_NODES_ONCE_SPENT", "_NODES_FOR_BARRIERS"):
        monkeypatch.setattr(ways, name, 1)
    events = {f"X{n}": 0.01 for n in range(60)}
    fork = tree("T", "F", FIRE=["G", "A"], SPILL=["G", "not A"], SAFE=["not G"])
    results = results_of(
        events | {"F": per_year(1), "A": 0.1}, [gate("G", "atleast", *events, k=30)], event_trees=[fork]
    )
    assert (results["outcomes"]["FIRE"]["cut_sets"], list(results["outcomes"]["FIRE"]["barriers"])) == (None, ["A"])
    assert warned(results) == [("sequences-skipped", "event_trees"), ("barriers-skipped", "event_trees")]


def test_a_condition_changes_no_figure_and_leads_nothing():
    def results_with(role):
        events = {"WIND": {"probability": 0.3, **role}, "A": {"ratings": {"E1": "M"}}, "B": 0.001}
        return results_of(events, [gate("G", "or", "A", "B"), gate("TOP", "and", "WIND", "G")], experts=[{"id": "E1"}])

    plain, marked = results_with({}), results_with({"role": "condition"})
    assert marked["gates"] == plain["gates"]
    assert [one["robustness"]["base"]["TOP"]["leaders"] for one in (plain, marked)] == [["WIND", "A", "B"], ["A", "B"]]

"""Totals of several losses, their curves, and their part in the one verdict."""

import pytest

from engine.analysis import losses
from tests.engine.small_studies import close, per_year, results_of, warned

EVENTS = {"START": per_year(0.1), "A": 0.1, "B": 0.1}
# It allows 0.05 a year for 2 deaths, and 0.001 for 100.
LINE = {"loss": 100, "frequency": 1e-3}


def harm(about, events=EVENTS, big=100, **more):
    """2 die 0.009 times a year, and `big` 0.001 times."""
    outcomes = [
        {"id": "SAFE", "path": ["not A"], "losses": {"deaths": 0}},
        {"id": "FIRE", "path": ["A", "not B"], "loss": 2, "loss_unit": "deaths", "losses": {"EUR": 10}},
        {"id": "BLAST", "path": ["A", "B"], "losses": {"deaths": big}},
    ]
    tree = {"id": "TREE", "initiator": "START", "outcomes": outcomes}
    return results_of(events, event_trees=[tree], loss_units=[{"unit": "deaths", **about}], **more)


def test_each_loss_has_its_total_with_a_curve_and_drivers():
    results = harm({})
    deaths, money = results["expected_loss"]
    assert (deaths["point"], money["point"], money["outcomes"]) == (close(0.118), close(0.09), ["FIRE"])
    assert deaths["curves"]["point"] == [[2, close(0.01)], [100, close(0.001)]]
    assert deaths["importance"]["B"] == {"reduction": close(0.098), "criticality": close(0.098 / 0.118)}
    fire = results["outcomes"]["FIRE"]
    assert (fire["expected_loss"]["point"], fire["expected_losses"]["EUR"]["point"]) == close((0.018, 0.09))


@pytest.mark.parametrize("start", [per_year(0.1), {"frequency": 0.1 / 8760, "unit": "/h"}])
@pytest.mark.parametrize(
    ("about", "judged"),
    [
        ({"limits": {"acceptable": 0.1, "tolerable": 0.118}}, {"total of deaths": "tolerable"}),
        ({"limits": {"tolerable": 0.117}}, {"total of deaths": "intolerable"}),
        ({"curve_limits": {"tolerable": LINE}}, {"curve of deaths": "tolerable"}),
        ({"curve_limits": {"tolerable": LINE | {"slope": 0}}}, {"curve of deaths": "intolerable"}),
        ({"curve_limits": {"acceptable": LINE | {"slope": 0}, "from": 3}}, {"curve of deaths": "acceptable"}),
        ({"curve_limits": {"tolerable": LINE, "from": 101}}, {"curve of deaths": "acceptable"}),
    ],
)
def test_limits_go_by_the_year_and_set_the_verdict(start, about, judged):
    results = harm(about, EVENTS | {"START": start})
    assert (results["judged"], [results["verdict"]["overall"]]) == (judged, list(judged.values()))


@pytest.mark.parametrize(("figure", "verdict"), [("point", "tolerable"), ("worse", "intolerable")])
def test_each_curve_takes_the_losses_by_its_own_figure(figure, verdict):
    results = harm({"curve_limits": {"tolerable": LINE}}, big=[50, 100, 250], method={"judge_by": figure})
    assert [curve[-1][0] for curve in results["expected_loss"][0]["curves"].values()] == [100, 125, 250]
    assert results["verdict"]["overall"] == verdict


def test_losses_that_differ_only_by_rounding_are_one_step():
    outcomes = [
        {"id": "ONE", "path": ["A"], "losses": {"deaths": [0.2, 0.3, 0.4]}},
        {"id": "OTHER", "path": ["not A"], "losses": {"deaths": 0.3}},
    ]
    [total] = results_of(EVENTS, event_trees=[{"id": "T", "initiator": "START", "outcomes": outcomes}])["expected_loss"]
    assert total["curves"]["fuzzy"] == [[0.3, close(0.1)]]


def test_a_step_of_probabilities_in_two_trees_is_their_union():
    trees = [
        {"id": f"T{id}", "initiator": id, "outcomes": [{"id": f"O{id}", "path": [], "losses": {"deaths": 1}}]}
        for id in "AB"
    ]
    [total] = results_of({"A": 0.5, "B": 0.5}, event_trees=trees)["expected_loss"]
    assert (total["point"], total["curves"]["point"]) == (1, [[1, 0.75]])


@pytest.mark.parametrize("about", [{"limits": {"tolerable": 0.2}}, {"curve_limits": {"tolerable": LINE}}])
class TestEveryCaseIsJudgedByThem:
    def test_scenarios(self, about):
        scenarios = [
            {"id": "worse", "set": {"B": 0.5}},
            {"id": "better", "set": {"B": 0.01}},
            {"id": "seen", "observed": ["BLAST"]},
            {"id": "unseen", "observed": ["not BLAST"]},
        ]
        found = harm(about, scenarios=scenarios)["scenarios"].values()
        assert [one["verdict"]["overall"] for one in found] == ["intolerable", "tolerable"] * 2

    def test_points_alone_do_not_clear_fuzzy_events(self, about):
        unseen = [{"id": "unseen", "observed": ["not BLAST"]}]
        results = harm(about, EVENTS | {"A": [0.01, 0.05, 0.06]}, scenarios=unseen)
        assert (results["verdict"]["overall"], results["scenarios"]["unseen"]["verdict"]["overall"]) == (
            "tolerable",
            None,
        )

    def test_the_timeline(self, about):
        wearing = EVENTS | {"B": {"rate": 0.01, "mission_time": 1}}
        assert harm(about, wearing, timeline={"step": 1, "steps": 2})["verdict"]["overall"] == "tolerable"
        assert harm(about, wearing, timeline={"step": 50, "steps": 2})["verdict"]["overall"] == "intolerable"

    @pytest.mark.parametrize("figure", ["point", "worse"])
    def test_the_dates_of_records(self, about, figure):
        records = [{"count": 50, "out_of": 100, "date": "2020-01-01"}]
        events = EVENTS | {"B": {"probability": 0.05, "prior_weight": 100, "records": records}}
        history = harm(about, events, method={"judge_by": figure})["record_history"]
        assert history["overall"] == ["tolerable", "intolerable"]


def test_points_alone_do_not_clear_a_total_of_fuzzy_losses():
    unseen = [{"id": "unseen", "observed": ["not FIRE"]}]
    results = harm({"limits": {"tolerable": 0.2}}, big=[50, 100, 1000], scenarios=unseen)
    assert results["scenarios"]["unseen"]["verdict"]["overall"] is None


def test_past_its_limit_a_curve_has_outer_bounds_unless_it_is_judged(monkeypatch):
    fuzzy = EVENTS | {"B": [0.05, 0.1, 0.2]}
    monkeypatch.setattr(losses, "_WORK_FOR_CURVES", 0)
    summed, judged = harm({}, fuzzy), harm({"curve_limits": {"tolerable": LINE}}, fuzzy)
    assert [one["expected_loss"][0]["curves"]["worst"][0][1] for one in (summed, judged)] == close([0.0115, 0.01])
    assert (warned(summed), warned(judged)) == ([("curve-summed", "loss_units")], [])

"""Verdicts, the risk matrix and expected losses."""

import math

import pytest

from tests.engine.small_studies import close, exactly, gate, per_year, results_of, tree, warned

MATRIX = {
    "severities": [{"id": "small"}, {"id": "big"}],
    "likelihoods": [{"id": "rare", "from": 0}, {"id": "often", "from": 0.07}],
    "verdicts": {"rare": ["acceptable", "tolerable"], "often": ["tolerable", "intolerable"]},
}


def fork(id, initiator, barrier, failed, held):
    """A tree of one barrier, with these further keys for its two outcomes."""
    outcomes = [{"id": f"{id}1", "path": [barrier], **failed}, {"id": f"{id}0", "path": [f"not {barrier}"], **held}]
    return {"id": id, "initiator": initiator, "outcomes": outcomes}


def euros(loss):
    return {"loss": loss, "loss_unit": "EUR"}


@pytest.mark.parametrize(
    ("limits", "verdict"),
    [
        ({"acceptable": 0.01, "tolerable": 0.1}, "acceptable"),
        ({"acceptable": 0.00999999, "tolerable": 0.01}, "tolerable"),
        ({"tolerable": 0.5}, "tolerable"),
        ({"acceptable": 0.009}, "intolerable"),
        ({"acceptable": 0, "tolerable": 0}, "intolerable"),
    ],
)
def test_a_limit_includes_itself(limits, verdict):
    top = results_of({"A": 0.1, "B": 0.1}, [gate("TOP", "and", "A", "B", limits=limits)])["gates"]["TOP"]
    assert top["verdict"] == dict.fromkeys(("point", "fuzzy", "worst"), verdict)


def test_an_inner_gate_is_judged_unless_it_is_skipped():
    gates = [gate("TOP", "not", "G"), gate("G", "or", "A", limits={"acceptable": 0.1, "tolerable": 0.5})]
    verdict = results_of({"A": [0.1, 0.1, 0.9]}, gates)["gates"]["G"]["verdict"]
    assert verdict == {"point": "acceptable", "fuzzy": "tolerable", "worst": "intolerable"}
    assert list(results_of({"A": 0.1}, gates, skip=["inner-gates"])["gates"]) == ["TOP"]


def test_a_band_includes_its_start():
    trees = [fork("T", "F", "A", {"severity": "big"}, {})]
    results = results_of({"F": per_year(0.7), "A": [0.01, 0.1, 0.11]}, event_trees=trees, risk_matrix=MATRIX)
    assert results["outcomes"]["T1"]["risk"] == {
        "severity": "big",
        "point": {"likelihood": "often", "verdict": "intolerable"},
        "fuzzy": {"likelihood": "rare", "verdict": "tolerable"},
        "worst": {"likelihood": "often", "verdict": "intolerable"},
    }
    assert "risk" not in results["outcomes"]["T0"]
    assert warned(results) == []


@pytest.mark.parametrize(
    ("matrix", "placed", "warnings"),
    [
        (MATRIX | {"unit": "Per Year"}, ["T1"], [("not-on-matrix", "outcomes.U1")]),
        (MATRIX | {"unit": "per hour"}, ["T1"], [("not-on-matrix", "outcomes.U1")]),
        (MATRIX | {"unit": "per lift"}, [], [("not-on-matrix", "outcomes.T1"), ("not-on-matrix", "outcomes.U1")]),
        (MATRIX, ["T1", "U1"], [("mixed-matrix", "risk_matrix")]),
    ],
)
def test_no_outcome_of_another_unit_is_placed_silently(matrix, placed, warnings):
    trees = [fork("T", "F", "A", {"severity": "big"}, {}), fork("U", "B", "A", {"severity": "big"}, {})]
    results = results_of({"F": per_year(1), "A": 0.1, "B": 0.1}, event_trees=trees, risk_matrix=matrix)
    assert [id for id, outcome in results["outcomes"].items() if "risk" in outcome] == placed
    assert warned(results) == warnings


@pytest.mark.parametrize(
    ("start", "band"),
    [
        (per_year(0.02), "occasional"),
        (0.02, "occasional"),
        ({"frequency": 0.02, "unit": "/h"}, "frequent"),
        ({"frequency": 0.02, "unit": "/lift"}, None),
    ],
)
def test_the_default_matrix_is_for_years_or_probabilities(start, band):
    results = results_of({"F": start, "A": 0.1}, event_trees=[fork("T", "F", "A", {"severity": "major"}, {})])
    assert results["outcomes"]["T1"].get("risk", {}).get("point", {}).get("likelihood") == band
    assert bool(warned(results)) == (band is None)


@pytest.mark.parametrize(("headline", "ranks"), [("point", [2, 1, 3, 1]), ("fuzzy", [1, 2, 3, 1])])
def test_losses_are_ranked_and_added_by_unit_across_trees(headline, ranks):
    trees = [
        fork("T", "F", "A", euros([10, 50, 900]), euros(10)),
        fork("U", "F", "A", euros(1), {"loss": 1, "loss_unit": "days"}),
    ]
    results = results_of({"F": per_year(2), "A": 0.1}, event_trees=trees, method={"headline": headline})
    losses = [outcome["expected_loss"] for outcome in results["outcomes"].values()]
    assert [loss["point"] for loss in losses] == close([10, 18, 0.2, 1.8])
    assert [loss["rank"] for loss in losses] == ranks
    assert losses[0]["fuzzy"]["support"] == close([2, 180])
    assert [(total["unit"], total["point"], total["outcomes"]) for total in results["expected_loss"]] == [
        ("EUR per year", close(28.2), ["T1", "T0", "U1"]),
        ("days per year", close(1.8), ["U0"]),
    ]


def test_a_barrier_of_many_events_that_only_raises_the_loss_needs_no_search():
    events = {f"X{n}": [0.001, 0.002, 0.004] for n in range(40)}
    trees = [fork("T", "F", "G", euros(100), euros(1))]
    [total] = results_of(events | {"F": per_year(1)}, [gate("G", "or", *events)], event_trees=trees)["expected_loss"]
    assert total["fuzzy"]["exact"]
    assert total["fuzzy"]["support"] == close([100 - 99 * 0.999**40, 100 - 99 * 0.996**40])


def test_a_total_that_is_too_large_to_search_encloses_the_truth():
    events = {f"X{n}": [0.001, 0.002, 0.004] for n in range(40)}
    trees = [fork("T", "F", "G", euros(100), euros(1)), fork("U", "H", "G", euros(1), euros(50))]
    starts = {"F": per_year(1), "H": per_year(1)}
    [total] = results_of(events | starts, exactly("G", 5, events), event_trees=trees)["expected_loss"]
    low, high = total["fuzzy"]["support"]
    least, greatest = (51 + 50 * math.comb(40, 5) * p**5 * (1 - p) ** 35 for p in (0.001, 0.004))
    assert not total["fuzzy"]["exact"]
    assert 45 < low <= least < total["point"] < greatest <= high < 65


def test_a_study_without_losses_has_no_total():
    assert results_of({"A": 0.1, "B": 0.1}, event_trees=[tree("T", "A", S=["B"])])["expected_loss"] == []

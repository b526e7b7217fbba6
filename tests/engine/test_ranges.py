"""Rated events with a range of their own."""

import pytest

from tests.engine.small_studies import close, results_of, tree

EXPERTS = [{"id": "E1"}, {"id": "E2"}]


def rated(ratings, method=None, **keys):
    return results_of({"A": {"ratings": ratings, **keys}}, experts=EXPERTS, method=method)["events"]["A"]


@pytest.mark.parametrize("conversion", ["onisawa", "none"])
def test_the_range_replaces_the_methods_conversion(conversion):
    event = rated({"E1": "M"}, {"conversion": conversion}, range=[1e-5, 1])
    assert event["point"] == close(10**-2.5)
    assert event["fuzzy"]["support"] == close([1e-3, 1e-2])
    assert event["fuzzy"]["cuts"][10] == close([0.5, 10**-2.75, 10**-2.25])
    assert "unit" not in event


def test_numbers_are_pooled_geometrically():
    ratings = {"E1": {"frequency": [0.5, 2, 4]}, "E2": {"frequency": [2, 8, 100]}}
    event = rated(ratings, {"score": "peak"}, range=[0.5, 100], unit="per year")
    assert (event["point"], event["fuzzy"]["support"], event["unit"]) == (close(4), close([1, 20]), "per year")


def test_corners_may_be_converted_and_scored():
    event = rated({"E1": "M"}, {"convert": "corners", "score_on": "probability"}, range=[1e-10, 1])
    assert event["point"] == close((1e-6 + 1e-5 + 1e-4) / 3)
    assert event["fuzzy"]["cuts"][10] == close([0.5, 5.5e-6, 5.5e-5])


def test_the_widest_range_does_not_overflow():
    event = rated({"E1": [0, 0.5, 1]}, range=[1e-300, 1e100], unit="per year")
    assert (event["point"], event["fuzzy"]["support"]) == (close(1e-100), [1e-300, 1e100])


def test_a_rated_frequency_above_1_starts_a_tree():
    events = {"F": {"ratings": {"E1": "M"}, "range": [1, 400], "unit": "per year"}, "B": 0.25}
    outcome = results_of(events, experts=EXPERTS, event_trees=[tree("T", "F", S=["not B"])])["outcomes"]["S"]
    assert (outcome["point"], outcome["unit"], outcome["importance"]["F"]["raw"]) == (close(15), "per year", None)

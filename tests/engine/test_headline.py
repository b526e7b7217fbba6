"""A study's headline is its worst verdict, in every edition."""

import pytest

from engine.analysis import analyse
from engine.analysis.pooling import pooled
from engine.analysis.rounding import rounded
from engine.results.verdicts import Ground, headline, leading_cell, limits_crossed, verdict_at_worst
from engine.study.validation import validate
from tests.engine.every_section import WITH_EVERY_SECTION
from tests.engine.small_studies import document, gate, results_of

LIMITS = {"acceptable": 0.01, "tolerable": 0.1}


def with_an_outcome(chance, severity, limits):
    """The default matrix tolerates a slight outcome from 0.01 up, and no catastrophic one from 0.0001 up."""
    outcomes = [{"id": "HARM", "path": ["B"], "severity": severity}, {"id": "SAFE", "path": ["not B"]}]
    trees = [{"id": "TREE", "initiator": "TOP", "outcomes": outcomes}]
    return results_of({"A": chance, "B": 0.5}, [gate("TOP", "or", "A", limits=limits)], event_trees=trees)


def test_a_study_without_limits_or_severities_has_none():
    assert headline(results_of({"A": 0.1}, [gate("TOP", "or", "A")])) is None


def test_a_result_out_of_focus_counts_and_the_worst_comes_first():
    gates = [gate(f"G{id}", "or", id, limits=LIMITS) for id in "ABCD"]
    found = headline(results_of({"A": 0.001, "B": 0.05, "C": 0.5, "D": 0.05}, gates, focus=["GD"]))
    assert (found.verdict, found.without_time, found.bounded) == ("intolerable", "intolerable", 0)
    assert [ground.id for ground in found.grounds(["GD"])] == ["GC", "GD", "GB", "GA"]


def test_the_fuzzy_value_counts_and_the_top_of_the_range_does_not():
    results = results_of({"A": [0.001, 0.005, 0.2]}, [gate("TOP", "or", "A", limits=LIMITS)])
    top = results["gates"]["TOP"]
    assert top["verdict"] == {"point": "acceptable", "fuzzy": "tolerable", "worst": "intolerable"}
    assert (headline(results).verdict, verdict_at_worst(top)) == ("tolerable", "intolerable")
    assert limits_crossed(top, LIMITS | {"tolerable": 0.2}) == ["acceptable"]


@pytest.mark.parametrize(
    ("severity", "limits", "verdict", "is_a_ground"),
    [
        ("slight", {"acceptable": 0.5}, "tolerable", True),
        ("slight", LIMITS, "tolerable", False),
        ("catastrophic", {"acceptable": 0.01}, "intolerable", True),
    ],
)
def test_an_outcome_on_the_matrix_is_a_ground_if_it_is_intolerable_or_alone(severity, limits, verdict, is_a_ground):
    found = headline(with_an_outcome(0.05, severity, limits))
    assert (found.verdict, found.by_matrix) == (verdict, {"HARM": verdict})
    assert (Ground("HARM", verdict, True) in found.grounds([])) == is_a_ground


@pytest.mark.parametrize(("chance", "figure"), [(0.05, "point"), ([0.04, 0.05, 0.2], "fuzzy")])
def test_the_greater_figure_places_an_outcome_where_the_verdicts_tie(chance, figure):
    assert leading_cell(with_an_outcome(chance, "slight", LIMITS)["outcomes"]["HARM"]) == figure


@pytest.mark.parametrize(
    ("limits", "in_time"),
    [
        ({"acceptable": 0.9}, "acceptable"),
        ({"acceptable": 0.1, "tolerable": 0.9}, "tolerable"),
        ({"acceptable": 0.1, "tolerable": 0.2}, "intolerable"),
        ({"acceptable": 0.1}, "intolerable"),
    ],
)
def test_the_timeline_can_make_it_worse(limits, in_time):
    events, gates = {"A": {"rate": 0.1, "mission_time": 0.1}}, [gate("TOP", "or", "A", limits=limits)]
    found = headline(analyse(validate(document(events, gates, timeline={"step": 1, "steps": 5}))))
    assert (found.without_time, found.verdict) == ("acceptable", in_time)


@pytest.mark.parametrize("file", WITH_EVERY_SECTION)
def test_reviewers_get_the_same_headline(file):
    study = validate(file)
    results = analyse(study)
    assert headline(results)
    assert headline(pooled(study, results)[1]) == headline(rounded(study, results, ())) == headline(results)

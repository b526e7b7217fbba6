"""What a study's verdict rests on, in every edition."""

import pytest

from engine.analysis import analyse
from engine.analysis.pooling import pooled
from engine.analysis.rounding import rounded
from engine.results.verdicts import (
    figure_verdict,
    grounds_of,
    limits_crossed,
    placing_figure,
    thresholds_of,
    worth_explaining,
)
from engine.study.validation import validate
from tests.engine.every_section import WITH_EVERY_SECTION
from tests.engine.small_studies import close, document, gate

LIMITS = {"acceptable": 0.01, "tolerable": 0.1}


def judged(events, gates, **more):
    study = validate(document(events, gates, **more))
    results = analyse(study)
    return results, grounds_of(study, results)


def with_an_outcome(chance, severity, limits):
    """The default matrix tolerates a slight outcome from 0.01 up, and no catastrophic one from 0.0001 up."""
    outcomes = [{"id": "HARM", "path": ["B"], "severity": severity}, {"id": "SAFE", "path": ["not B"]}]
    trees = [{"id": "TREE", "initiator": "TOP", "outcomes": outcomes}]
    return judged({"A": chance, "B": 0.5}, [gate("TOP", "or", "A", limits=limits)], event_trees=trees)


def test_a_study_without_limits_or_severities_has_no_grounds():
    assert judged({"A": 0.1}, [gate("TOP", "or", "A")])[1] == {}


def test_a_result_out_of_focus_counts_and_the_worst_comes_first():
    gates = [gate(f"G{id}", "or", id, limits=LIMITS) for id in "ABCD"]
    _, grounds = judged({"A": 0.001, "B": 0.05, "C": 0.5, "D": 0.05}, gates, focus=["GD"])
    assert list(grounds) == ["GC", "GD", "GB", "GA"]


@pytest.mark.parametrize(
    ("judge_by", "verdict", "figure"),
    [
        ("worse", "tolerable", "fuzzy"),
        ("point", "acceptable", "point"),
        ("fuzzy", "tolerable", "fuzzy"),
        ("worst", "intolerable", "worst"),
    ],
)
def test_a_ground_names_the_figure_that_decided(judge_by, verdict, figure):
    gates = [gate("TOP", "or", "A", limits=LIMITS)]
    results, grounds = judged({"A": [0.001, 0.005, 0.2]}, gates, method={"judge_by": judge_by})
    top = results["gates"]["TOP"]
    assert (grounds["TOP"].verdict, grounds["TOP"].figures) == (verdict, [figure])
    assert figure_verdict(top, "worst") == "intolerable"
    assert limits_crossed(top, LIMITS | {"tolerable": 0.2}) == ["acceptable"]


@pytest.mark.parametrize(
    ("severity", "limits", "verdict", "is_explained"),
    [
        ("slight", {"acceptable": 0.5}, "tolerable", True),
        ("slight", LIMITS, "tolerable", False),
        ("catastrophic", {"acceptable": 0.01}, "intolerable", True),
    ],
)
def test_an_outcome_on_the_matrix_is_explained_if_it_is_intolerable_or_alone(severity, limits, verdict, is_explained):
    _, grounds = with_an_outcome(0.05, severity, limits)
    assert (grounds["HARM"].verdict, grounds["HARM"].is_by_matrix) == (verdict, True)
    assert (grounds["HARM"] in worth_explaining(grounds.values())) == is_explained


@pytest.mark.parametrize(("chance", "figure"), [(0.05, "point"), ([0.04, 0.05, 0.2], "fuzzy")])
def test_the_greater_figure_places_an_outcome_where_the_verdicts_tie(chance, figure):
    results, _ = with_an_outcome(chance, "slight", LIMITS)
    assert placing_figure(results["outcomes"]["HARM"], ["point", "fuzzy"]) == figure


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
    top = judged(events, gates, timeline={"step": 1, "steps": 5})[1]["TOP"]
    assert (top.without_time, top.verdict, top.is_over_time) == ("acceptable", in_time, in_time != "acceptable")


def test_the_thresholds_of_an_hourly_outcome_are_hourly():
    outcomes = [{"id": "HARM", "path": [], "severity": "major", "limits": {"tolerable": 1e-7}}]
    trees = [{"id": "TREE", "initiator": "A", "outcomes": outcomes}]
    study = validate(document({"A": {"frequency": 1e-6, "unit": "per hour"}}, [], event_trees=trees))
    assert thresholds_of(study, "HARM") == close([1e-7, *(start / 8760 for start in (0, 1e-5, 1e-4, 1e-3, 1e-2))])


@pytest.mark.parametrize("file", WITH_EVERY_SECTION)
def test_reviewers_get_the_same_grounds(file):
    study = validate(file)
    results = analyse(study)
    assert (grounds := grounds_of(study, results))
    assert grounds_of(study, pooled(study, results)[1]) == grounds_of(study, rounded(study, results, ())) == grounds

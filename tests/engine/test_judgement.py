import math
import subprocess
import sys

import numpy as np
import pytest

from engine.judgement.conversion import onisawa, to_possibility
from engine.judgement.events import rated_point
from engine.judgement.fuzzy import cuts
from engine.judgement.pooling import pool, rating_shape
from engine.judgement.weights import consistency, expert_weights
from engine.study.panel import comparison_matrix
from engine.study.scales import SCALES
from engine.study.schema import Method
from engine.study.scores import centroid, left_right
from engine.study.validation import validate
from tests.engine.small_studies import close, document, gate, per_year, results_of, warned
from tests.engine.worked_cases import ROOT

TERMS = SCALES["seven-term"]
SIMILARITY = Method(aggregation="similarity")


def test_previews_do_not_load_numba():
    modules = "engine.judgement.events, engine.judgement.weights, engine.evaluation.ranking"
    subprocess.run(
        [sys.executable, "-c", f"import sys, {modules}; assert 'numba' not in sys.modules"], cwd=ROOT, check=True
    )


@pytest.mark.parametrize(
    ("rating", "shape"),
    [
        ("L", (0.1, 0.2, 0.2, 0.3)),
        ({"between": ["FH", "VL"]}, (0, 0, 0.7, 0.8)),
        (0.2, (0.1, 0.2, 0.2, 0.3)),
        (0.7, (0.55, 0.7, 0.7, 0.85)),
        (0.0, (0, 0, 0, 0)),
        (1.0, (1, 1, 1, 1)),
        ({"probability": [0.0, 10**-2.301, 10**-2.301, 1.0]}, (0, 0.5, 0.5, 1)),
    ],
)
def test_rating_shapes(rating, shape):
    assert rating_shape(rating, TERMS, Method()) == close(shape)


def test_an_abstention_has_no_shape():
    assert rating_shape("abstain", TERMS, Method()) is None


@pytest.mark.parametrize("probability", [0.0, 1e-200, 1e-6, 0.3, 0.99, 1.0])
def test_the_conversion_has_an_inverse(probability):
    assert onisawa(np.array([to_possibility(probability, Method())]))[0] == close(probability, 1e-9)


def test_a_possibility_just_below_1_counts_as_1():
    assert onisawa(np.array([1 - 1e-13, 5e-324])).tolist() == [1, 0]


def test_only_those_who_rated_and_have_a_weight_count():
    weights = {"A": 0.25, "B": 0.25, "C": 0.5, "D": 0.0}
    pooled = pool({"A": "L", "B": "abstain", "D": "VH"}, weights, TERMS, SIMILARITY)
    assert (pooled.aggregate, pooled.shares, pooled.agreement) == ((0.1, 0.2, 0.2, 0.3), {"A": 1}, None)


def test_agreement_is_the_mean_similarity_of_the_pairs():
    pooled = pool({"A": "L", "B": "L", "C": "H"}, dict.fromkeys("ABC", 1 / 3), TERMS, Method())
    assert pooled.agreement == close((1 + 0.4 + 0.4) / 3)


def test_total_disagreement_shares_agreement_equally():
    pooled = pool({"A": 0.0, "B": 1.0}, {"A": 0.9, "B": 0.1}, TERMS, SIMILARITY)
    assert (pooled.shares, pooled.agreement) == (close({"A": 0.7, "B": 0.3}), 0)


def test_a_unanimous_panel_gets_its_term_back():
    weights = {f"E{n}": n / 28 for n in range(1, 8)}
    assert pool(dict.fromkeys(weights, "VH"), weights, TERMS, SIMILARITY).aggregate == (0.8, 0.9, 1, 1)


def test_scores_keep_their_digits():
    assert centroid((1e-200, 2e-200, 2e-200, 6e-200)) == close(3e-200)
    assert centroid((0.5, 0.5, 0.5, 0.5 + 3e-13)) == close(0.5 + 1e-13, 1e-15)
    assert left_right((1e-20, 2e-20, 2e-20, 4e-20)) == close(3e-20)


def test_cuts_meet_their_corners_exactly():
    assert cuts((1e-30, 1e-20, 1e-20, 1.0), 21)[:, [0, -1]].tolist() == [[1e-30, 1e-20], [1.0, 1e-20]]


@pytest.mark.parametrize("score_on", ["possibility", "probability"])
@pytest.mark.parametrize("convert", ["cuts", "corners"])
def test_the_preview_of_a_term_is_the_point_of_an_event_rated_so(score_on, convert):
    method = {"score_on": score_on, "convert": convert}
    results = results_of({"A": {"ratings": {"E1": "FL"}}}, experts=[{"id": "E1"}], method=method)
    assert results["events"]["A"]["point"] == rated_point((0.2, 0.3, 0.4, 0.5), Method(**method))


def test_scoring_on_probability_moves_the_point_of_every_fuzzy_event():
    events = {
        "P": [0.1, 0.2, 0.6],
        "F": per_year([1, 2, 6]),
        "R": {"rate": 1, "mission_time": 1, "error_factors": [2, 3]},
    }
    points = {
        id: event["point"] for id, event in results_of(events, method={"score_on": "probability"})["events"].items()
    }
    assert points == close({"P": 0.3, "F": 3, "R": 1 - (math.exp(-0.5) + math.exp(-1) + math.exp(-3)) / 3})


def test_a_nearly_certain_failure_keeps_its_complement():
    events = {
        "A": {"rate": 1, "mission_time": 100, "error_factors": [2, 2]},
        "B": {"rate": 1, "repair_rate": 1e-30},
        "C": {"rate": 1, "repair_rate": 0, "mission_time": 50},
    }
    gates = results_of(events, [gate(f"NOT-{id}", "not", id) for id in events])["gates"]
    assert [each["point"] for each in gates.values()] == close([math.exp(-100), 1e-30, math.exp(-50)])
    assert gates["NOT-A"]["fuzzy"]["support"] == close([math.exp(-200), math.exp(-50)])


def test_a_rate_of_0_never_fails():
    assert results_of({"A": {"rate": 0, "mission_time": 10}})["events"]["A"]["point"] == 0


def test_a_triangle_is_capped_before_it_is_cut():
    results = results_of({"A": {"probability": 0.5, "error_factors": [1, 10]}}, method={"alpha_levels": 3})
    assert results["events"]["A"]["fuzzy"]["cuts"] == [[0, 0.5, 1], [0.5, 0.5, 0.75], [1, 0.5, 0.5]]
    assert warned(results) == [("capped", "events.A")]


def test_neither_a_frequency_nor_a_probability_that_just_reaches_1_is_capped():
    events = {"A": {"probability": 0.1, "error_factors": [1, 10]}, "F": per_year(0.5) | {"error_factors": [1, 10]}}
    results = results_of(events)
    assert (results["events"]["F"]["fuzzy"]["support"], warned(results)) == ([0.5, 5], [])


def test_a_long_test_interval_warns():
    events = {
        "AT": {"rate": 1e-3, "test_interval": 200},
        "OVER": {"rate": 1e-3, "test_interval": 201},
        "FUZZY": {"rate": 1e-3, "test_interval": 100, "error_factors": [3, 3]},
    }
    assert warned(results_of(events)) == [("approximation", "events.OVER"), ("approximation", "events.FUZZY")]


@pytest.mark.parametrize(
    ("pairwise", "weights"),
    [
        ({"A": {"B": 3}}, {"A": 0.75, "B": 0.25}),
        ({"A": {"B": 2, "C": 4}, "B": {"C": 2}}, {"A": 4 / 7, "B": 2 / 7, "C": 1 / 7}),
    ],
)
def test_consistent_comparisons(pairwise, weights):
    method = {"weighting": "pairwise", "pairwise": pairwise}
    study = validate(document({"X": 0.1}, experts=[{"id": id} for id in weights], method=method))
    assert expert_weights(study) == close(weights)
    assert 0 <= consistency(*comparison_matrix(study))[0] < 1e-12

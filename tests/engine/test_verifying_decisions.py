"""Verifying totals, curves, measures and plans."""

import json

import pytest

from engine.analysis import analyse
from engine.analysis.pooling import pooled
from engine.study import limits
from engine.study.validation import validate
from engine.verifying import bundles
from engine.verifying.differences import at, written
from engine.verifying.recomputation import findings_of
from tests.engine.judged_losses import rated_blast, two_losses
from tests.engine.test_verifying import Case


@pytest.fixture(scope="module")
def case():
    return Case(two_losses())


def leaves(data, place=()):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data[-1:], len(data) - 1):
        yield from leaves(value, (*place, key)) if isinstance(value, dict | list) else [(*place, key)]


def test_every_stored_value_of_a_total_a_measure_and_a_plan_is_checked(case):
    assert case.differences() == ""
    for start in (("expected_loss", 1), ("measures", "guard"), ("appraisal",)):
        for place in leaves(at(case.stored, *start), start):
            if "values" not in place:
                value = at(case.stored, *place)
                at(case.stored, *place[:-1])[place[-1]] = value * (1 + 1e-6) + 1e-8 if type(value) is float else {}
                assert case.differences(), written(place)


@pytest.mark.parametrize("place", [("measures",), ("appraisal",), ("measures", "less"), ("judged", "curve of deaths")])
def test_nothing_of_them_may_be_taken_out(case, place):
    del at(case.stored, *place[:-1])[place[-1]]
    assert "missing from the stored results" in case.differences()


def test_a_difference_of_two_totals_may_have_their_rounding(case):
    whole = case.stored["expected_loss"][0]
    case.stored["measures"]["move"]["averted"][whole["loss_unit"]]["point"] = whole["point"] * 1e-15
    assert (whole["loss_unit"], case.differences()) == ("EUR", "")


def test_twin_plans_may_change_places_and_no_others():
    file = two_losses()
    less = file["measures"][1]
    case = Case(
        file
        | {
            "measures": [less | {"excludes": ["twin"]}, less | {"id": "twin"}],
            "method": {"judge_by": "point"},
            "loss_units": [{"unit": "deaths", "worth": 1e7}],
        }
    )
    appraisal = case.stored["appraisal"]
    assert ([one["measures"] for one in appraisal["plans"]], appraisal["recommended"]) == (
        [[], ["less"], ["twin"]],
        ["less"],
    )

    appraisal |= {"recommended": ["twin"], "plans": [appraisal["plans"][place] for place in (0, 2, 1)]}
    assert case.differences() == ""
    case.stored["appraisal"]["recommended"] = []
    assert "appraisal.recommended" in case.differences()
    case.stored["appraisal"]["plans"].reverse()
    assert "appraisal.plans" in case.differences()


def test_a_pooled_bundle_with_a_rated_candidate_verifies():
    study = validate(rated_blast())
    file, stored = json.loads(json.dumps(pooled(study, analyse(study))))
    again = validate(file)
    assert findings_of(again, stored, analyse(again), is_pooled=True).differences == []


def test_a_bundle_has_room_for_the_largest_results_beside_the_largest_study():
    assert bundles.MOST_BYTES > limits.RESULT_BYTES + 2 * limits.FILE_BYTES

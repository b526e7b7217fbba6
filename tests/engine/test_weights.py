"""Cooke's classical model at its edges, and the comparison that most hurts consistency."""

import math

import pytest

from engine.analysis import analyse
from engine.judgement.weights import consistency
from engine.study.calibration import chi_squared_tail
from engine.study.validation import examine, validate
from tests.engine.small_studies import close, document


def study(*questions, **settings):
    questions = [{"id": f"Q{number}"} | question for number, question in enumerate(questions, 1)]
    method = {"weighting": "calibration", "calibration": {"questions": questions, **settings}}
    return document({"A": {"ratings": {"E1": "L", "E2": "H"}}}, experts=[{"id": "E1"}, {"id": "E2"}], method=method)


def question(answer, axis="linear", **quantiles):
    return {"answer": answer, "axis": axis, "quantiles": quantiles}


def experts_of(*questions, **settings):
    return analyse(validate(study(*questions, **settings)))["experts"]


def test_one_answer_by_hand():
    experts = experts_of(question(10, E1=[0, 10, 20]), overshoot=0.5)
    information = 0.1 * math.log(0.05 / 0.25) + 0.9 * math.log(0.45 / 0.25)
    calibration = chi_squared_tail(-2 * math.log(0.45))
    assert experts["E1"] == close({"weight": 1, "calibration": calibration, "information": information})
    assert experts["E2"] == {"weight": 0, "calibration": 0, "information": 0}


def test_an_answer_at_a_quantile_falls_in_the_lower_bin():
    experts = experts_of(question(5, E1=[5, 6, 7], E2=[3, 4, 5]))
    expected = [chi_squared_tail(-2 * math.log(chance)) for chance in (0.05, 0.45)]
    assert [one["calibration"] for one in experts.values()] == close(expected)


def test_the_far_tail_still_tells_experts_apart():
    experts = experts_of(question(5, E1=[6, 7, 8], E2=[1, 4, 9]), *[question(5, E1=[6, 7, 8], E2=[6, 7, 8])] * 29)
    x = -60 * math.log(0.05)
    assert experts["E1"]["calibration"] == close(math.sqrt(2 * x / math.pi) * math.exp(-x / 2) * (1 + 1 / x), 1e-4)
    assert 0 < experts["E1"]["weight"] < experts["E2"]["weight"]


@pytest.mark.parametrize("axis", ["linear", "log"])
def test_extreme_quantiles_give_finite_information(axis):
    close_together = [1e99, math.nextafter(1e99, 1e100), 1e100]
    experts = experts_of(question(1, axis, E1=[5e-324, 1e-323, 1], E2=close_together), overshoot=5e-324)
    assert all(0 < one["information"] < 1e4 for one in experts.values())


GOOD = question(5, E1=[1, 4, 9])


@pytest.mark.parametrize(
    ("file", "code", "words"),
    [
        (study(question(5, E1=[1, 1, 9])), "invalid-value", "question Q1: quantiles of E1: [1, 1, 9] does not rise"),
        (study(question(5, E1=[1, 9])), "invalid-value", "3 numbers"),
        (study(question(0, "log", E1=[1, 4, 9])), "invalid-value", "answer 0 is not above 0"),
        (study(question(5, "log", E1=[0, 4, 9])), "invalid-value", "[0, 4, 9] are not all above 0"),
        (study(question(5, E9=[1, 4, 9])), "unknown-expert", "E9"),
        (study({"quantiles": {"E1": [1, 4, 9]}}), "missing-key", "Q1 has no answer"),
        (study({"answer": 5, "quantiles": [1, 4, 9]}), "invalid-value", "not a mapping"),
        (study(GOOD, GOOD | {"id": "Q1"}), "id-twice", "Q1"),
        (study(GOOD, overshoot=0), "invalid-value", "overshoot 0"),
        (study(GOOD, cutoff=0.99), "no-weight", "cutoff"),
        (study(), "missing-key", "questions"),
        (study() | {"method": {"weighting": "calibration"}}, "missing-key", "questions"),
        (study() | {"method": {"weighting": "calibration", "calibration": 3}}, "invalid-value", "not a mapping"),
    ],
)
def test_refusals(file, code, words):
    [problem] = examine(file)[1]
    assert (problem.code, words in problem.message) == (code, True), problem


def test_an_open_panel_may_still_owe_its_quantiles():
    assert examine(study({"answer": 5}), open_panel=True)[1] == []


def test_the_one_wrong_comparison_is_found():
    weights = [1, 2, 3, 4, 6]
    matrix = [[a / b for b in weights] for a in weights]
    assert consistency("ABCDE", matrix) == (pytest.approx(0), None)
    matrix[1][3], matrix[3][1] = 5, 1 / 5
    ratio, pair = consistency("ABCDE", matrix)
    assert ratio > 0.1
    assert pair == {"experts": ["B", "D"], "given": 5, "suggested": close(0.5), "ratio_without": pytest.approx(0)}


def test_a_suggestion_can_be_entered():
    _, pair = consistency("ABC", [[1, 9, 1], [1 / 9, 1, 9], [1, 1 / 9, 1]])
    assert 1 / 9 <= pair["suggested"] <= 9
    assert consistency("AB", [[1, 9], [1 / 9, 1]]) == consistency([], []) == (0, None)

"""The promised Python interface."""

import pytest

import elicitree
from tests.engine.small_studies import close, document, gate
from tests.engine.worked_cases import CASES


def test_plain_data_is_analysed():
    results = elicitree.analyse(document({"A": 0.1, "B": 0.2}, [gate("TOP", "or", "A", "B")]))
    assert (results["engine"], results["gates"]["TOP"]["point"]) == (elicitree.__version__, close(0.28))


def test_a_bad_file_raises_with_its_problems():
    with pytest.raises(elicitree.StudyError, match="PUMP2") as raised:
        elicitree.load(CASES / "bad" / "unknown-input.yaml")
    assert [(each.code, each.where, each.line) for each in raised.value.problems] == [
        ("unknown-id", "gates.TOP.inputs", 4)
    ]


def test_an_unknown_part_cannot_be_skipped():
    with pytest.raises(ValueError, match="cutsets"):
        elicitree.analyse(document({"A": 0.1}), skip=["cutsets"])


def test_a_file_name_is_not_taken_for_a_study():
    with pytest.raises(TypeError, match=r"analyse\(load\(path\)\)"):
        elicitree.analyse("study.yaml")

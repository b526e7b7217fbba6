"""What is written reads back as the same study, from YAML and from JSON."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.analysis import analyse
from engine.study.parts import as_document
from engine.study.reading import load, read
from engine.study.validation import validate
from engine.study.writing import as_yaml
from tests.engine.small_studies import close, document, gate
from tests.engine.study.refusals import study_of
from tests.engine.worked_cases import FOLDERS

FILES = sorted(file for folder in FOLDERS for file in folder.glob("*.yaml"))


def assert_reads_back(study):
    written = as_document(study)
    assert as_document(read(as_yaml(written).encode())) == written
    assert as_document(read(json.dumps(written).encode())) == written
    assert as_document(validate(written)) == written


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_worked_cases(file):
    assert_reads_back(load(file))


@pytest.mark.parametrize("id", ["NO", "007", "1.10", "1e-3", "null", "~", "<<", "*a", "#1", "a,b", "[x]", "-", "泵"])
def test_ids_that_mean_something_in_yaml(id):
    assert_reads_back(validate(document({id: {"ratings": {id: "L"}}}, [gate("G", "not", id)], experts=[{"id": id}])))


@given(st.text(st.characters(codec="utf-8", min_codepoint=1)), st.floats(0, 1))
def test_any_label_and_probability(label, probability):
    assert_reads_back(validate(document({"A": {"label": label, "probability": probability}})))


@pytest.mark.parametrize(
    ("term", "typed", "shape"),
    [
        ("1", "1.0", [1, 1, 1, 1]),
        ("0.5", "0.50", [0.25, 0.5, 0.5, 0.75]),
        ("1.0e-05", "1e-5", [5e-6, 1e-5, 1e-5, 1.5e-5]),
    ],
)
def test_a_most_likely_value_does_not_turn_into_the_term_that_looks_like_it(term, typed, shape):
    study = study_of(
        f"scale: [{{id: {term}, shape: [0, 0.1, 0.2]}}]\nexperts: [{{id: E1}}]\n"
        f"events: [{{id: NUMBER, ratings: {{E1: {typed}}}}}, {{id: TERM, ratings: {{E1: {term}}}}}]"
    )
    assert_reads_back(study)
    events = analyse(study)["events"]
    assert (events["NUMBER"]["aggregate"], events["TERM"]["aggregate"]) == (close(shape), [0, 0.1, 0.1, 0.2])


def test_the_text_is_plain_enough_to_edit():
    shape = [0.1, 0.2, 1.0]
    assert as_yaml({"title": "Café", "a": shape, "b": shape}) == "title: Café\na: [0.1, 0.2, 1]\nb: [0.1, 0.2, 1]\n"

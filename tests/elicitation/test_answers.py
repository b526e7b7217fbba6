import pytest

from elicitation import answers
from engine.study.scales import SCALES

TERMS = SCALES["five-term"]


def read(fields):
    return answers.read_answer(answers.posted_fields(fields), TERMS, None, answers.Quantity())


@pytest.mark.parametrize(
    ("fields", "answer"),
    [
        ({}, None),
        ({"choice": "term:H"}, "H"),
        ({"choice": "term:FH"}, None),
        ({"choice": "H"}, None),
        ({"choice": "keep"}, None),
        ({"choice": "abstain", "low": "left over"}, "abstain"),
        ({"choice": "between", "from": "H", "to": "L"}, {"between": ["L", "H"]}),
        ({"choice": "between", "from": "H", "to": "H"}, "H"),
        ({"choice": "number", "low": "1/1000", "likely": "1%", "high": "0,5"}, {"probability": [0.001, 0.01, 0.5]}),
    ],
)
def test_fields_are_read_as_a_rating(fields, answer):
    assert read(fields) == answer


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"choice": "between", "from": "H"}, "Choose both terms"),
        ({"choice": "number", "likely": "0.1"}, "Give all three numbers"),
        ({"choice": "number", "low": "0.1", "likely": "0.5", "high": "5"}, "more than certain"),
        ({"choice": "number", "low": "1 in 10", "likely": "1 in 100", "high": "1 in 1000"}, "must rise"),
        ({"choice": "number", "low": "nan", "likely": "0.5", "high": "1"}, "not a number"),
    ],
)
def test_an_unfinished_answer_says_what_it_lacks(fields, message):
    with pytest.raises(answers.Unreadable, match=message):
        read(fields)


@pytest.mark.parametrize(
    "answer",
    ["VL", "abstain", {"between": ["L", "M"]}, {"probability": [0.0, 1.5e-9, 1.0]}, 0.3, [0.1, 0.2, 0.3, 0.4]],
    ids=str,
)
def test_a_stored_answer_survives_being_shown_and_sent_back(answer):
    assert (
        answers.read_answer(answers.posted_fields(answers.fields_of(answer)), TERMS, answer, answers.Quantity())
        == answer
    )


def test_what_a_database_cannot_hold_is_left_out_of_the_fields():
    assert answers.posted_fields({"rationale": "a\0b\ud800c"})["rationale"] == "abc"

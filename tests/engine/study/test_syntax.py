"""YAML and JSON are read as their author meant them."""

import pytest

from engine.study.problems import StudyError
from engine.study.reading import read
from engine.study.validation import validate
from tests.engine.study.refusals import PUMP, only_problem, problems_of, study_of
from tests.formats.swelling import aliases

BOMB = aliases().decode().removeprefix("format: 1\n")

IDS = ["NO", "on", "true", "1.10", "1.1", "007", "1e3", "0x1F", "12:30", "2024-01-01", "Null", ".inf", "not", "泵"]
JOINED_IDS = ["می\u200cشود", "ප්\u200dරධාන"]


@pytest.mark.parametrize("id", IDS + JOINED_IDS)
def test_an_id_stays_as_typed(id):
    study = study_of(
        f"experts:\n- id: {id}\nevents:\n- id: {id}\n  ratings:\n    {id}: L\n"
        f"gates:\n- id: TOP\n  type: or\n  inputs:\n  - {id}\n  - not {id}\n"
    )
    assert (study.events[0].id, study.events[0].ratings) == (id, {id: "L"})
    assert study.gates[0].inputs == (id, f"not {id}")


def test_a_json_number_as_an_id_stays_as_typed():
    study = read(b'{"format": 1, "events": [{"id": 1.10, "probability": 1E-3}]}')
    assert (study.events[0].id, study.events[0].probability) == ("1.10", 0.001)


@pytest.mark.parametrize("typed", ["1e-3", "1E-03", "1.e-3", ".001", "+0.001", "'0.001'", "!!float 1e-3"])
def test_ways_to_write_a_number(typed):
    assert study_of(f"events:\n- id: A\n  probability: {typed}").events[0].probability == 0.001


def test_a_leading_zero_is_not_octal():
    assert study_of("events: [{id: A, frequency: 010, unit: per year}]").events[0].frequency == 10


@pytest.mark.parametrize(
    ("typed", "hint"),
    [
        ("5%", "fraction of 1"),
        ("0,05", "decimal point"),
        (".nan", "not a number"),
        (".inf", "not a number"),
        ("yes", "not a number"),
        ("1e999", "too large"),
        ("1e-999", "too small"),
    ],
)
def test_what_is_no_number_is_shown_as_typed(typed, hint):
    message = only_problem(f"events:\n- id: PUMP\n  probability: {typed}").message
    assert message.startswith(f"event PUMP: probability {typed} ")
    assert hint in message


def test_a_decimal_comma_between_braces_is_not_read_as_0():
    assert "decimal point" in only_problem("events: [{id: A, probability: 0,05}]").message


def test_a_key_given_twice_is_reported_beside_other_problems():
    problems = problems_of("events:\n- id: A\n  probability: 0.1\n  probability: 0.2\n- id: B\n")
    assert [(problem.code, problem.line) for problem in problems] == [("key-twice", 5), ("no-value", 6)]


def test_json_has_lines_and_keys_given_twice_too():
    problems = problems_of(b'{\n\t"format": 1,\n\t"format": 1,\n\t"events": [\n\t\t{"id": "A", "probability": NaN}]}')
    assert [(problem.code, problem.line) for problem in problems] == [("key-twice", 3), ("invalid-value", 5)]


def test_aliases_and_merges_repeat_a_value():
    study = study_of("events:\n- &pump {id: A, rate: 1e-3, mission_time: &t 24}\n- {<<: *pump, id: B, rate: *t}")
    assert [(each.id, each.rate, each.mission_time) for each in study.events] == [("A", 0.001, 24), ("B", 24, 24)]


def test_an_alias_bomb_is_refused():
    rows = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 10)}]" for n in range(1, 15)]
    problem = only_problem("\n".join(["a0: &a0 [x]", *rows]))
    assert problem.code == "too-large"
    assert "1,000,000" in problem.message


def test_a_bomb_in_braces_is_not_taken_for_faulty_json():
    problem = only_problem(("{" + BOMB.replace("\n", ",\n") + "}").encode())
    assert (problem.code, problem.line) == ("too-large", 7)


@pytest.mark.parametrize(("start", "indent", "end"), [("|\n", "  ", ""), ("'\n", "", " '\n"), ("x\n", "# ", "")])
def test_a_bomb_in_a_text_or_a_comment_is_harmless(start, indent, end):
    quoted = "".join(indent + line for line in BOMB.splitlines(keepends=True))
    assert study_of(f"{PUMP}description: {start}{quoted}{end}").events[0].id == "PUMP"


def test_aliases_cannot_nest_past_the_limit():
    rows = [f"a{n}: &a{n} [*a{n - 1}]" for n in range(1, 1200)]
    assert only_problem("\n".join(["a0: &a0 [x]", *rows])).code == "too-deep"


@pytest.mark.parametrize("depth", [25, 100_000])
@pytest.mark.parametrize("start", [b"title: ", b""])
def test_deep_brackets_are_refused(start, depth):
    assert only_problem(start + b"[" * depth + b"]" * depth).code == "too-deep"


def test_plain_data_that_holds_itself_is_refused():
    document = {"format": 1}
    document["events"] = [document] * 10
    with pytest.raises(StudyError, match="nests deeper"):
        validate(document)


@pytest.mark.parametrize(
    ("text", "line", "hint"),
    [
        ("events:\n\t- id: A\n", 3, "tab"),
        ("title: Pumps: a study\n", 2, "quotes"),
        ("events: [{id: A, probability: 0.1}\ngates: []\n", 3, "bracket on line 2"),
        ("title: !!python/name:os.getcwd\n", 2, "tag"),
        ("title: &a [*a]\n", 2, "repeats nothing"),
        ("[a]: b\n", 2, "plain text"),
        (PUMP + "---\nformat: 1\n", None, "one study"),
    ],
)
def test_faulty_yaml(text, line, hint):
    problem = only_problem(text)
    assert (problem.code, problem.line) == ("syntax", line)
    assert hint in problem.message


@pytest.mark.parametrize(
    ("content", "line", "hint"),
    [
        (b"\n```yaml\nformat: 1\n```\n", 2, "Markdown"),
        (b'// Pumps\n{\n"format": 1}', 1, "no comments"),
        (b'{"format": 1, /* Pumps */\n"events": []}', 1, "no comments"),
    ],
)
def test_what_was_pasted_along_with_a_study_is_named(content, line, hint):
    problem = only_problem(content)
    assert (problem.code, problem.line) == ("syntax", line)
    assert hint in problem.message


def test_a_term_matches_however_its_letters_are_coded():
    study = study_of(
        "scale: [{id: H, label: Élevé, shape: [0, 1, 1]}]\nexperts: [{id: E1}, {id: E2}]\n"
        "events: [{id: A, ratings: {E1: e\u0301leve\u0301, E2: Ｈ}}]"
    )
    assert study.events[0].ratings == {"E1": "H", "E2": "H"}


def test_faulty_json():
    problem = only_problem(b'{"format": 1,\n "events": [{"id": "A" "probability": 0.1}]}')
    assert (problem.code, problem.line) == ("syntax", 2)
    assert "JSON" in problem.message


@pytest.mark.parametrize("content", [b"", b"# nothing\n", b"[1, 2]", b"id,probability\nA,0.1\n"])
def test_a_file_without_a_study(content):
    assert only_problem(content).code == "not-a-study"

"""Every fault is reported once, with its element, its line and a way out."""

import pytest

from engine.study.validation import examine
from tests.engine.study.refusals import PUMP, only_problem, problems_of, study_of
from tests.engine.worked_cases import CASES

BAD = sorted((CASES / "bad").glob("*.yaml"))
PANEL = "experts: [{id: E1}, {id: E2}]\n"
RATED = "events: [{id: A, ratings: {E1: L, E2: M}}]\n"
LOGIC = "events: [{id: A, probability: 0.1}, {id: B, probability: 0.1}, {id: F, frequency: 2, unit: per year}]\n"
TREES = LOGIC + (
    "event_trees:\n"
    "- {id: t, initiator: F, outcomes: [{id: S1, path: [B]}]}\n"
    "- {id: u, initiator: A, outcomes: [{id: S2, path: [B]}]}\n"
)


def test_the_bad_cases_are_found():
    assert len(BAD) == 21


@pytest.mark.parametrize("file", BAD, ids=lambda file: file.stem)
def test_bad_cases(file):
    words = file.read_text(encoding="utf-8").splitlines()[0].removeprefix("# The message must name:").split()
    problems = problems_of(file.read_bytes())
    assert len(problems) == (2 if file.stem == "two-problems" else 1)
    assert all(problem.line for problem in problems)
    assert [word for word in words if not any(word in problem.message for problem in problems)] == []


def test_all_problems_come_at_once_in_the_order_of_the_file():
    problems = problems_of(
        "method: {aggregation: similar}\n"
        "experts: [{id: E1}]\n"
        "events:\n"
        "  - {id: PUMP1, probability: 1.50}\n"
        "  - {id: VALVE, probabilty: 0.1}\n"
        "  - id: ALARM\n"
        "    ratings:\n"
        "      E1: Lowe\n"
        "      E9: M\n"
        "gates:\n"
        "  - {id: TOP, type: or, inputs: [PUMP2, LOOP]}\n"
        "  - {id: LOOP, type: and, inputs: [TOP, VALVE]}\n"
    )
    expected = [
        (2, "method.aggregation", "similar is not known. Did you mean similarity?"),
        (5, "events.PUMP1.probability", "1.50 is above 1. Give a number from 0 to 1."),
        (6, "events.VALVE.probabilty", "Did you mean probability?"),
        (9, "events.ALARM.ratings.E1", "Lowe is not a term of the scale. Did you mean Low?"),
        (10, "events.ALARM.ratings.E9", "Add it under experts."),
        (12, "gates.TOP.inputs", "PUMP2 in inputs, which is not defined. Did you mean PUMP1?"),
        (12, "gates.TOP.inputs", "through LOOP, which makes a cycle."),
    ]
    assert [(problem.line, problem.where) for problem in problems] == [(line, where) for line, where, _ in expected]
    for problem, (_, _, words) in zip(problems, expected, strict=True):
        assert words in problem.message


@pytest.mark.parametrize(
    ("keys", "code", "words"),
    [
        ("frequency: 2", "missing-key", "no unit"),
        ("probability: 0.1, unit: per year", "conflict", "unit per year"),
        ("probability: [0.1, 0.2]", "invalid-value", "3 or 4"),
        ("probability: [0.1, 0.2, 0.3], error_factors: [2, 2]", "conflict", "shape already"),
        ("probability: 0.1, error_factors: [0.5, 2]", "invalid-value", "[0.5, 2]"),
        ("rate: 1e-3, test_interval: 10, mission_time: 5", "conflict", "mission_time"),
        ("rate: 1e-3, test_interval: 1000, error_factors: [1, 3]", "invalid-value", "1.5"),
        ("rate: 0, repair_rate: 0", "conflict", "0/0"),
        ("ratings: {}", "to-be-rated", "still to be rated"),
        ("ratings: {E1: }", "invalid-value", "abstain"),
        ("ratings: {E1: 1.5}", "invalid-value", "1.5 is above 1"),
        ("ratings: {E1: {between: [L, Huge]}}", "invalid-value", "Huge"),
        ("ratings: {E1: {frequency: [1, 2, 3]}}", "invalid-value", "is a frequency"),
        ("ratings: [L, M]", "invalid-value", "not a mapping"),
        ("ratings: {E1: L, 'E1 ': H}", "key-twice", "E1"),
        ("masses: {E1: {occurs: 0.3}}", "missing-key", "no does_not"),
    ],
)
def test_faulty_events(keys, code, words):
    problem = only_problem(f"{PANEL}events: [{{id: PUMP, {keys}}}]")
    assert (problem.code, problem.line) == (code, 3)
    assert problem.message.startswith("event PUMP")
    assert words in problem.message


@pytest.mark.parametrize(
    ("keys", "code", "words"),
    [
        ("type: or, inputs: []", "no-inputs", "no inputs"),
        ("type: or, inputs: [A, A]", "input-twice", "A twice"),
        ("type: or, inputs: [A B]", "invalid-value", "commas"),
        ("type: or, inputs: [A, G]", "cycle", "its own input"),
        ("type: or, inputs: [A, not F]", "frequency-as-input", "F"),
        ("type: or, inputs: [A, S1]", "wrong-kind", "an outcome"),
        ("type: or, k: 1, inputs: [A, B]", "conflict", "atleast"),
        ("type: atleast, inputs: [A, B]", "missing-key", "no k"),
        ("type: atleast, k: 1.5, inputs: [A, B]", "invalid-value", "whole number"),
        ("type: not, inputs: [A, B]", "conflict", "exactly 1"),
        ("type: xor, inputs: [A]", "conflict", "exactly 2"),
        ("inputs: [A]", "missing-key", "no type"),
    ],
)
def test_faulty_gates(keys, code, words):
    problem = only_problem(f"{TREES}gates: [{{id: G, {keys}}}]")
    assert (problem.code, problem.line) == (code, 6)
    assert problem.message.startswith("gate G")
    assert words in problem.message


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        (TREES + "groups: [{id: g, outcomes: [S1, S2]}]", "mixed-group", "S1 (per year) and S2 (probability)"),
        (TREES + "groups: [{id: t, outcomes: [S1]}]", "id-twice", "an event tree"),
        (TREES + "focus: [S3]", "unknown-id", "S3"),
        ("events: []", "no-events", "Add"),
        ("events: [{id: MAIN PUMP, probability: 0.1}]", "invalid-value", "label"),
        (PUMP + "scale: seven", "invalid-value", "seven-term"),
        (PUMP + "scale: [{id: a, shape: [0, 0, 1]}, {id: A, shape: [0, 1, 1]}]", "id-twice", "letter case"),
        (PUMP + "scale: subsea\nmethod: {conversion: onisawa}", "conflict", "Use none"),
        (PUMP + "method: {score: left-right, score_on: probability}", "conflict", "possibilities"),
        (PUMP + "method: {alpha_levels: 20}", "conflict", "odd"),
        (PUMP + "method: {beta: }", "invalid-value", "beta (empty)"),
        (PANEL + RATED + "method: {weighting: pairwise}", "missing-key", "E1 with E2"),
        (PANEL + RATED + "method: {pairwise: {E1: {E2: 10}}}", "invalid-value", "1/9 to 9"),
        (PANEL + RATED + "method: {pairwise: {E1: {E2: 3}, E2: {E1: 1/3}}}", "conflict", "twice"),
        ("method: {weighting: given}\nexperts: [{id: E1, weight: 1}, {id: E2}]\n" + RATED, "missing-key", "E2"),
        ("method: {weighting: given}\nexperts: [{id: E1, weight: 0}]\n" + PUMP, "no-weight", "weighs 0"),
        (
            "method: {weighting: given}\nexperts: [{id: E1, weight: 0}, {id: E2, weight: 1}]\n"
            "events: [{id: A, ratings: {E1: L, E2: abstain}}]",
            "nobody-left",
            "E1 weighs 0 and E2 abstained",
        ),
    ],
)
def test_faults_between_elements(text, code, words):
    problem = only_problem(text)
    assert problem.code == code
    assert words in problem.message


def test_a_long_id_is_named_in_full():
    id = "PUMP" * 50
    assert only_problem(f"events: [{{id: {id}}}]").where == f"events.{id}"


def test_an_open_panel_may_leave_events_to_be_rated():
    study = study_of(PANEL + "events: [{id: A, ratings: {}}, {id: B, ratings: {E1: abstain}}]", open_panel=True)
    assert [event.ratings for event in study.events] == [{}, {"E1": "abstain"}]


def test_a_faulty_draft_keeps_what_can_be_read():
    study, problems = examine({"format": 1, "events": [{"id": "A", "label": "Pump", "probability": 2}]})
    assert (study.events[0].label, study.events[0].probability, len(problems)) == ("Pump", None, 1)


def test_the_subsea_scale_needs_no_conversion():
    assert study_of(PUMP + "scale: subsea").method.conversion == "none"


@pytest.mark.parametrize(
    ("more", "focus"),
    [
        ("", ("S1", "S2")),
        ("gates: [{id: G, type: not, inputs: [A]}, {id: TOP, type: not, inputs: [G]}]", ("TOP",)),
        ("gates: [{id: G, type: not, inputs: [A]}]\ngroups: [{id: g, outcomes: [S1]}]", ("g",)),
        ("focus: [S2]\ngroups: [{id: g, outcomes: [S1]}]", ("S2",)),
    ],
)
def test_focus(more, focus):
    assert study_of(TREES + more).focus_ids == focus

"""Masses, records, chance gates, scenarios and timelines: what is refused, and what a draft may lack."""

import pytest

from engine.study.parts import as_document
from engine.study.reading import read
from engine.study.validation import examine
from engine.study.writing import as_yaml
from tests.engine.study.refusals import only_problem, problems_of, study_of

TIMELINE = "timeline: {step: 24, steps: 10}\n"
MODEL = """events:
  - {id: A, probability: 0.1}
  - {id: B, rate: 1e-3, repair_rate: 0.1}
  - {id: F, frequency: 2, unit: a year}
"""
RECORDS = "probability: 0.1, prior_weight: 5, records: "


def expect(text, code, words):
    problem = only_problem(text)
    assert (problem.code, bool(problem.line)) == (code, True)
    assert words in problem.message


@pytest.mark.parametrize(
    ("keys", "code", "words"),
    [
        ("masses: {}", "to-be-rated", "event X is still to be rated"),
        ("masses: {E1: {occurs: 0.6, does_not: 0.50}}", "invalid-value", "event X (masses of E1): occurs 0.6 and"),
        ("masses: {E1: {occurs: 30%, does_not: 0}}", "invalid-value", "percentage"),
        ("masses: {E1: {occurs: 0, doesnot: 0}}", "unknown-key", "Did you mean does_not?"),
        ("masses: {E2: {occurs: 0, does_not: 0}}", "unknown-expert", "E2"),
        ("masses: {E1: 0.3}", "invalid-value", "{occurs: 0.3, does_not: 0.6}"),
        ("masses: [0.3]", "invalid-value", "not a mapping"),
        ("masses: {E1: {occurs: 0, does_not: 0}}, probability: 0.1", "two-values", "masses"),
        ("masses: {E1: {occurs: 0, does_not: 0}}, error_factors: [2, 2]", "conflict", "not with masses"),
        ("probability: 0.1, records: [{count: 1, out_of: 2}]", "missing-key", "prior_weight"),
        (RECORDS + "[{count: 0, out_of: 1}, {count: 3, out_of: 2}]", "invalid-value", "event X (record 2): count 3"),
        (RECORDS + "[{count: 0, out_of: 0}]", "invalid-value", "out_of 0"),
        (RECORDS + "[{count: -1, out_of: 1}]", "invalid-value", "count -1"),
        (RECORDS + "[{count: 1}]", "missing-key", "out_of"),
        (RECORDS + "[{count: 1, out_of: 2, date: 2023-02-29}]", "invalid-value", "2023-02-29"),
        (RECORDS + "[{count: 1, out_of: 2, date: 01/02/2023}]", "invalid-value", "not a date"),
        (RECORDS + "[{count: 1, out_of: 2, id: a}, {count: 1, out_of: 2, id: a}]", "id-twice", "record 2"),
        (RECORDS + "{count: 1, out_of: 2}", "invalid-value", "not a list"),
        (RECORDS + "[{count: 1, out_of: 2}], over: 10", "conflict", "changing event"),
        ("probability: 1, over: 10", "conflict", "below 1"),
        ("probability: 0.1, over: 0", "invalid-value", "over 0"),
        ("probability: 0.1, repair_rate: 0.1", "conflict", "add over"),
        ("frequency: 1, unit: a year, over: 10", "conflict", "constant factor"),
        ("rate: 0.1, mission_time: 5, over: 10", "conflict", "second failure rate"),
        ("rate: 0.1", "missing-key", "alone gives no probability"),
    ],
)
def test_faulty_events(keys, code, words):
    expect(f"{TIMELINE}experts: [{{id: E1}}]\nevents: [{{id: X, {keys}}}]", code, words)


@pytest.mark.parametrize(
    ("keys", "code", "words"),
    [
        ("noisy-or, inputs: [A, not B], strengths: {A: 0.1}", "missing-key", "no strength for not B"),
        ("noisy-or, inputs: [A], strengths: {A: 0.1, B: 0.1}", "conflict", "B, which is not among its inputs"),
        ("noisy-or, inputs: [A], strengths: {A: 1.50}", "invalid-value", "strengths of A: 1.50"),
        ("noisy-or, inputs: [A], strengths: {A: 5%}", "invalid-value", "percentage"),
        ("noisy-or, inputs: [A], strengths: {A: 1}, leak: F", "frequency-as-input", "F in leak"),
        ("noisy-or, inputs: [A], strengths: {A: SLIP}", "unknown-id", "SLIP"),
        ("or, inputs: [A], leak: 0", "conflict", "goes with type noisy-or"),
        ("or, inputs: [previous A]", "no-timeline", "previous A"),
        ("or, inputs: [previous not A]", "invalid-value", "not previous ID"),
        ("table", "no-inputs", "no rows"),
        ("table, inputs: [A], rows: [{when: [A], then: 1}]", "conflict", "Remove inputs"),
        (
            "table, rows: [{when: [A], then: 1}, {when: [B], then: 0}]",
            "overlapping-rows",
            "[B] overlaps with row 1 [A]",
        ),
        ("table, rows: [{when: [A]}]", "missing-key", "gate G (row 1) has no then"),
        ("table, rows: [{when: [A, A], then: 1}]", "input-twice", "A twice"),
        ("table, rows: [{when: [G], then: 1}]", "cycle", "gate G"),
        ("table, rows: [{when: [A], then: 1}], otherwise: H", "wrong-kind", "H in otherwise, but that is a gate"),
    ],
)
def test_faulty_gates(keys, code, words):
    expect(f"{MODEL}gates: [{{id: G, type: {keys}}}, {{id: H, type: not, inputs: [A]}}]", code, words)


@pytest.mark.parametrize(
    ("keys", "code", "words"),
    [
        ("set: {A: 2}", "invalid-value", "scenario S: set of A: 2 is above 1"),
        ("set: {T: 0.1}", "wrong-kind", "an event tree"),
        ("observed: [F]", "wrong-kind", "a frequency"),
        ("observed: [not H]", "wrong-kind", "a threat"),
        ("observed: [T]", "wrong-kind", "an event tree"),
        ("observed: [previous A]", "invalid-value", "only a gate"),
        ("observed: [A], observed_at: [{at: 0, observed: [A]}]", "conflict", "Keep one"),
        ("observed_at: [{at: 25, observed: [A]}]", "invalid-value", "multiple of 24 from 0 to 240"),
        ("observed_at: [{at: 264, observed: [A]}]", "invalid-value", "scenario S (observation 1): at 264"),
        ("observed_at: [{at: 24, observed: [Z]}]", "unknown-id", "Z"),
        ("set: {B: 0.1}, observed_at: [{at: 24, observed: [A]}]", "conflict", "B changes"),
        ("label: One}, {id: S", "id-twice", "scenario S"),
    ],
)
def test_faulty_scenarios(keys, code, words):
    tree = "event_trees: [{id: T, threats: [{id: H, initiator: F}], outcomes: [{id: O, path: []}]}]\n"
    expect(f"{TIMELINE}{MODEL}{tree}scenarios: [{{id: S, {keys}}}]", code, words)


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ("timeline: {step: 1, steps: 10001}", "invalid-value", "limit of 10,000"),
        ("timeline: {step: 0, steps: 1}", "invalid-value", "the timeline: step 0"),
        ("timeline: {step: 1}", "missing-key", "steps"),
        ("scenarios: [{id: S, observed_at: [{at: 0, observed: [A]}]}]", "no-timeline", "scenario S"),
        ("experts: [{id: E1, reliability: 1.1}]", "invalid-value", "reliability 1.1"),
    ],
)
def test_faulty_settings(text, code, words):
    expect(MODEL + text, code, words)


def test_previous_makes_no_cycle_and_no_use_but_is_another_condition():
    gate = "gates: [{id: G, type: table, rows: [{when: [%s], then: B}, {when: [NOT previous G, A], then: 0.5}]}]"
    study = study_of(TIMELINE + MODEL + gate % "previous G")
    [top] = study.top_gates
    assert (top.steps, top.uses) == (("previous G", "not previous G", "A"), ("A", "B"))
    assert [problem.code for problem in problems_of(TIMELINE + MODEL + gate % "previous A")] == ["overlapping-rows"]


def test_a_chance_is_an_id_just_as_typed_and_stays_so_when_written():
    study = study_of("""
events: [{id: 1, probability: 0.1}]
gates: [{id: G, type: noisy-or, inputs: [1], strengths: {1: 1}, leak: 1.0}]
""")
    for one in (study, read(as_yaml(as_document(study)).encode())):
        assert (one.gates[0].strengths, one.gates[0].leak) == ({"1": "1"}, 1.0)


def test_a_draft_is_read_with_its_gaps():
    gates = [{"id": "T", "type": "table"}, {"id": "N", "type": "noisy-or", "inputs": ["A"]}]
    draft = {"format": 1, "events": [{"id": "A", "masses": {}}], "gates": gates, "scenarios": [{"id": "S"}]}
    study, problems = examine(draft, open_panel=True)
    assert [(one.code, one.where) for one in problems] == [
        ("no-inputs", "gates.T.rows"),
        ("missing-key", "gates.N.strengths"),
    ]
    assert as_document(study.gates) == [gates[0] | {"rows": []}, gates[1]]

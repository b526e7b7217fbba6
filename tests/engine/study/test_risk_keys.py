"""Ranges, threats, limits, losses and the risk matrix: what is refused, and what a draft lacks."""

import pytest

from engine.study.parts import as_document
from engine.study.reading import load
from engine.study.validation import examine, validate
from tests.engine.study.refusals import only_problem
from tests.engine.worked_cases import study_file

EVENTS = (
    "events: [{id: A, probability: 0.1}, {id: F, frequency: 2, unit: per year}, {id: H, frequency: 2, unit: /km}]\n"
)
SEVERITIES = "severities: [{id: s}, {id: A}]"
BANDS = "likelihoods: [{id: l, from: 0}, {id: m, from: 0.1}]"
VERDICTS = "verdicts: {l: [acceptable, tolerable], m: [tolerable, intolerable]}"


def assert_refused(text, code, where, words):
    problem = only_problem(text)
    assert (problem.code, problem.where) == (code, where)
    assert words in problem.message
    assert problem.line


@pytest.mark.parametrize(
    ("keys", "code", "key", "words"),
    [
        ("range: [0, 1], ratings: {E1: L}", "invalid-value", "range", "not above 0"),
        ("range: [0.1, 0.1], unit: per year, ratings: {E1: L}", "invalid-value", "range", "does not rise"),
        ("range: [0.1, 5], ratings: {E1: L}", "invalid-value", "range", "[0.1, 5] goes above 1"),
        ("range: [0.1, 1], probability: 0.5", "conflict", "range", "goes with ratings"),
        ("unit: per year, ratings: {E1: L}", "missing-key", "range", "per year"),
        ("range: [0.1, 1], ratings: {E1: {probability: [0.05, 0.2, 1]}}", "invalid-value", "ratings.E1", "0.05"),
        ("range: [1, 9], unit: a, ratings: {E1: {frequency: [1, 2, 10]}}", "invalid-value", "ratings.E1", "outside"),
        ("range: [0.1, 9], unit: a, ratings: {E1: {probability: [1, 1, 1]}}", "invalid-value", "ratings.E1", "Write"),
    ],
)
def test_faulty_ranges(keys, code, key, words):
    assert_refused(f"experts: [{{id: E1}}]\nevents: [{{id: A, {keys}}}]", code, f"events.A.{key}", words)


def test_the_subsea_scale_takes_no_range():
    text = "scale: subsea\nexperts: [{id: E1}]\nevents: [{id: A, range: [0.1, 1], ratings: {E1: L}}]"
    assert_refused(text, "conflict", "events.A.range", "subsea")


@pytest.mark.parametrize(
    ("keys", "code", "where", "words"),
    [
        ("label: Leak", "missing-key", "event_trees.T.initiator", "or threats"),
        ("threats: []", "no-threats", "event_trees.T.threats", "no threats"),
        ("threats: [{id: X}]", "missing-key", "threats.X.initiator", "no initiator"),
        ("threats: [{id: X, initiator: A}]", "wrong-kind", "threats.X.initiator", "A is a probability"),
        ("threats: [{id: X, initiator: F, path: [H]}]", "frequency-as-input", "threats.X.path", "H"),
        ("threats: [{id: X, initiator: F, path: [X]}]", "wrong-kind", "threats.X.path", "a threat"),
        ("threats: [{id: S, initiator: F}]", "id-twice", "outcomes.S.id", "a threat"),
        (
            "threats: [{id: X, initiator: F}, {id: Y, initiator: H}]",
            "mixed-threats",
            "event_trees.T.threats",
            "/km",
        ),
        ("initiator: F, threats: [{id: X, initiator: F}]", "conflict", "event_trees.T.threats", "Keep one"),
        ("initiator: F, limits: {tolerable: 1}", "conflict", "event_trees.T.limits", "go with threats"),
    ],
)
def test_faulty_trees(keys, code, where, words):
    assert_refused(f"{EVENTS}event_trees: [{{id: T, {keys}, outcomes: [{{id: S, path: []}}]}}]", code, where, words)


@pytest.mark.parametrize(
    ("keys", "code", "key", "words"),
    [
        ("limits: 0.1", "invalid-value", "limits", "not a mapping"),
        ("limits: {}", "missing-key", "limits", "no limit"),
        ("limits: {tolerable: -1}", "invalid-value", "limits.tolerable", "-1 is below 0"),
        ("limits: {tolerabel: 1}", "unknown-key", "limits.tolerabel", "Did you mean tolerable?"),
        ("limits: {acceptable: 1e-2, tolerable: 1e-3}", "conflict", "limits.acceptable", "1e-2 is above"),
        ("severity: Major", "unknown-name", "severity", "Did you mean major?"),
        ("loss: 5", "missing-key", "loss_unit", "no loss_unit"),
        ("loss_unit: EUR", "conflict", "loss_unit", "goes with a loss"),
        ("loss: [3, 2, 1], loss_unit: EUR", "invalid-value", "loss", "out of order"),
    ],
)
def test_faulty_outcomes(keys, code, key, words):
    text = f"{EVENTS}event_trees: [{{id: T, initiator: F, outcomes: [{{id: S, path: [], {keys}}}]}}]"
    assert_refused(text, code, f"outcomes.S.{key}", words)


@pytest.mark.parametrize(
    ("right", "wrong", "code", "where", "words"),
    [
        (SEVERITIES, "severities: []", "missing-key", "severities", "no severities"),
        ("{id: A}", "{id: s}", "id-twice", "severities.s.id", "twice"),
        ("from: 0}", "from: 0.01}", "invalid-value", "likelihoods.l.from", "from 0."),
        ("from: 0.1", "from: 0", "invalid-value", "likelihoods.m.from", "not above that of l"),
        (", from: 0.1", "", "missing-key", "likelihoods.m.from", "no from"),
        ("acceptable, ", "", "conflict", "verdicts.l", "one for each severity"),
        ("acceptable", "fine", "invalid-value", "verdicts.l", "fine"),
        ("l: [acceptable, tolerable], ", "", "missing-key", "verdicts", "no verdicts for l"),
        ("{l:", "{x: [], l:", "unknown-id", "verdicts.x", "not among its likelihoods"),
    ],
)
def test_faulty_matrices(right, wrong, code, where, words):
    matrix = f"risk_matrix: {{{SEVERITIES}, {BANDS}, {VERDICTS}}}".replace(right, wrong)
    assert_refused(EVENTS + matrix, code, f"risk_matrix.{where}", words)


def test_focus_takes_no_tree_without_a_value():
    text = f"{EVENTS}focus: [T]\nevent_trees: [{{id: T, initiator: F, outcomes: [{{id: S, path: []}}]}}]"
    assert_refused(text, "wrong-kind", "focus", "without threats")


def test_a_draft_is_told_each_lack_once():
    threats = [{"id": "X", "initiator": "A"}, {"id": "Y"}]
    draft = {
        "format": 1,
        "events": [{"id": "A"}],
        "gates": [{"id": "G", "type": "or", "inputs": []}],
        "event_trees": [{"id": "T", "threats": threats, "outcomes": [{"id": "S", "path": []}]}],
        "groups": [{"id": "R", "outcomes": ["S"]}],
    }
    study, problems = examine(draft, open_panel=True)
    assert sorted(problem.where for problem in problems) == ["events.A", "gates.G.inputs", "threats.Y.initiator"]
    assert (study.tree_of["Y"].id, study.unit_of(study.tree_of["S"])) == ("T", None)


@pytest.mark.parametrize("name", ["gas-release", "tank-overfill"])
def test_a_document_with_its_matrix_reads_back_the_same(name):
    study = load(study_file(name))
    document = as_document(study) | {"risk_matrix": as_document(study.matrix)}
    assert as_document(validate(document)) == document
    assert len({"initiator", "threats"} & set(document["event_trees"][0])) == 1

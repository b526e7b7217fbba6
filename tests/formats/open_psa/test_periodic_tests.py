"""Tested events, read and written, against the time average of SCRAM's `--sil`."""

import random

import pytest

import elicitree
from elicitree.cli import main
from engine.formats.open_psa.writing import as_open_psa
from engine.study.parts import as_document
from engine.study.writing import as_yaml
from tests import scram
from tests.formats.open_psa.models import (
    STARTS,
    common_cause,
    event,
    event_tree,
    factor,
    fork,
    gate,
    model,
    of,
    parameter,
    points,
    read,
    refused,
    tag,
    use,
)
from tests.formats.open_psa.test_against_scram import random_inputs
from tests.formats.open_psa.test_writing import exported

MISSION = "<system-mission-time/>"
# At these rates, SCRAM's 1 − exp(−λt) is λt to within 1 in 10,000.
RATE, CLOSE = 1e-7, 3e-4
PERIOD = 1440
# The votes needed to fail, and each channel's interval and first test.
VOTINGS = {
    "1oo1": (1, [(720, 0)]),
    "1oo2": (2, [(720, 0)] * 2),
    "1oo3": (3, [(720, 720)] * 3),
    "2oo3": (2, [(720, 0)] * 3),
    "staggered 1oo2": (2, [(720, 0), (720, 360)]),
    "staggered 2oo3": (2, [(720, 0), (720, 240), (720, 480)]),
    "different intervals": (3, [(240, 0), (480, 120), (720, 0)]),
    "late first test": (2, [(480, 1080), (720, 0)]),
}


def periodic(*arguments):
    return tag("periodic-test", *arguments, MISSION)


def channel(id, interval, offset=0, rate=RATE):
    return {"id": id, "rate": rate, "test_interval": interval} | ({"test_offset": offset} if offset else {})


def voting(least, timings, rate=RATE):
    events = [channel(f"C{index}", *timing, rate) for index, timing in enumerate(timings)]
    top = {"id": "TOP", "type": "atleast", "k": least, "inputs": [one["id"] for one in events]}
    return {"format": 1, "events": events, "gates": [top]}


def mean_in_scram(content, tmp_path, step=1):
    (path := tmp_path / "model.xml").write_bytes(content)
    return scram.mean_over_time(path, start=PERIOD, end=2 * PERIOD, step=step)


def near(expected, rel=CLOSE):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize("name", VOTINGS)
def test_a_voting_that_is_read_has_the_mean_of_scram(name, tmp_path):
    least, timings = VOTINGS[name]
    ids = [f"C{index}" for index in range(len(timings))]
    top = of("atleast", *ids, min=least) if least < len(ids) else of("and", *ids) if least > 1 else "<event name='C0'/>"
    content = model(gate("TOP", top), *(event(id, periodic(RATE, *one)) for id, one in zip(ids, timings, strict=True)))
    study, notes = read(content)

    assert as_document(study)["events"] == voting(least, timings)["events"]
    assert points(study)["TOP"] == near(mean_in_scram(content, tmp_path)["TOP"])
    assert ("after more than one interval" in notes) == (name == "late first test")
    assert list(as_document(study).get("assumed", ())) == ["tests"] * (name == "late first test")


@pytest.mark.parametrize("name", VOTINGS)
def test_a_voting_that_is_written_has_its_mean_in_scram(name, tmp_path):
    study = voting(*VOTINGS[name])
    content = as_open_psa(study).content
    assert points(study)["TOP"] == near(mean_in_scram(content, tmp_path)["TOP"])
    assert points(read(content)[0]) == near(points(study), 1e-12)


@pytest.mark.parametrize("seed", range(6))
def test_a_random_tree_has_the_mean_of_scram(seed, tmp_path):
    rng, leaves = random.Random(seed), [f"E{index}" for index in range(9)]

    def value():
        interval = rng.choice([240, 480, 720, 1440])
        return periodic(rng.uniform(0.2, 1) * RATE, interval, rng.randrange(0, interval, 60))

    gates = []
    for index, inputs in enumerate(random_inputs(rng, leaves, 5)):
        is_voted = len(inputs) > 2 and rng.random() < 0.5
        gates.append(
            gate(f"G{index}", of("atleast", *inputs, min=2) if is_voted else of(rng.choice(["and", "or"]), *inputs))
        )
    cause = common_cause("CC", "MGL", leaves[:3], value(), [1e-4, 1e-4])
    content = model(*gates, cause, *(event(id, value()) for id in leaves[3:8]), event("E8", 1e-4))
    study = as_document(read(content)[0])

    for given in (content, as_open_psa(study).content):
        assert points(study)["G0"] == near(mean_in_scram(given, tmp_path)["G0"])


def test_at_a_high_rate_the_straight_line_lies_a_little_above_scram(tmp_path):
    study = voting(2, [(720, 0)] * 2, rate=0.05 / 720)
    ours, theirs = points(study)["TOP"], mean_in_scram(as_open_psa(study).content, tmp_path)["TOP"]
    assert ours == near(0.05**2 / 3, 1e-6)
    assert theirs == near(ours * (1 - 0.75 * 0.05), 2e-3)


def test_the_example_of_a_pressure_protection_system():
    path = scram.EXAMPLES / "HIPPS/HIPPS.xml"
    theirs = scram.mean_over_time(path, start=4320, end=8640, step=4)["top"]
    assert theirs < points(elicitree.load(path))["top"] < theirs * 1.004


@pytest.mark.parametrize(
    "value",
    [
        tag("mul", 0.1, periodic(RATE, 720, 0)),
        tag("div", tag("mul", periodic(RATE, 720, 0), tag("sub", 1.0, 0.1)), 2.0),
        periodic(RATE, 0.125, 720, 0),
        periodic(RATE, RATE, 0.125, 720, 0, 0.0, 2.0, tag("bool", value="true"), 1.0, 0.0),
    ],
)
def test_a_share_or_a_repair_is_still_a_tested_event(value, tmp_path):
    content = model(
        gate("ONE", of("or", "A", "NEVER")),
        gate("BOTH", of("and", "A", "B")),
        event("A", value),
        event("B", value),
        event("NEVER", 0.0),
    )
    study = read(content)[0]
    ours, theirs = points(study), mean_in_scram(content, tmp_path, step=0.5)

    assert study.events[0].test_interval == 720
    assert ours["ONE"] == near(theirs["ONE"], 1e-3)
    assert theirs["BOTH"] * (1 - CLOSE) < ours["BOTH"] < theirs["BOTH"] * 1.04


def test_a_repair_is_told():
    study, notes = read(model(event("A", periodic(1e-6, 0.125, 720, 0))))
    assert points(study)["A"] == near(1e-6 * (360 + 8), 1e-12)
    assert "the rates of A are raised" in notes


TESTED = periodic(1e-5, 1000, 0)
PEAK = 0.00995016625


@pytest.mark.parametrize(
    ("value", "highest"),
    [
        (tag("add", 0.001, TESTED), 0.001 + PEAK),
        (tag("mul", TESTED, TESTED), PEAK**2),
        (tag("pow", TESTED, 2.0), PEAK**2),
        (tag("sub", 1.0, tag("mul", tag("sub", 1.0, TESTED), 0.9)), 1 - 0.9 * (1 - PEAK)),
        (tag("sub", 1.0, TESTED), 1.0),
        (tag("add", 0.994, TESTED), 1.0),
    ],
)
def test_any_other_expression_of_a_test_has_its_highest_value(value, highest):
    study, notes = read(model(event("A", value)))
    assert study.events[0].probability == near(highest, 1e-8)
    assert "what A make of a <periodic-test>, so each has its highest value" in notes


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (tag("ite", tag("lt", TESTED, 0.001), 0.1, 0.2), "<lt> of a <periodic-test>"),
        (tag("exponential", TESTED, 24.0), "<exponential> of a <periodic-test>"),
        (periodic(TESTED, 720, 0), "<periodic-test> of a <periodic-test>"),
        (periodic(RATE, RATE, 0.1, 720, 0, 0.0, 2.0, 0.0, 1.0, 0.0), "is out of service during its test"),
        (periodic(RATE, 1e-3, 0.1, 720, 0, 0.0, 2.0, 1.0, 1.0, 0.0), "fails faster during its test"),
        (periodic(RATE, RATE, 0.1, 720, 0, 0.01, 2.0, 1.0, 1.0, 0.0), "can be failed by its test"),
        (periodic(RATE, RATE, 0.1, 720, 0, 0.0, 2.0, 1.0, 0.9, 0.0), "has failures that its test misses"),
        (periodic(RATE, RATE, 0.1, 720, 0, 0.0, 2.0, 1.0, 1.0, 0.01), "can be left failed by its repair"),
        (periodic(RATE, tag("uniform-deviate", 700, 740), 0), "<periodic-test> of a <uniform-deviate>"),
        (periodic(RATE, 0, 0), "<periodic-test> has no value"),
        (periodic(RATE, 720, -1), "<periodic-test> has no value"),
        (periodic(RATE, 720), "takes 4 or 5 or 11 and holds 3"),
        (periodic(0.1, 720, 0), "which is no probability"),
    ],
)
def test_what_would_be_too_low_or_has_no_mean_is_refused(value, words):
    [problem] = refused(model(event("A", value)))
    assert (words in problem.message, problem.line) == (True, 2), problem.message


def test_a_fork_on_a_test_and_its_complement_is_a_tested_event():
    works, fails = factor(tag("sub", 1.0, use("p")), "S"), factor(use("p"), "T")
    study, _ = read(model(parameter("p", TESTED), top=[STARTS, event_tree(fork("F", ok=works, bad=fails))]))
    assert study.elements["F.bad"].test_interval == 1000

    [problem] = refused(
        model(parameter("p", TESTED), top=[STARTS, event_tree(fork("F", ok=factor(0.5, "S"), bad=fails))])
    )
    assert "<collect-expression> of a <periodic-test>" in problem.message


def test_the_spread_of_a_tested_rate_is_kept(tmp_path):
    study, _ = read(model(event("A", tag("mul", 0.5, periodic(tag("uniform-deviate", 1e-6, 3e-6), 720, 0)))))
    for one in (study, exported(as_document(study), tmp_path)[0]):
        assert (one.events[0].rate, one.events[0].distribution.half_width) == near((1e-6, 5e-7), 1e-12)


def test_a_study_in_days_keeps_its_unit_and_its_mean_in_scram(tmp_path):
    study = voting(2, [(30, 0), (30, 15)], rate=24 * RATE) | {"time_unit": "days"}
    back = exported(study, tmp_path)[0]

    assert (back.time_unit, as_document(back)["events"]) == ("days", study["events"])
    assert points(study)["TOP"] == near(mean_in_scram(as_open_psa(study).content, tmp_path, step=0.75)["TOP"], 5e-3)


def test_the_method_and_conditions_come_back(tmp_path):
    study = voting(2, [(720, 0)] * 2) | {"method": {"proof_tests": "independent", "judge_by": "worst"}}
    study["events"] += [
        {"id": "WIND", "probability": 0.3, "role": "condition"},
        {"id": "STORM", "frequency": 2, "unit": "per year", "role": "condition"},
    ]
    study["event_trees"] = [{"id": "T", "initiator": "STORM", "outcomes": [{"id": "O", "path": ["WIND"]}]}]
    back, notes = exported(study, tmp_path)

    assert (back.method.proof_tests, back.method.judge_by, back.conditions) == (
        "independent",
        "worst",
        {"WIND", "STORM"},
    )
    assert points(back)["TOP"] == near((RATE * 360) ** 2, 1e-12)
    assert "Other tools let them fall together" in notes
    assert "the method" not in notes


@pytest.mark.parametrize(
    "members",
    [
        [channel("C0", 720), channel("C1", 720, 360), {"id": "C2", "same_as": "C1", "role": "condition"}],
        [{"id": "C0", "probability": RATE * 360}, channel("C1", 1440, 0, RATE / 2), channel("C2", 720)],
        [
            channel("C0", 720, 360),
            channel("C1", 720) | {"distribution": {"type": "gamma", "shape": 2}},
            channel("C2", 720),
        ],
    ],
)
def test_members_of_a_common_cause_group_keep_their_own_tests(members, tmp_path):
    cause = {"id": "CC", "model": "beta", "members": ["C0", "C1", "C2"], "factors": [1e-5]}
    study = voting(2, [(720, 0)] * 3) | {"events": members, "common_causes": [cause]}
    back, notes = exported(study, tmp_path)

    assert points(back) == near(points(study), 1e-12)
    assert back.conditions == {one["id"] for one in members if "role" in one}
    assert "other tools test all members of CC alike" in notes


def test_an_updated_or_idle_event_comes_back_with_its_figures(tmp_path):
    study = voting(2, [(720, 0)] * 3, rate=1e-5)
    study["events"][0] |= {"prior_weight": 100, "records": [{"count": 2, "out_of": 50}]}
    study["events"][2]["rate"] = 0
    assert points(exported(study, tmp_path)[0]) == near(points(study), 1e-12)


@pytest.mark.parametrize(("proof_tests", "is_told"), [("together", True), ("independent", False)])
def test_bif_says_that_it_cannot_test_together(proof_tests, is_told, tmp_path, capsys):
    study = voting(2, [(720, 0)] * 2) | {"method": {"proof_tests": proof_tests}}
    (source := tmp_path / "study.yaml").write_text(as_yaml(study))

    assert main(["convert", str(source), str(target := tmp_path / "study.bif")]) == 0
    said = "tested events are independent here"
    assert (said in capsys.readouterr().err, said in target.read_text()) == (is_told, is_told)

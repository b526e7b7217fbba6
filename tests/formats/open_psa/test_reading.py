"""What each construct becomes, and how the rest is refused."""

import itertools
import math

import pytest

import elicitree
from engine.study.parts import as_document
from tests.formats.open_psa.models import (
    STARTS,
    common_cause,
    end,
    event,
    event_tree,
    factor,
    fork,
    formula,
    gate,
    house,
    model,
    of,
    parameter,
    points,
    read,
    ref,
    refused,
    tag,
    use,
)

CHANCES = {"A": 0.1, "B": 0.25, "C": 0.6}
ABC = [event(name, chance) for name, chance in CHANCES.items()]
TRUE = tag("constant", value="true")
LOGNORMAL = tag("lognormal-deviate", 0.01, 3.0, 0.95)


@pytest.mark.parametrize(
    ("written", "holds"),
    [
        (of("nand", "A", "B", "C"), lambda a, b, c: not (a and b and c)),
        (of("nor", "A", of("not", "B")), lambda a, b, c: not a and b),
        (of("xor", "A", "B", "C"), lambda a, b, c: (a + b + c) % 2),
        (of("xor", "A", "A", "C"), lambda a, b, c: c),
        (of("iff", "A", "B"), lambda a, b, c: a == b),
        (of("iff", "A", of("not", "A")), lambda a, b, c: False),
        (of("imply", "A", of("and", "B", "C")), lambda a, b, c: not a or (b and c)),
        (of("cardinality", "A", "B", "C", min=1, max=2), lambda a, b, c: 1 <= a + b + c <= 2),
        (of("cardinality", "A", "B", "C", min=0, max=1), lambda a, b, c: a + b + c <= 1),
        (of("atleast", "A", "A", "A", "B", "C", min=4), lambda a, b, c: 3 * a + b + c >= 4),
        (of("atleast", "A", "B", min=0), lambda a, b, c: True),
        (of("or", "A", "A", "B"), lambda a, b, c: a or b),
        (of("and", "A", TRUE, of("not", of("not", "C"))), lambda a, b, c: a and c),
        (ref("B"), lambda a, b, c: b),
    ],
)
def test_a_formula_has_its_truth_table(written, holds):
    expected = sum(
        math.prod(p if state else 1 - p for p, state in zip(CHANCES.values(), states, strict=True))
        for states in itertools.product((False, True), repeat=3)
        if holds(*states)
    )
    assert points(read(model(gate("TOP", written), *ABC))[0])["TOP"] == pytest.approx(expected)


def test_house_events_stay_out_of_cut_sets():
    top = gate("TOP", of("or", of("and", "A", "ON"), of("and", "B", "OFF")))
    study, notes = read(model(top, *ABC, house("ON", True), house("OFF", False), house("IDLE", True)))

    assert [one["events"] for one in elicitree.analyse(study)["gates"]["TOP"]["cut_sets"]["listed"]] == [["A"]]
    assert "left out: IDLE" in notes
    assert "left out: IDLE" in study.source


def test_a_private_name_hides_a_public_one_only_in_its_component():
    inner = event("A", 0.5), gate("G", of("and", "A", "B"), role="public")
    component = tag("define-component", *inner, name="pump", role="private")
    study, _ = read(model(gate("TOP", of("or", "A", "G", "pump.A")), component, *ABC))

    assert study.elements["TOP"].inputs == ("A", "G", "tree.pump.A")
    assert study.elements["G"].inputs == ("tree.pump.A", "B")


def test_labels_and_attributes_describe_the_element():
    texts = tag("label", " Pump\n fails &amp; 泄漏 "), tag("attributes", tag("attribute", name="room", value="12"))
    pump = read(model(event("A", *texts, 0.1)))[0].events[0]
    assert (pump.label, pump.description) == ("Pump fails & 泄漏", "room: 12")


@pytest.mark.parametrize(
    ("expression", "keys"),
    [
        (tag("exponential", use("rate"), "<system-mission-time/>"), {"rate": 1e-5, "mission_time": 8760}),
        (tag("GLM", 0.0, use("rate"), 0.1, 24.0), {"rate": 1e-5, "repair_rate": 0.1, "mission_time": 24}),
        (tag("sub", 1.0, tag("pow", 0.5, tag("int", value=2)), tag("min", 0.5, 0.25)), {"probability": 0.5}),
        (tag("ite", tag("lt", use("rate"), 1.0), 0.25, tag("log", 0.0)), {"probability": 0.25}),
        (tag("switch", tag("case", tag("bool", value="false"), 0.5), 0.125), {"probability": 0.125}),
        (LOGNORMAL, {"probability": 0.01, "distribution": {"type": "lognormal", "error_factor": 3}}),
        (tag("beta-deviate", 1.0, 3.0), {"probability": 0.25, "distribution": {"type": "beta", "alpha": 1}}),
        (
            tag("div", tag("uniform-deviate", 0.25, 0.75), 2.0),
            {"probability": 0.25, "distribution": {"type": "uniform", "half_width": 0.125}},
        ),
        (
            tag("exponential", tag("gamma-deviate", 2.0, 0.25), 1.0),
            {"rate": 0.5, "mission_time": 1, "distribution": {"type": "gamma", "shape": 2}},
        ),
    ],
)
def test_an_expression_becomes_the_keys_of_an_event(expression, keys):
    study, _ = read(model(event("A", expression), parameter("rate", 1e-5)))
    assert as_document(study.events[0]) == {"id": "A", **keys}


def test_events_that_share_a_deviate_are_drawn_together():
    events = event("A", use("p")), event("B", tag("mul", 2.0, use("p"))), event("C", LOGNORMAL)
    study, notes = read(model(*events, parameter("p", LOGNORMAL)))

    assert [one.distribution.shared for one in study.events] == ["p", "p", None]
    assert study.monte_carlo and "Monte Carlo is on" in notes


def test_an_event_without_a_value_awaits_the_panel():
    content = model(event("B", 0.1), event("A"))
    assert read(content, open_panel=True)[0].elements["A"].ratings == {}
    assert [(one.code, one.line) for one in refused(content)] == [("to-be-rated", 3)]


def test_assumptions_are_told():
    rate = parameter("rate", 1e-5, unit="years-1")
    _, notes = read(model(event("A", tag("exponential", use("rate"), "<system-mission-time/>")), rate))
    assert "8760 hours" in notes
    assert "converted where they meet another unit, as not every tool does: rate" in notes


@pytest.mark.parametrize(
    ("definition", "words"),
    [
        (event("X", tag("histogram", 0.0, tag("bin", 1.0, 1.0))), "<histogram> has no counterpart"),
        (event("X", tag("extern-function", name="f")), '<extern-function name="f"> has no counterpart'),
        (event("X", tag("periodic-test", *[1.0] * 5)), "<periodic-test> with a repair of over a tenth"),
        (event("X", tag("add", LOGNORMAL, LOGNORMAL)), "<add> of a <lognormal-deviate> has no counterpart"),
        (event("X", tag("exponential", 1e-3, LOGNORMAL)), "<exponential> of a <lognormal-deviate>"),
        (event("X", tag("lognormal-deviate", 0.1, 0.5, 0.95)), "an error factor of 1 or more"),
        (event("X", tag("div", 1.0, 0.0)), "<div> has no value for [1, 0]"),
        (event("X", tag("float", value="0,5")), "holds a comma"),
        (event("X", tag("float", value="nan")), "is not a number"),
        (event("X", 1.5), "event X: probability 1.5 is above 1"),
        (event("X", use("p")) + parameter("p", use("p")), "depends on itself"),
        (event("A", 0.5), "is defined on line 2 too"),
        (gate("X", of("or", "A", "X")), "makes a cycle"),
        (gate("X", of("or", "A", "NONE")), '<event name="NONE"> is not defined'),
        (gate("X", of("or", "A", tag("gate", name="B"))), "names a basic-event"),
        (gate("X", of("priority-and", "A", "B")), "<priority-and> is not known"),
        (gate("X", of("iff", "A", "B", "C")), "<iff> takes 2 and holds 3"),
        (gate("X", of("atleast", "A", "B", min=3)), "needs 3 true inputs and allows 2"),
        (common_cause("X", "phi-factor", "YZ", 0.1, [0.9, 0.1]), "the model phi-factor"),
        (common_cause("X", "MGL", "YZ", 0.1, [LOGNORMAL]), "<factor> of a <lognormal-deviate>"),
        (common_cause("X", "MGL", "WYZ", 0.1, [0.1]), "common-cause group X: factors"),
        ("<define-gate name='X'><or></define-gate>", "not well-formed XML"),
    ],
)
def test_a_refusal_names_the_construct_and_its_line(definition, words):
    [problem] = refused(model(*ABC, definition))
    assert words in problem.message
    assert problem.line == 5


def test_all_problems_are_reported_at_once():
    faulty = gate("X", ref("NONE")), event("Y", tag("histogram")), tag("define-substitution", name="Z")
    assert [one.line for one in refused(model(*faulty))] == [2, 3, 4]


def test_reading_stops_after_a_hundred_problems():
    problems = refused(model(*(f"<unknown{index}/>" for index in range(500))))
    assert [one.code for one in problems] == ["unknown-key"] * 100 + ["too-many"]


def test_no_depth_exhausts_the_stack():
    depth = 3000
    nested = "<and><event name='A'/>" * depth + ref("B") + "</and>" * depth
    chain = [parameter(f"p{index}", use(f"p{index + 1}")) for index in range(depth)]
    study, _ = read(model(gate("TOP", nested), *ABC, event("X", use("p0")), *chain, parameter(f"p{depth}", 0.5)))
    assert (len(study.gates), study.elements["X"].probability) == (depth, 0.5)


def sequences(*top):
    return points(read(model(*ABC, top=top))[0])


def test_a_fork_of_three_paths_keeps_their_probabilities():
    paths = fork("F", a=factor(0.7, "S"), b=factor(1e-12, "T"), c=factor(0.2, "U"))
    found = sequences(STARTS, event_tree(paths, sequences="STU"))
    assert [found[id] for id in "STU"] == pytest.approx([0.7, 1e-12, 0.2], rel=1e-12, abs=0)


def test_a_fork_of_a_deviate_and_its_complement_is_one_event():
    paths = fork("F", ok=factor(tag("sub", 1.0, use("p")), "S"), bad=factor(use("p"), "T"))
    study, _ = read(model(parameter("p", LOGNORMAL), top=[STARTS, event_tree(paths)]))

    assert [one.path for one in study.outcomes] == [("not F.bad",), ("F.bad",)]
    assert study.elements["F.bad"].distribution.error_factor == 3


def test_paths_that_overlap_are_joined_by_or():
    paths = fork("F", a=formula("A", "S"), b=formula("B", "S"), c=end("T"))
    found = sequences(STARTS, event_tree(paths))
    assert (found["S"], found["T"]) == pytest.approx((1 - 0.9 * 0.75, 1))


def test_a_sum_over_overlapping_paths_is_refused():
    [problem] = refused(model(*ABC, top=[STARTS, event_tree(fork("F", a=factor(0.8, "S"), b=factor(0.7, "S")))]))
    assert "<collect-expression>" in problem.message


def test_a_branch_can_ask_which_way_led_to_it():
    asking = tag("if", tag("test-functional-event", name="F", state="bad"), formula("B"), tag("block", formula("C")))
    branch, there = tag("define-branch", asking, end("S"), name="on"), tag("branch", name="on")
    paths = fork("F", ok=formula(of("not", "A"), there), bad=formula("A", there))
    assert sequences(STARTS, event_tree(paths, more=branch))["S"] == pytest.approx(0.9 * 0.6 + 0.1 * 0.25)


def test_frequencies_of_initiating_events_add_up_in_a_sequence():
    starts = [tag("define-initiating-event", use(name), name=f"I{name}", event_tree="ET") for name in "fg"]
    frequencies = parameter("f", 3.0, unit="years-1"), parameter("g", 5.0, unit="years-1")
    paths = fork("F", ok=formula(of("not", "A"), "S"), bad=formula("A", "T"))
    found = sequences(*starts, *frequencies, event_tree(paths))
    assert [found[id] for id in ("If.T", "Ig.T", "T")] == pytest.approx([0.3, 0.5, 0.8])


def test_branches_that_loop_or_multiply_without_end_are_refused():
    looping = tag("define-branch", tag("branch", name="b"), name="b")
    [problem] = refused(model(*ABC, top=[STARTS, event_tree(tag("branch", name="b"), more=looping)]))
    assert problem.code == "cycle"

    rules = [tag("define-rule", *[tag("rule", name=f"r{index + 1}")] * 2, name=f"r{index}") for index in range(40)]
    last, tree = tag("define-rule", formula("A"), name="r40"), event_tree(tag("rule", name="r0") + end("S"))
    assert refused(model(*ABC, top=[STARTS, tree, *rules, last]))[0].code == "too-large"

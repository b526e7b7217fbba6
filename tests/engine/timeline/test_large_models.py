"""Models that no joint state could hold, against formulas worked out for each."""

import itertools
import math

import numpy as np
import pytest

from engine.study.problems import StudyError
from tests.engine.timeline.models import gate, latch, posterior, prior, repairable, study

RATE, REPAIR = 0.001, 0.1
IDS = [f"X{n}" for n in range(50)]
EVENTS = [repairable(id, RATE, REPAIR) for id in IDS]
PAIRS = [gate(f"G{n}", "and", *IDS[2 * n : 2 * n + 2]) for n in range(25)]
TREE = [*PAIRS, gate("TOP", "or", *(pair["id"] for pair in PAIRS))]


def down(steps):
    """The probability that a working event has failed so many steps later."""
    return RATE / (RATE + REPAIR) * -math.expm1(-(RATE + REPAIR) * steps)


def moves(steps):
    mended = down(steps) * REPAIR / RATE
    return np.array([[1 - down(steps), down(steps)], [mended, 1 - mended]])


def pair_holds_at_none(slices):
    belief = np.array([1.0, 0, 0, 0])
    for earlier, later in itertools.pairwise([0, *sorted(slices)]):
        belief = belief @ np.kron(*[moves(later - earlier)] * 2) * [1, 1, 1, 0]
    return belief.sum()


def tree_probability(holding, failing):
    """By inclusion and exclusion over the slices in which TOP holds."""
    subsets = [set(some) for size in range(len(holding) + 1) for some in itertools.combinations(holding, size)]
    return sum((-1) ** len(some) * pair_holds_at_none({*some, *failing}) ** 25 for some in subsets)


def test_evidence_on_the_top_of_fifty_events():
    probability, values = posterior(study(EVENTS, TREE, 300, {100: ["TOP"], 110: ["not TOP"], 120: ["TOP"]}))
    assert probability == pytest.approx(tree_probability([100, 120], [110]), rel=1e-7)
    for slice in (95, 105, 119, 130):
        assert values["TOP"][slice] == pytest.approx(tree_probability([100, 120, slice], [110]) / probability, rel=1e-5)
    assert [values["TOP"][slice] for slice in (0, 100, 110, 120)] == [0, 1, 0, 1]


def test_a_long_quiet_spell_and_then_the_top_event():
    quiet = range(1, 200)
    probability, _ = posterior(study(EVENTS, TREE, 300, {t: ["not TOP"] for t in quiet} | {250: ["TOP"]}))
    assert probability == pytest.approx(tree_probability([250], quiet), rel=1e-8)


def test_a_latch_over_independent_branches():
    values = prior(study(EVENTS, [*TREE, latch("EVER", "TOP")], 200))["values"]
    assert values["EVER"][200] == pytest.approx(1 - tree_probability([], range(201)), rel=1e-9)


def test_a_latch_over_events_without_repair_is_its_input():
    events = [{"id": id, "rate": RATE, "mission_time": 1} for id in IDS]
    values = prior(study(events, [gate("TOP", "atleast", *IDS, k=3), latch("EVER", "TOP")], 100))["values"]
    p = -math.expm1(-RATE * 100)
    assert values["EVER"][100] == pytest.approx(
        1 - sum(math.comb(50, n) * p**n * (1 - p) ** (50 - n) for n in range(3))
    )


def test_a_latch_over_a_wide_noisy_or():
    top = gate("TOP", "noisy-or", *IDS, strengths=dict.fromkeys(IDS, 0.3), leak=0.01)
    spared = np.linalg.matrix_power(moves(1) * [1, 0.7], 40)[0].sum()
    values = prior(study(EVENTS, [top, latch("EVER", "TOP")], 40))["values"]
    assert values["EVER"][40] == pytest.approx(1 - spared**50 * 0.99**41, rel=1e-10)


def test_the_previous_state_of_a_wide_gate():
    values = prior(study(EVENTS, [*TREE, gate("NEW", "and", "TOP", "not previous TOP")], 50))["values"]
    assert values["NEW"][50] == pytest.approx(tree_probability([50], [49]), rel=1e-9)


def test_failed_for_many_slices_in_a_row():
    gates = [gate(f"D{n}", "and", "X0", *([f"previous D{n - 1}"] if n else [])) for n in range(40)]
    values = prior(study(EVENTS[:1], gates, 100))["values"]
    assert values["D39"][100] == pytest.approx(down(61) * moves(1)[1, 1] ** 39, rel=1e-10)


def wear(id):
    rows = [{"when": [f"previous L{id}"], "then": 1}, {"when": [f"not previous L{id}", id, "SHARED"], "then": 0.5}]
    return {"id": f"L{id}", "type": "table", "rows": rows}


def test_latches_that_share_a_fixed_event():
    gates = [*map(wear, IDS), gate("ANY", "or", *(f"L{id}" for id in IDS))]
    probability, values = posterior(
        study([*EVENTS, {"id": "SHARED", "probability": 0.1}], gates, 60, {30: ["not ANY"]})
    )
    spared = np.linalg.matrix_power(moves(1) * [1, 0.5], 30)[0].sum() ** 50
    assert probability == pytest.approx(0.9 + 0.1 * spared, rel=1e-10)
    assert values["SHARED"] == pytest.approx([0.1 * spared / probability] * 61, rel=1e-10)


def test_latches_that_share_a_changing_event_and_meet_nowhere():
    values = prior(study([*EVENTS, repairable("SHARED", RATE, REPAIR)], list(map(wear, IDS)), 30))["values"]
    spared = np.linalg.matrix_power(np.kron(moves(1), moves(1)) * [1, 1, 1, 0.5], 30)[0].sum()
    assert values["LX49"][30] == pytest.approx(1 - spared, rel=1e-9)


def test_a_chain_of_gates_deeper_than_the_call_stack():
    gates = [gate(f"G{n}", "and", f"G{n - 1}" if n else "X0", "X1") for n in range(2000)]
    _, values = posterior(study(EVENTS[:2], [*gates, latch("EVER", "G1999")], 3, {1: ["EVER"]}))
    assert values["G0"][2] == pytest.approx(moves(1)[1, 1] ** 2)


def test_a_latch_over_too_many_events_is_refused():
    with pytest.raises(StudyError) as refusal:
        prior(study(EVENTS, [gate("TOP", "atleast", *IDS, k=3), latch("EVER", "TOP")], 1000))
    (problem,) = refusal.value.problems
    assert (problem.code, problem.where) == ("too-entangled", "timeline")
    assert "the previous state of EVER ties 50 events (X0, X1" in problem.message
    assert "replace a subtree by one event" in problem.message


def test_too_much_evidence_on_a_wide_gate_is_refused():
    with pytest.raises(StudyError) as refusal:
        posterior(study(EVENTS, TREE, 1000, {t: ["TOP"] for t in range(10, 400, 10)}))
    (problem,) = refusal.value.problems
    assert (problem.code, problem.where) == ("too-entangled", "scenarios.seen")
    assert "evidence at 39 times ties 50 events" in problem.message
    assert "through TOP" in problem.message


def test_too_many_values_are_refused():
    with pytest.raises(StudyError, match="20,000,000 values"):
        prior(study([repairable(f"X{n}") for n in range(2000)], [], 10_000))

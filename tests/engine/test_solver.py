"""The way that large logic takes: simplifying, modules, the race of orders, joining, and bounds if nothing fits."""

import itertools
import math
import random as random_module

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import runtime
from engine.analysis import analyse
from engine.evaluation import module_bounds, sensitivity
from engine.evaluation.vectors import Vectors, node_values
from engine.logic import programs, pruning, solver
from engine.logic.circuit import Circuit
from engine.logic.model import compile_logic
from engine.logic.modules import Solved, join_modules, modules_by_height
from engine.logic.shared_store import Plan, SharedStore
from engine.logic.simplification import simplify
from engine.logic.solver import solve_at_once
from engine.logic.store import TooLargeError
from engine.study.problems import StudyError
from engine.study.validation import validate
from tests.engine.small_studies import close, document, gate, per_year, results_of, tree, warned
from tests.engine.test_analysis_by_enumeration import (
    SETTINGS,
    assert_matches_enumeration,
    random_bow_ties,
    random_study,
)

VARIABLES = 9
STATES = np.array(list(itertools.product([False, True], repeat=VARIABLES))).T


def too_large(*_):
    raise TooLargeError


def never_as_written(patch):
    patch.setattr(solver.Solver, "diagram_as_written", too_large)


def unsolved(module, *rest):
    return Solved(module, module.leaves, None, 0) if module.gates else solve_at_once(module, *rest)


def nothing_fits(patch):
    never_as_written(patch)
    patch.setattr(solver, "solve_at_once", unsolved)
    patch.setattr(pruning, "TRIAL_WIDTH", 1)
    patch.setattr(module_bounds, "WORK", 0)
    patch.setattr(module_bounds, "LEAST_WORK", 0)


def random_circuit(random):
    """The circuit, and each literal's truth in every state, worked out as the gates are written."""
    circuit = Circuit(VARIABLES)
    truth = {circuit.variable(index): STATES[index] for index in range(VARIABLES)}
    unused = list(truth)
    for _ in range(random.randint(1, 14)):
        fresh = [unused.pop(random.randrange(len(unused))) for _ in range(min(len(unused), random.randint(0, 3)))]
        chosen = fresh + random.choices(list(truth), k=max(2 - len(fresh), random.randint(0, 1)))
        negated = [random.random() < 0.15 for _ in chosen]
        k = random.choice([1, 1, len(chosen), len(chosen), 2])
        literal = circuit.at_least(k, [each ^ flip for each, flip in zip(chosen, negated, strict=True)])
        truth[literal] = sum((truth[each] ^ flip).astype(int) for each, flip in zip(chosen, negated, strict=True)) >= k
        unused.append(literal)
    return circuit, truth, [literal, *random.choices(list(truth), k=random.choice([0, 0, 3]))]


@pytest.mark.parametrize("seed", range(4))
def test_rewritten_modules_join_to_the_same_function(seed):
    random = random_module.Random(seed)
    for _ in range(150):
        circuit, truth, roots = random_circuit(random)
        diagram = join_modules(solver.Solver(circuit).modules(roots), 10_000)
        p = STATES[diagram.variables].astype(float)
        assert (node_values(diagram, Vectors(p, 1 - p))[diagram.roots] == [truth[root] for root in roots]).all()
        level, low, high = diagram.nodes[2:].T
        assert (np.diff(level) <= 0).all()
        assert (np.minimum(diagram.nodes[low, 0], diagram.nodes[high, 0]) > level).all()


@settings(SETTINGS, max_examples=80)
@given(st.randoms(use_true_random=True))
def test_every_figure_is_right_by_way_of_modules(random):
    study = random_bow_ties(random) if random.random() < 0.2 else random_study(random, with_trees=random.random() < 0.3)
    with pytest.MonkeyPatch.context() as patch:
        never_as_written(patch)
        assert_matches_enumeration(study)


def tangle(seed, events, gates, prefix=""):
    """An OR of ANDs of ORs, which share their inputs freely."""
    random, ids, made = random_module.Random(seed), [f"{prefix}E{n}" for n in range(events)], []
    values = dict.fromkeys(ids, 0.05)
    for number in range(gates):
        is_upper = number >= gates // 2
        inputs = random.sample(ids[events:] if is_upper else ids[:events], 3)
        made.append(gate(f"{prefix}G{number}", "and" if is_upper else "or", *inputs))
        ids += [] if is_upper else [f"{prefix}G{number}"]
    return values, [*made, gate(f"{prefix}TOP", "or", *(each["id"] for each in made[gates // 2 :]))]


ONLY_POINT = ("inner-gates", "cut-sets", "importance")


def test_a_race_gives_the_value_of_the_plain_way_on_any_number_of_cores(monkeypatch):
    events, gates = tangle(1, events=40, gates=60)
    plain = results_of(events, gates)["gates"]
    never_as_written(monkeypatch)
    monkeypatch.setattr(solver, "FIRST_BUDGET", 1)
    monkeypatch.setattr(solver, "RACE_NODES_PER_ROW", 0)
    monkeypatch.setattr(solver, "OPENING_BUDGET", 1)
    monkeypatch.setattr(solver, "ROUND_BUDGETS", (2**7, 2**9, 2**11))
    raced = results_of(events, gates)["gates"]
    assert [each["point"] for each in raced.values()] == close([each["point"] for each in plain.values()])
    assert raced["TOP"]["cut_sets"]["by_order"] == plain["TOP"]["cut_sets"]["by_order"]
    monkeypatch.setattr(runtime, "core_count", lambda: 1)
    assert results_of(events, gates)["gates"] == raced


def pairs_two_ways(count):
    """Two ORs of pairs over the same events. An order that keeps one's pairs together is poor for the other's."""
    events = {f"{side}{n}": 0.1 for n in range(count) for side in "AB"}
    partners = random_module.Random(0).sample(range(count), count)
    gates = []
    for top, others in (("X", range(count)), ("Y", partners)):
        gates += [gate(f"{top}{n}", "and", f"A{n}", f"B{other}") for n, other in enumerate(others)]
        gates += [gate(f"{top}-ANY", "or", *(f"{top}{n}" for n in range(count))), gate(top, "and", f"{top}-ANY", "C")]
    return events | {"C": 0.5}, gates


@pytest.mark.parametrize("is_tested", [False, True])
def test_inner_gates_are_exact_where_no_one_order_suits_all_top_gates(monkeypatch, is_tested):
    events, gates = pairs_two_ways(40)
    if is_tested:
        events |= {id: {"rate": 1e-4, "test_interval": 720} for id in ("A0", "B0", "A1")}
    alone = {top: results_of(events, [one for one in gates if one["id"][0] == top])["gates"] for top in "XY"}
    never_as_written(monkeypatch)
    monkeypatch.setattr(solver, "NODE_LIMIT", 2**12)
    monkeypatch.setattr(module_bounds, "WORK", 0)
    monkeypatch.setattr(module_bounds, "LEAST_WORK", 0)
    got = results_of(events, gates)["gates"]
    assert {id: one["point"] for id, one in got.items()} == close({id: alone[id[0]][id]["point"] for id in got})
    assert is_tested or got["Y-ANY"]["point"] == close(1 - 0.99**40)


def test_a_hard_gate_is_read_again_without_a_budget_to_build_it(monkeypatch):
    events, gates = tangle(1, events=40, gates=60)
    logic = compile_logic(validate(document(events | {"F": 0.5}, gates)))
    top, other = (logic.terms[id][0].literal for id in ("TOP", "F"))
    with monkeypatch.context() as patch:
        never_as_written(patch)
        patch.setattr(solver, "_AS_WRITTEN_FACTOR", 0)
        hard = logic.solver.diagram([top])
    both = logic.solver.diagram_as_written([top, other])

    def point(diagram):
        p = np.linspace(0.01, 0.3, len(logic.events))[diagram.variables, None]
        return node_values(diagram, Vectors(p, 1 - p))[diagram.roots[0], 0]

    assert point(both) == close(point(hard))


def test_a_diagram_in_another_order_than_the_plans_is_not_copied():
    logic = compile_logic(validate(document({"A": 0.1, "B": 0.2}, [gate("TOP", "and", "A", "not B")])))
    top = logic.terms["TOP"][0].literal
    solved = logic.solver.diagram([top])
    plan = Plan(solved.variables.tolist()[::-1], 100, (top,), frozenset([top >> 1]), 100)
    built = SharedStore(logic.solver._circuit, plan, 100, solved).diagram([top])
    p = np.array([{"A": 0.1, "B": 0.2}[id] for id in logic.events])[built.variables, None]
    assert node_values(built, Vectors(p, 1 - p))[built.roots[0], 0] == close(0.1 * 0.8)


def test_subsystems_under_one_gate_are_modules_however_they_are_mixed():
    parts = [tangle(seed, events=8, gates=12, prefix=f"S{seed}") for seed in range(5)]
    inputs = [input for _, gates in parts for input in gates[-1]["inputs"]]
    random_module.Random(0).shuffle(inputs)
    events = {id: p for values, _ in parts for id, p in values.items()}
    gates = [*(each for _, gates in parts for each in gates[:-1]), gate("TOP", "or", *inputs)]
    logic = compile_logic(validate(document(events, gates)))
    waves = modules_by_height(*simplify(logic.circuit, [logic.terms["TOP"][0].literal]))
    for module in (module for wave in waves for module in wave if len(module.gates) > 1):
        assert len({logic.events[leaf - 1][:2] for leaf in module.leaves if leaf <= len(logic.events)}) <= 1


@settings(SETTINGS, max_examples=60)
@given(st.randoms(use_true_random=True))
def test_bounds_enclose_every_true_figure(random):
    study = random_bow_ties(random) if random.random() < 0.2 else random_study(random, with_trees=random.random() < 0.3)
    true = analyse(validate(study))
    with pytest.MonkeyPatch.context() as patch:
        nothing_fits(patch)
        bounded = analyse(validate(study))
    for section in ("gates", "threats", "event_trees", "outcomes", "groups"):
        for id, exact in true[section].items():
            got, slack = bounded[section][id], 1 + 1e-9
            low, high = got.get("point_bounds", [got["point"]] * 2)
            assert low / slack <= exact["point"] <= high * slack
            assert got["point"] == high
            for (_, lower, upper), cut in zip(got["fuzzy"]["cuts"], exact["fuzzy"]["cuts"], strict=True):
                assert lower / slack <= cut[1] <= cut[2] <= upper * slack
                assert not got["fuzzy"]["exact"] or [lower, upper] == close(cut[1:], 1e-9)


def largest_module(events, gates):
    logic = compile_logic(validate(document(events, gates)))
    return max(logic.solver.modules([logic.terms["TOP"][0].literal]), key=lambda one: len(one.module.gates))


@pytest.mark.parametrize("seed", range(3))
def test_pruned_diagrams_enclose_a_module_in_every_state(monkeypatch, seed):
    monkeypatch.setattr(pruning, "TRIAL_WIDTH", 4)
    monkeypatch.setattr(pruning, "_MOST_STATES", 4 * 14)
    monkeypatch.setattr(pruning, "_tighter", lambda one, other, _: one if one.has_stand_ins else other)
    solved = largest_module(*tangle(seed, events=14, gates=16))
    states = np.array(list(itertools.product([0.0, 1.0], repeat=len(solved.order)))).T
    [(lower, upper)] = pruning.pruned_diagrams(solved, np.full(len(solved.order), 0.2), work=2**20)
    least, true, most = (
        node_values(one, Vectors(states[one.variables], 1 - states[one.variables]))[one.roots[0]]
        for one in (lower, solved.diagram, upper)
    )
    assert (least <= true).all()
    assert (true <= most).all()
    assert 0 < least.sum() < most.sum() < len(true)


@pytest.fixture
def small_limit(monkeypatch):
    monkeypatch.setattr(solver, "NODE_LIMIT", 512)
    monkeypatch.setattr(pruning, "TRIAL_WIDTH", 8)
    monkeypatch.setattr(module_bounds, "WORK", 2**17)
    monkeypatch.setattr(module_bounds, "LEAST_WORK", 2**17)


def test_a_tree_that_does_not_fit_gets_bounds_that_are_marked(request):
    events, gates = tangle(1, events=40, gates=60)
    true = results_of(events, gates, ONLY_POINT)["gates"]["TOP"]["point"]
    request.getfixturevalue("small_limit")
    gates[-1]["limits"] = {"acceptable": true * (1 + 1e-6)}
    trees = [tree("T", "F", BAD=["TOP"], GOOD=["not TOP"])]
    trees[0]["outcomes"][0] |= {"loss": 10, "loss_unit": "EUR"}
    results = results_of(events | {"F": per_year(2)}, gates, event_trees=trees, monte_carlo={"samples": 100})
    top = results["gates"]["TOP"]
    low, high = top["point_bounds"]
    assert true / 2 < low < true < high < 2 * true
    assert (top["point"], top["fuzzy"]["exact"], top["importance"], top["cut_sets"]) == (high, False, {}, None)
    assert set(top["verdict"].values()) == {"intolerable"}
    assert ("bounds-only", "gates.TOP") in warned(results)
    assert results["monte_carlo"]["results"].keys().isdisjoint(["TOP", "BAD", "GOOD"])
    for figures, value in [
        (results["outcomes"]["BAD"], 2 * true),
        (results["outcomes"]["GOOD"], 2 * (1 - true)),
        (results["expected_loss"][0], 20 * true),
    ]:
        assert figures["point_bounds"][0] < value < figures["point_bounds"][1]
    assert "point_bounds" not in results["gates"]["G0"]


def test_a_scenario_on_a_tree_that_does_not_fit_is_refused(small_limit):
    with pytest.raises(StudyError, match=r"scenario seen: .* too large to solve exactly"):
        results_of(*tangle(1, events=40, gates=60), scenarios=[{"id": "seen", "observed": ["TOP"]}])


def test_modules_that_are_too_large_together_still_give_the_exact_value(small_limit):
    trains = {f"T{train}": [f"E{train}-{n}" for n in range(40)] for train in range(12)}
    events = {id: [0.001, 0.002, 0.004] for ids in trains.values() for id in ids}
    gates = [*(gate(id, "or", *inputs) for id, inputs in trains.items()), gate("TOP", "atleast", *trains, k=5)]
    results = results_of(events, gates, ["inner-gates"])

    def five_of_twelve(p):
        train = 1 - (1 - p) ** 40
        return sum(math.comb(12, k) * train**k * (1 - train) ** (12 - k) for k in range(5, 13))

    top = results["gates"]["TOP"]
    assert [top["point"], *top["fuzzy"]["support"]] == close([five_of_twelve(p) for p in (0.002, 0.001, 0.004)])
    assert (top["fuzzy"]["exact"], "point_bounds" in top) == (True, False)
    assert warned(results) == [("importance-skipped", "gates.TOP")]


def test_an_analysis_reports_its_stages():
    stages = []
    analyse(validate(document({"A": 0.1, "B": 0.2}, [gate("TOP", "or", "A", "B")])), on_stage=stages.append)
    assert stages == ["Solving the logic of TOP", "Ranking the causes of TOP", "Counting the cut sets of TOP"]


def test_differences_that_are_too_costly_leave_out_importance_and_nothing_else(monkeypatch):
    monkeypatch.setattr(sensitivity, "PAIR_LIMIT", 0)
    events, gates = {"A": 0.5, "B": 1e-9, "C": 1e-9}, [gate("G", "and", "B", "C"), gate("TOP", "xor", "A", "G")]
    results = results_of(events, gates)
    assert (results["gates"]["TOP"]["point"], results["gates"]["TOP"]["importance"]) == (close(0.5), {})
    assert warned(results) == [("importance-skipped", "gates.TOP")]


def test_a_vote_that_is_too_wide_to_begin_is_anything_from_0_to_1(monkeypatch):
    monkeypatch.setattr(programs, "NODE_LIMIT", 100)
    events = {f"E{n}": 0.5 for n in range(40)}
    gates = [gate("VOTE", "atleast", *events, k=20), gate("TOP", "and", "VOTE", "A")]
    assert results_of(events | {"A": 0.25}, gates)["gates"]["TOP"]["point_bounds"] == [0, 0.25]

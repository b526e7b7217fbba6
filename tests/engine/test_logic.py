"""Each type of gate, large and deep logic, and the size limits."""

import math
from fractions import Fraction

import numba
import pytest

from engine.logic import compiled, cut_sets, model
from engine.study.gates import GATE_TYPES
from engine.study.validation import validate
from tests.engine.small_studies import close, document, gate, results_of, warned

RARE = [1e-5, 1e-4, 1e-3]
FEW_LEVELS = {"alpha_levels": 3}


# A gate of each type over A = 0.5 and B = 0.2, with its probability.
ONE_OF_EACH_TYPE = {
    "and": (gate("TOP", "and", "A", "B"), 0.1),
    "or": (gate("TOP", "or", "A", "B"), 0.6),
    "atleast": (gate("TOP", "atleast", "A", "B", k=2), 0.1),
    "not": (gate("TOP", "not", "B"), 0.8),
    "xor": (gate("TOP", "xor", "A", "B"), 0.5),
    "noisy-or": (gate("TOP", "noisy-or", "A", "B", strengths={"A": 0.4, "B": 0.5}), 1 - 0.8 * 0.9),
    "table": ({"id": "TOP", "type": "table", "rows": [{"when": ["A", "B"], "then": 0.9}], "otherwise": 0.1}, 0.18),
}


@pytest.mark.parametrize("type", GATE_TYPES)
def test_every_type_of_gate_has_logic_with_and_without_a_timeline(type):
    top, probability = ONE_OF_EACH_TYPE[type]
    results = results_of({"A": 0.5, "B": 0.2}, [top], timeline={"step": 1, "steps": 1})
    assert [results["gates"]["TOP"]["point"], *results["timeline"]["values"]["TOP"]] == close([probability] * 3)


def events_of(count, value, prefix="E"):
    return {f"{prefix}{n}": value for n in range(count)}


def any_of(count, p):
    return -math.expm1(count * math.log1p(-p))


def nodes_used(events, gates):
    return len(model.compile_logic(validate(document(events, gates))).diagram(*(each["id"] for each in gates)))


def chain(count, types, gate_first):
    inputs = [[f"E{n}", f"G{n - 1}" if n > 1 else "E0"] for n in range(1, count + 1)]
    return [gate(f"G{n}", types[n % len(types)], *pair[:: -1 if gate_first else 1]) for n, pair in enumerate(inputs, 1)]


@pytest.mark.parametrize("gate_first", [False, True])
def test_a_chain_of_5000_gates(gate_first):
    events, gates = events_of(5001, RARE), chain(5000, ["or"], gate_first)
    results = results_of(events, gates, method=FEW_LEVELS)["gates"]
    for n in (1, 2500, 5000):
        assert results[f"G{n}"]["point"] == close(any_of(n + 1, 1e-4))
        assert results[f"G{n}"]["fuzzy"]["support"] == close([any_of(n + 1, 1e-5), any_of(n + 1, 1e-3)])
    assert results["G5000"]["cut_sets"]["by_order"] == {"1": 5001}
    assert [each["birnbaum"] for each in results["G5000"]["importance"].values()] == close([0.9999**5000] * 5001)
    assert nodes_used(events, gates) < 3 * 5000


def test_a_chain_of_alternating_gates_has_cut_sets_of_every_order():
    top = results_of(events_of(2001, 0.5), chain(2000, ["or", "and"], True), method=FEW_LEVELS)["gates"]["G2000"]
    assert top["point"] == close(2 / 3)
    assert top["cut_sets"]["by_order"] == {str(order): 1 for order in range(1, 1002)}
    assert [len(each["events"]) for each in top["cut_sets"]["listed"]] == list(range(1, 101))
    assert {each["reduction"] for each in top["cut_sets"]["listed"]} == {None}
    assert top["importance"]["E0"]["structural"] == close(1 / 1001**2)
    assert top["importance"]["E1999"]["structural"] == close(sum(1 / order for order in range(2, 1002)) / 1001)


def test_an_or_of_20000_events():
    events = events_of(20_000, RARE)
    top = results_of(events, [gate("TOP", "or", *events)], method=FEW_LEVELS)["gates"]["TOP"]
    assert top["point"] == close(any_of(20_000, 1e-4))
    assert (top["cut_sets"]["count"], len(top["cut_sets"]["listed"])) == (20_000, 100)
    assert top["importance"]["E777"]["rrw"] == close(any_of(20_000, 1e-4) / any_of(19_999, 1e-4))


def test_50_of_200():
    events, p = events_of(200, 0.125), Fraction(1, 8)
    top = results_of(events, [gate("TOP", "atleast", *events, k=50)])["gates"]["TOP"]
    assert top["point"] == close(float(sum(math.comb(200, k) * p**k * (1 - p) ** (200 - k) for k in range(50, 201))))
    assert top["cut_sets"]["by_order"] == {"50": math.comb(200, 50)}
    assert len({tuple(each["events"]) for each in top["cut_sets"]["listed"]}) == 100
    assert {each["rank"] for each in top["cut_sets"]["listed"]} == {1}
    for measures in top["importance"].values():
        assert measures["birnbaum"] == close(float(math.comb(199, 49) * p**49 * (1 - p) ** 150))
        assert (measures["fussell_vesely"], measures["structural"]) == close((1 / 4, 1 / 200))


def test_50000_events_and_gates():
    events = events_of(33_332, RARE) | {"SPARE": 0.5}
    pairs = [gate(f"G{n}", "and", f"E{2 * n}", f"E{2 * n + 1}") for n in range(16_666)]
    gates = results_of(events, [*pairs, gate("TOP", "or", *(pair["id"] for pair in pairs))], method=FEW_LEVELS)["gates"]
    assert len(events) + len(gates) == 50_000
    assert gates["G9999"]["fuzzy"]["support"] == close([1e-10, 1e-6])
    assert gates["TOP"]["point"] == close(any_of(16_666, 1e-8))
    assert gates["TOP"]["cut_sets"]["by_order"] == {"2": 16_666}


def test_a_much_used_subtree_is_not_copied_for_each_use():
    shared, own = events_of(1500, 0.1, "S"), events_of(1500, 0.1)
    uses = [gate(f"USE-{id}", "and", id, "SHARED") for id in own]
    gates = [gate("SHARED", "or", *shared), *uses, gate("TOP", "or", *(use["id"] for use in uses))]
    assert nodes_used(shared | own, gates) < 50_000


@pytest.mark.parametrize(("count", "has_reduction"), [(1000, True), (1001, False)])
def test_cut_sets_have_a_reduction_up_to_1000_of_them(count, has_reduction):
    events = events_of(count, 0.01)
    first = results_of(events, [gate("TOP", "or", *events)])["gates"]["TOP"]["cut_sets"]["listed"][0]
    assert first["reduction"] == (close(0.01 * 0.99**999) if has_reduction else None)


def assert_cut_sets_skipped(results):
    top = results["gates"]["TOP"]
    assert (top["cut_sets"], warned(results)) == (None, [("cut-sets-skipped", "gates.TOP")])
    measures = top["importance"]["E0"]
    assert (measures["fussell_vesely"], measures["structural"]) == (None, None)
    assert measures["birnbaum"] > 0


def test_cut_sets_past_the_node_limit_are_skipped(monkeypatch):
    monkeypatch.setattr(cut_sets, "NODE_LIMIT", 512)
    events = events_of(100, 0.5)
    assert_cut_sets_skipped(results_of(events, [gate("TOP", "atleast", *events, k=50)]))


def test_more_cut_sets_than_a_float_can_count_are_skipped():
    pairs = [gate(f"G{n}", "or", f"E{2 * n}", f"E{2 * n + 1}") for n in range(1100)]
    gates = [*pairs, gate("TOP", "and", *(pair["id"] for pair in pairs))]
    assert_cut_sets_skipped(results_of(events_of(2200, 0.99), gates, method=FEW_LEVELS))


def test_kernels_compile_where_no_cache_folder_can_be_written(monkeypatch):
    def read_only(_):
        raise PermissionError

    monkeypatch.setattr(numba.core.caching._CacheLocator, "ensure_cache_path", read_only)
    double = compiled.kernel(lambda x: 2 * x)
    assert (double(21), double.compiled.stats.cache_path) == (42, None)

"""The pruned search for bounds, against enumeration and against trying every corner."""

import math
import random
from itertools import combinations, product

import pytest

from engine.analysis import analyse
from engine.evaluation import search, stages, subjects
from engine.study.validation import validate
from engine.verifying.differences import Findings, compare
from tests.engine.small_studies import close, document, gate, per_year, results_of, tree, warned
from tests.engine.test_analysis_by_enumeration import assert_matches_enumeration, random_bow_ties, random_study
from tests.engine.test_evaluation import parity
from tests.engine.test_risk import euros, fork

FEW_LEVELS = {"alpha_levels": 3}
TERMS = ["VL", "L", "FL", "M", "FH", "H", "VH"]


@pytest.fixture(params=["modules", "stages"])
def always_pruned(request, monkeypatch):
    monkeypatch.setattr(search, "_FEW_EVENTS", 0)
    monkeypatch.setattr(search, "_FEW_CHOICES", 0 if request.param == "stages" else 99)
    # So that stages always seem the cheaper way.
    monkeypatch.setattr(stages, "_WORK_TO_PRUNE", -(2**20))


def failed(barriers, counts=(1,)):
    """An event tree with an outcome for each way in which so many barriers fail, and the group G of all those."""
    ways = [way for count in counts for way in combinations(barriers, count)]
    paths = {"S" + "".join(way): [id if id in way else f"not {id}" for id in barriers] for way in ways}
    return {"event_trees": [tree("T", "F", **paths)], "groups": [{"id": "G", "outcomes": list(paths)}]}


def barriers_of(count, causes, shape=lambda barrier, cause: [0.001 * (1 + cause), 0.01, 0.02 + 0.03 * barrier]):
    events = {f"X{n}-{cause}": shape(n, cause) for n in range(count) for cause in range(causes)}
    gates = [gate(f"B{n}", "or", *(f"X{n}-{cause}" for cause in range(causes))) for n in range(count)]
    return document(events | {"F": per_year(1)}, gates, **failed([one["id"] for one in gates]), method=FEW_LEVELS)


def exactly_one(chances):
    return sum(p * math.prod(1 - other for other in chances[:n] + chances[n + 1 :]) for n, p in enumerate(chances))


def random_barriers(draw):
    """Barriers of every kind, some with a shared cause, in a tree with threats, losses, scenarios and a panel."""
    is_tested, events, gates = draw.random() < 0.25, {}, []

    def event():
        kind, sizes = draw.random(), draw.choice([[0.0, 1e-12, 1e-3, 0.02], [0.01, 0.05, 0.1, 0.3, 0.6, 0.9, 1.0]])
        if is_tested and kind < 0.3:
            value = {"rate": draw.uniform(1e-6, 2e-5), "test_interval": 8760, "error_factors": [2, 2]}
        elif kind < 0.6:
            value = {"ratings": {expert: draw.choice(TERMS) for expert in ("E1", "E2")}}
        else:
            value = draw.choice(sizes) if kind < 0.7 else sorted(draw.choices(sizes, k=4))
        events[id := f"X{len(events)}"] = value
        return id

    barriers = []
    while len(events) < 8 or len(barriers) < 3:
        inputs = [draw.choice(["", "", "not "]) + event() for _ in range(draw.randint(1, 3))]
        inputs += ["X0"] * (bool(barriers) and draw.random() < 0.1)
        kind = draw.choice(["or", "and", "atleast" if len(inputs) > 2 else "xor"] if len(inputs) > 1 else ["not"])
        gates.append(gate(f"B{len(barriers)}", kind, *inputs, **({"k": 2} if kind == "atleast" else {})))
        barriers.append(gates[-1]["id"])
    parts = failed(barriers, draw.choice([(1,), (1,), (2,), (1, 2), (0, 2), (1, 3)]))
    events["F"] = per_year([0.1, 1, 3])
    own = parts["event_trees"][0]
    for outcome in own["outcomes"][:3]:
        outcome |= {"loss": sorted(draw.choices([1, 5, 20], k=3)), "loss_unit": "EUR"}
    if draw.random() < 0.3:
        del own["initiator"]
        own["threats"] = [{"id": f"H{n}", "initiator": "F", "path": [event()]} for n in range(2)]
    parts["groups"][0]["limits"] = {"tolerable": 0.5}
    return document(
        events,
        gates,
        **parts,
        experts=[{"id": "E1"}, {"id": "E2"}],
        scenarios=[{"id": "SET", "set": {"X1": 0.5}}],
        method={"headline": draw.choice(["point", "fuzzy"]), **FEW_LEVELS},
    )


@pytest.mark.parametrize("seed", range(30))
def test_pruning_agrees_with_enumeration(always_pruned, seed):
    draw = random.Random(seed)
    assert_matches_enumeration(random_study(draw, with_trees=seed % 3 == 1) if seed % 3 else random_bow_ties(draw))


@pytest.mark.parametrize("seed", range(20))
def test_pruning_changes_no_figure_of_any_section(monkeypatch, always_pruned, seed):
    monkeypatch.setattr(subjects, "_CHANGES_LOST_BELOW", 0)
    study = validate(random_barriers(random.Random(seed)))
    with search.without_pruning():
        expected = analyse(study)
    assert expected["groups"]["G"]["fuzzy"]["exact"]
    compare(expected, analyse(study), findings := Findings())
    assert findings == Findings()


def test_tiny_changes_keep_their_digits_among_corners_that_round_alike(always_pruned):
    events = {"A": 0.1, "C": 1e-20, "X": [0.1, 0.2, 0.3], "Y": [0.2, 0.3, 0.9], "V": [0, 0.1, 0.2], "W": [0.5, 0.6, 1]}
    gates = [gate("P", "or", "X", "V"), gate("Q", "and", "Y", "W"), gate("ONE", "xor", "P", "Q")]
    alone = results_of(events, gates)["gates"]["ONE"]["importance"]
    for order in (["A", "G"], ["G", "A"]):
        top = results_of(events, [*gates, gate("G", "and", "ONE", "C"), gate("TOP", "or", *order)])["gates"]["TOP"]
        assert [top["importance"][id]["fwi"] for id in alone] == close([9e-21 * one["fwi"] for one in alone.values()])


def test_a_barrier_is_searched_as_one_event(monkeypatch):
    tried, corner_values = [], subjects.bounds.corner_values

    def counted(diagram, corners):
        tried.append(corners.per_bound)
        return corner_values(diagram, corners)

    monkeypatch.setattr(subjects.bounds, "corner_values", counted)
    analyse(validate(barriers_of(4, 4)))
    assert max(tried) == 2**4


@pytest.mark.parametrize(("count", "causes"), [(6, 4), (10, 7)])
def test_barriers_of_many_causes_are_exact_with_fwi(count, causes):
    study = barriers_of(count, causes)
    shapes = {one["id"]: one.get("probability") for one in study["events"]}
    group = analyse(validate(study))["groups"]["G"]

    def cuts(zeroed=None):
        for alpha in (0, 0.5, 1):
            own = [[shapes[id] for id in one["inputs"] if id != zeroed] for one in study["gates"]]
            ends = [[1 - math.prod(1 - s[end] - alpha * (s[1] - s[end]) for s in one) for end in (0, 2)] for one in own]
            values = list(map(exactly_one, product(*ends)))
            yield from (min(values), max(values))

    expected = list(cuts())
    assert group["fuzzy"]["exact"]
    assert [end for cut in group["fuzzy"]["cuts"] for end in cut[1:]] == close(expected)
    for id in ("X0-0", "X5-3"):
        assert group["importance"][id]["fwi"] == close(sum(abs(a - b) for a, b in zip(expected, cuts(id), strict=True)))


def like_barriers():
    events = {f"B{n}": [0.01, 0.05, 0.1] for n in range(24)}
    return document(events | {"F": per_year(1)}, **failed(list(events)), method=FEW_LEVELS)


def test_a_tree_of_two_dozen_barriers_is_exact():
    group = analyse(validate(like_barriers()))["groups"]["G"]
    values = [exactly_one([0.1] * high + [0.01] * (24 - high)) for high in range(25)]
    assert max(values) > max(values[0], values[-1])
    assert (group["fuzzy"]["support"], group["fuzzy"]["exact"]) == (close([min(values), max(values)]), True)
    assert all(one["fwi"] > 0 for one in group["importance"].values())


def test_exact_bounds_stay_where_fwi_is_too_much_work(monkeypatch):
    expected = analyse(validate(like_barriers()))["groups"]["G"]["fuzzy"]
    monkeypatch.setattr(search, "_MOST_WORK_FOR_SUBSTITUTES", 0)
    results = analyse(validate(like_barriers()))
    assert results["groups"]["G"]["fuzzy"]["exact"]
    assert results["groups"]["G"]["fuzzy"]["support"] == close(expected["support"])
    assert ("fwi-skipped", "groups.G") in warned(results)


def test_a_module_that_both_raises_and_lowers_a_total_loss_is_exact():
    events = {f"X{n}": [0.001, 0.002, 0.004] for n in range(40)}
    trees = [fork("T", "F", "G", euros(100), euros(1)), fork("U", "H", "G", euros(1), euros(50))]
    starts = {"F": per_year(1), "H": per_year(1)}
    [total] = results_of(events | starts, [gate("G", "or", *events)], event_trees=trees)["expected_loss"]
    assert total["fuzzy"]["exact"]
    assert total["fuzzy"]["support"] == close([101 - 50 * 0.999**40, 101 - 50 * 0.996**40])


def test_a_long_parity_is_exact():
    gates = results_of({f"X{n}": [0.01, 0.02, 0.04] for n in range(30)}, parity(30), method=FEW_LEVELS)["gates"]
    assert all(one["fuzzy"]["exact"] for one in gates.values())
    for n in (28, 29):
        assert gates[f"P{n}"]["fuzzy"]["support"] == close([(1 - 0.98 ** (n + 1)) / 2, (1 - 0.92 ** (n + 1)) / 2])


def test_too_many_choices_on_a_hull_give_outer_bounds(monkeypatch):
    lower, upper = analyse(validate(like_barriers()))["groups"]["G"]["fuzzy"]["support"]
    monkeypatch.setattr(stages, "_CELLS_IN_A_COLUMN", 24)
    fuzzy = analyse(validate(like_barriers()))["groups"]["G"]["fuzzy"]
    assert not fuzzy["exact"]
    assert fuzzy["support"][0] < lower < upper < fuzzy["support"][1]

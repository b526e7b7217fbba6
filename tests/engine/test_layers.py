"""The worksheets of layers of protection, and the further reduction that each limit needs."""

import copy

import pytest

import elicitree
from engine.analysis import reductions
from engine.analysis.pooling import pooled
from engine.analysis.rounding import rounded
from engine.study.validation import validate


def bow_tie(**changes):
    """POWER is in both of S's barriers. S gives 0.1 × 0.0298 a year, and T 0.01 × 0.1."""
    events = [{"id": "F", "frequency": 0.1, "unit": "per year"}, {"id": "G", "frequency": 0.01, "unit": "per year"}]
    events += [{"id": id, "probability": p} for id, p in {"A": 0.1, "B": 0.1, "POWER": 0.02, "IGN": 0.5}.items()]
    gates = [{"id": f"NO-{id}", "type": "or", "inputs": [id, "POWER"]} for id in "AB"]
    threats = [{"id": "S", "initiator": "F", "path": ["NO-A", "NO-B"]}, {"id": "T", "initiator": "G", "path": ["A"]}]
    outcomes = [{"id": "FIRE", "path": ["IGN"], "losses": {"deaths": 10}}, {"id": "SAFE", "path": ["not IGN"]}]
    tree = {"id": "TOP", "threats": threats, "outcomes": outcomes}
    return {"format": 1, "events": events, "gates": gates, "event_trees": [tree]} | changes


def layers_of(file, *skip):
    return elicitree.analyse(validate(file), skip).get("layers")


def event(file, id):
    return next(one for one in file["events"] if one["id"] == id)


def needs(file):
    return {(one["of"], one["verdict"]): one for one in layers_of(file)["reductions"]}


def alone(reduction):
    return {one["start"]: one["factor"] for one in reduction["alone"]}


def test_the_exact_figure_stands_beside_the_product_of_barriers_that_share_an_event():
    shared, single = layers_of(bow_tie())["worksheets"]
    assert [one["chance"] for one in shared["layers"]] == pytest.approx([0.118, 0.118])
    assert (shared["product"], shared["exact"]) == pytest.approx((0.1 * 0.118**2, 0.1 * (0.02 + 0.98 * 0.01)))
    assert shared["dependences"] == [
        {"kind": "event", "layers": ["NO-A", "NO-B"], "later": [], "ids": ["POWER"], "count": 1}
    ]
    assert (single["product"], single["exact"], single["dependences"]) == (pytest.approx(1e-3), pytest.approx(1e-3), [])


@pytest.mark.parametrize(("step", "marked"), [("NO-DELUGE", []), ("A", [(["A"], ["A"], ["A"])])])
def test_a_layer_is_marked_for_what_it_shares_with_a_barrier_after_the_top_event(step, marked):
    file = bow_tie()
    file["gates"].append({"id": "NO-DELUGE", "type": "or", "inputs": ["IGN", "POWER"]})
    file["event_trees"][0]["outcomes"] = [{"id": "FIRE", "path": [step]}, {"id": "SAFE", "path": [f"not {step}"]}]
    shared, single = (
        [(one["layers"], one["later"], one["ids"]) for one in sheet["dependences"]]
        for sheet in layers_of(file)["worksheets"]
    )
    assert single == marked
    assert shared == (
        [(["NO-A"], ["A"], ["A"]), (["NO-A", "NO-B"], [], ["POWER"])]
        if marked
        else [(["NO-A", "NO-B"], ["NO-DELUGE"], ["POWER"])]
    )


def of_two(a, b, **changes):
    events = [{"id": "F", "frequency": 1, "unit": "per year"}, {"id": "A", **a}, {"id": "B", **b}]
    outcomes = [{"id": "HELD", "path": ["not A"]}, {"id": "BOTH", "path": ["A", "B"]}]
    outcomes.append({"id": "ONE", "path": ["A", "not B"]})
    trees = [{"id": "T", "initiator": "F", "outcomes": outcomes}]
    [sheet] = layers_of({"format": 1, "events": events, "event_trees": trees} | changes)["worksheets"]
    return sheet


def test_members_of_a_common_cause_group_are_not_independent():
    cause = {"id": "BOTH-PUMPS", "model": "beta", "members": ["A", "B"], "factors": [0.1]}
    sheet = of_two({"probability": 0.01}, {"same_as": "A"}, common_causes=[cause])
    assert (sheet["start"], sheet["result"]) == ("T", "BOTH")
    assert sheet["dependences"] == [
        {"kind": "common-cause", "layers": ["A", "B"], "later": [], "ids": ["BOTH-PUMPS"], "count": 1}
    ]
    assert sheet["exact"] > 10 * sheet["product"]


@pytest.mark.parametrize(
    ("interval", "method", "ratio"), [(8766, {}, 4 / 3), (730, {}, 37 / 36), (8760, {"proof_tests": "independent"}, 1)]
)
def test_barriers_are_marked_as_tested_together_just_where_the_product_is_wrong(interval, method, ratio):
    sheet = of_two({"rate": 1e-8, "test_interval": 8760}, {"rate": 1e-8, "test_interval": interval}, method=method)
    assert sheet["exact"] / sheet["product"] == pytest.approx(ratio, rel=1e-3)
    assert [(one["kind"], one["ids"]) for one in sheet["dependences"]] == [("tests", ["A", "B"])] * (ratio != 1)


def test_a_negated_step_counts_with_the_chance_that_it_does_not_occur():
    file = bow_tie()
    file["event_trees"][0]["threats"][1]["path"] = ["not A"]
    sheet = layers_of(file)["worksheets"][1]
    assert (sheet["layers"], sheet["product"]) == ([{"id": "A", "negated": True, "chance": 0.9}], pytest.approx(0.009))


def test_each_limit_needs_a_factor_of_all_threats_or_of_one_alone():
    file = bow_tie()
    file["event_trees"][0]["limits"] = {"acceptable": 1e-4, "tolerable": 2e-3}
    found = needs(file)
    assert [one["factor"] for one in found.values()] == pytest.approx([1.99, 39.8])
    assert alone(found["TOP", "tolerable"]) == {"S": pytest.approx(2.98), "T": None}
    assert alone(found["TOP", "acceptable"]) == {"S": None, "T": None}


def test_limits_on_losses_and_the_matrix_count_in_the_unit_of_the_threats():
    lines = {"tolerable": {"loss": 1, "frequency": 1e-2}}
    file = bow_tie(loss_units=[{"unit": "deaths", "limits": {"acceptable": 1e-2}, "curve_limits": lines}])
    file["event_trees"][0]["outcomes"][0]["severity"] = "major"
    for id, frequency in {"F": 0.1, "G": 0.01}.items():
        event(file, id).update(frequency=frequency / 8760, unit="per hour")
    found = needs(file)
    assert {key: one["factor"] for key, one in found.items()} == pytest.approx(
        {
            ("FIRE", "tolerable"): 1.99,
            ("FIRE", "acceptable"): 199,
            ("curve of deaths", "tolerable"): 1.99,
            ("total of deaths", "tolerable"): 1.99,
        }
    )
    assert found["curve of deaths", "tolerable"]["loss"] == 10


@pytest.mark.parametrize("judge_by", ["worse", "point", "fuzzy", "worst"])
def test_a_study_reduced_by_a_factor_just_meets_that_limit(judge_by):
    lines = {"tolerable": {"loss": 1, "frequency": 1.5e-2}}
    units = [{"unit": "deaths", "limits": {"tolerable": 1.5e-2}, "curve_limits": lines}]
    file = bow_tie(method={"judge_by": judge_by}, loss_units=units)
    tree = file["event_trees"][0]
    # A raises one threat and lowers the other, so the bounds of their sum are not linear in either.
    tree["threats"][1]["path"] = ["not A", "B"]
    tree["limits"], tree["outcomes"][1]["losses"] = {"tolerable": 3e-3}, {"deaths": [0, 1, 3]}
    event(file, "A")["probability"] = [0.02, 0.1, 0.6]

    def verdict(key, factors):
        changed = copy.deepcopy(file)
        for id, factor in factors.items():
            event(changed, id)["frequency"] /= factor
        return elicitree.analyse(validate(changed), ["importance"])["judged"][key]

    found = needs(file)
    assert len(found) == 3
    for (key, _), one in found.items():
        for factors in ({"F": one["factor"], "G": one["factor"]}, {"F": alone(one)["S"]}):
            assert verdict(key, {id: factor * 1.0001 for id, factor in factors.items()}) == "tolerable"
            assert verdict(key, {id: factor * 0.98 for id, factor in factors.items()}) == "intolerable"


def test_the_peak_in_the_timeline_counts():
    file = bow_tie(timeline={"step": 1000, "steps": 10})
    file["events"][2] = {"id": "A", "probability": 0.1, "over": 1000}
    file["event_trees"][0]["limits"] = {"tolerable": 5e-3}
    results = elicitree.analyse(validate(file))
    [found] = results["layers"]["reductions"]
    assert found["factor"] == pytest.approx(max(results["timeline"]["values"]["TOP"]) / 5e-3)
    assert (found["figure"], "alone" in found) == ("peak", False)


def test_no_factor_meets_a_limit_of_0():
    file = bow_tie()
    file["event_trees"][0]["limits"] = {"tolerable": 0}
    [found] = needs(file).values()
    assert (found["factor"], alone(found)) == (None, {"S": None, "T": None})


def test_past_its_share_of_work_only_the_common_factor_is_given(monkeypatch):
    monkeypatch.setattr(reductions, "_WORK", 0)
    file = bow_tie()
    file["event_trees"][0]["limits"] = {"tolerable": 2e-3}
    [found] = needs(file).values()
    assert (found["factor"], "alone" in found) == (pytest.approx(1.99), False)


def test_what_is_skipped_is_left_out():
    file = bow_tie()
    file["gates"].append({"id": "EITHER", "type": "or", "inputs": ["NO-A", "IGN"]})
    sheet = layers_of(file, "inner-gates")["worksheets"][0]
    assert ([one["chance"] for one in sheet["layers"]], sheet["product"]) == ([None, pytest.approx(0.118)], None)
    assert layers_of(file, "importance") is None


def test_a_reviewer_learns_no_more_than_the_pooled_study_tells():
    file = bow_tie(experts=[{"id": "E1"}, {"id": "E2"}])
    file["events"][2] = {"id": "A", "ratings": {"E1": "M", "E2": "VH"}}
    file["event_trees"][0]["limits"] = {"tolerable": 2e-3}
    study = validate(file)
    results = elicitree.analyse(study)
    document, shown = pooled(study, results)
    assert shown["layers"] == results["layers"] == layers_of(document)
    assert "layers" not in rounded(study, results, {"A"})

"""Common-cause groups against values worked by hand, and against enumeration of every state of the parts."""

import copy
import itertools
import math
import random
import re

import pytest

from engine.analysis import analyse, posteriors
from engine.analysis.pooling import pooled
from engine.study.problems import StudyError
from engine.study.reading import read
from engine.study.validation import validate
from tests.engine.panels import changed
from tests.engine.small_studies import UNJUDGED, close, document, gate, per_year, results_of, tree, warned
from tests.engine.worked_cases import ROOT

BOTH = [gate("TOP", "and", "A", "B")]
EXPERTS = [{"id": "E1", "weight": 3}, {"id": "E2", "weight": 1}, {"id": "E3", "weight": 2}]
RATED = {"ratings": {"E1": "H", "E2": "M", "E3": "FH"}}


def cause(model, members, *factors):
    return {"id": "g", "model": model, "members": list(members), "factors": list(factors)}


def pair(value, gates=BOTH, beta=0.1, **more):
    return results_of({"A": value, "B": {"same_as": "A"}}, gates, common_causes=[cause("beta", "AB", beta)], **more)


def test_the_example_in_the_docs():
    page = (ROOT / "docs" / "methods.md").read_text(encoding="utf-8")
    results = analyse(read(re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)[0].encode()))
    top, parts = results["gates"]["NO-FLOW"], results["common_causes"]["pumps"]["parts"]
    assert top["point"] == close(0.001080919)
    assert {name: part["point"] for name, part in parts.items()} == close(
        {"pumps[A]": 0.009, "pumps[B]": 0.009, "pumps[A+B]": 0.001}
    )
    assert (parts["pumps[A+B]"]["members"], parts["pumps[A+B]"]["share"]) == (["A", "B"], 0.1)
    assert [one["events"] for one in top["cut_sets"]["listed"]] == [["pumps[A+B]"], ["pumps[A]", "pumps[B]"]]
    assert list(top["importance"]) == list(parts)
    assert {id: one["point"] for id, one in results["events"].items()} == {"A": 0.01, "B": 0.01}


def test_a_study_without_groups_has_no_such_results():
    assert "common_causes" not in results_of({"A": 0.1, "B": 0.1}, BOTH)


@pytest.mark.parametrize(
    ("model", "factors", "shares", "warnings"),
    [
        ("beta", [0.2], {1: 0.8, 4: 0.2}, []),
        ("mgl", [0.3, 0.4, 0.25], {1: 0.7, 2: 0.06, 3: 0.03, 4: 0.03}, []),
        ("alpha", [0.85, 0.075, 0.05, 0.025], {1: 0.68, 2: 0.04, 3: 0.04, 4: 0.08}, []),
        ("alpha", [0.34, 0.03, 0.02, 0.01], {1: 0.68, 2: 0.04, 3: 0.04, 4: 0.08}, ["factors-scaled"]),
    ],
)
def test_shares_of_four_members(model, factors, shares, warnings):
    results = results_of(dict.fromkeys("ABCD", 0.1), common_causes=[cause(model, "ABCD", *factors)])
    parts = results["common_causes"]["g"]["parts"].values()
    assert {len(part["members"]): part["share"] for part in parts} == close(shares)
    assert len(parts) == (5 if model == "beta" else 15)
    assert warned(results) == [(code, "common_causes.g") for code in warnings]


def parts_by_hand(model, factors):
    """For three members, with each formula written out."""
    if model == "beta":
        shares = {1: 1 - factors[0], 3: factors[0]}
    elif model == "mgl":
        beta, gamma = factors
        shares = {1: 1 - beta, 2: beta * (1 - gamma) / 2, 3: beta * gamma}
    else:
        total = factors[0] + 2 * factors[1] + 3 * factors[2]
        shares = {1: factors[0] / total, 2: factors[1] / total, 3: 3 * factors[2] / total}
    sets = ("A", "B", "C", "A+B", "A+C", "B+C", "A+B+C")
    return {f"g[{one}]": shares[size] for one in sets if (size := one.count("+") + 1) in shares}


def truth(gates, occurred):
    state = {id: any(id in name for name in occurred) for id in "ABCX"}
    for one in gates:
        count = sum(state[step[-2:].strip()] != step.startswith("not") for step in one["inputs"])
        state[one["id"]] = {"and": count == 3, "or": count > 0, "atleast": count >= 2}[one["type"]]
    return state


def chance(worlds, values, holds):
    return math.fsum(
        math.prod(value if name in occurred else 1 - value for name, value in values.items())
        for occurred, state in worlds.items()
        if holds(state)
    )


@pytest.mark.parametrize("seed", range(18))
def test_a_random_tree_by_enumeration(seed):
    rng = random.Random(seed)
    model = ("beta", "mgl", "alpha")[seed % 3]
    factors = [rng.uniform(0.05, 0.6) for _ in range(seed % 3 + 1)]
    gates = []
    for id in ("G1", "G2", "G3"):
        inputs = [*(one["id"] for one in gates[-1:]), *rng.sample("ABCX", 3)][:3]
        steps = [f"not {name}" if seed % 2 and rng.random() < 0.3 else name for name in inputs]
        type = rng.choice(["and", "or", "atleast"])
        gates.append(gate(id, type, *steps, **({"k": 2} if type == "atleast" else {})))
    events = {"A": [0.1, 0.2, 0.4], "B": {"same_as": "A"}, "C": [0.1, 0.2, 0.4], "X": 0.3}
    scenario = {"id": "S", "set": {"A": 0.5, "C": 0.5}, "observed": ["B", "not C"]}
    study = validate(document(events, gates, common_causes=[cause(model, "ABC", *factors)], scenarios=[scenario]))
    results = analyse(study)

    shares = parts_by_hand(model, factors)
    sets = (frozenset(some) for size in range(9) for some in itertools.combinations([*shares, "X"], size))
    worlds = {occurred: truth(gates, occurred) for occurred in sets}

    def at(q):
        return {name: share * q for name, share in shares.items()} | {"X": 0.3}

    def top(values):
        return chance(worlds, values, lambda state: state["G3"])

    found = results["gates"]["G3"]
    for id in ("G1", "G2", "G3"):
        assert results["gates"][id]["point"] == close(chance(worlds, at(0.2), lambda state, id=id: state[id]))
    corners = itertools.product(*((0.1 * share, 0.4 * share) for share in shares.values()))
    ends = [top(dict(zip(shares, corner, strict=True)) | {"X": 0.3}) for corner in corners]
    assert found["fuzzy"]["support"] == close([min(ends), max(ends)])
    used = {step.removeprefix("not ") for one in gates for step in one["inputs"]} & set("ABCX")
    assert set(found["importance"]) == {name for name in at(0.2) if any(id in name for id in used)}
    for name, measures in found["importance"].items():
        assert measures["birnbaum"] == pytest.approx(top(at(0.2) | {name: 1}) - top(at(0.2) | {name: 0}), abs=1e-12)
    cuts = [occurred for occurred, state in worlds.items() if state["G3"]]
    minimal = {one for one in cuts if not any(other < one for other in cuts)}
    assert {frozenset(one["events"]) for one in found["cut_sets"]["listed"]} == minimal

    seen = {occurred: state for occurred, state in worlds.items() if state["B"] and not state["C"]}
    evidence = chance(seen, at(0.5), lambda _: True)
    given = results["scenarios"]["S"]
    assert given["evidence_probability"] == close(evidence)
    assert set(given["values"]) == {*"ABCX", "G1", "G2", "G3"}
    for id, value in given["values"].items():
        assert value == close(chance(seen, at(0.5), lambda state, id=id: state[id]) / evidence)
    assert posteriors(study, study.scenarios[0]) | UNJUDGED == given


def test_a_tiny_complement_keeps_its_digits():
    results = pair({"rate": 1, "mission_time": 100}, [gate("TOP", "not", "A")], beta=1)
    assert results["gates"]["TOP"]["point"] == close(math.exp(-100))


def test_members_as_a_chance_and_as_an_initiator():
    noisy = gate("TOP", "noisy-or", "A", strengths={"A": "B"})
    results = pair(0.01, [noisy], event_trees=[tree("T", "A", LOST=["B"], SAVED=["not B"])])
    assert results["gates"]["TOP"]["point"] == results["outcomes"]["LOST"]["point"] == close(0.001080919)
    assert results["outcomes"]["SAVED"]["point"] == close(0.999 * 0.009 * 0.991)


def test_an_expected_loss_follows_the_parts():
    fire = tree("T", "F", LOST=["A", "B"], HALF=["A", "not B"], NONE=["not A"])
    for outcome, loss in zip(fire["outcomes"], (100, 10, 0), strict=True):
        outcome |= {"loss": loss, "loss_unit": "EUR"}
    events = {"F": per_year(2), "A": [0.1, 0.2, 0.4], "B": {"same_as": "A"}}
    [total] = results_of(events, event_trees=[fire], common_causes=[cause("beta", "AB", 0.5)])["expected_loss"]
    low, point, high = (2 * (100 * (x + (1 - x) * x * x) + 10 * (1 - x) * x * (1 - x)) for x in (0.05, 0.1, 0.2))
    assert (total["point"], *total["fuzzy"]["support"]) == close((point, low, high))


def test_records_move_the_whole_group():
    records = [{"count": 3, "out_of": 10, "date": "2024-01-01"}, {"count": 0, "out_of": 20, "date": "2025-01-01"}]
    results = pair({"probability": 0.1, "prior_weight": 10, "records": records}, beta=0.5, focus=["TOP", "B"])
    course = results["record_history"]["values"]
    assert course["A"] == course["B"] == close([0.1, 0.2, 0.1])
    assert course["TOP"] == close([0.052375, 0.109, 0.052375])


def test_members_that_differ_for_a_while_count_by_their_mean():
    def recorded(date):
        return {"probability": 0.1, "prior_weight": 10, "records": [{"count": 5, "out_of": 10, "date": date}]}

    events = {"A": recorded("2024-01-01"), "B": recorded("2025-01-01")}
    results = results_of(events, BOTH, common_causes=[cause("beta", "AB", 1)])
    assert results["record_history"]["values"]["TOP"] == close([0.1, 0.2, 0.3])


@pytest.mark.parametrize(
    ("other", "words"),
    [
        ({"ratings": {"E1": "M"}}, r"A comes to 0\.0\d+ and B to 0\.00\d+\. Give them one value, as with same_as: A"),
        ({"ratings": {"E1": [0.6, 0.8, 1]}}, "A and B have the same point and different fuzzy values"),
    ],
)
def test_members_that_pool_to_other_values_are_refused(other, words):
    events = {"A": {"ratings": {"E1": "H"}}, "B": other}
    more = {"experts": EXPERTS, "common_causes": [cause("beta", "AB", 0.1)], "scenarios": [{"id": "S"}]}
    study = validate(document(events, BOTH, **more))
    for compute in (analyse, lambda study: posteriors(study, study.scenarios[0])):
        with pytest.raises(StudyError, match=words) as raised:
            compute(study)
        assert raised.value.problems[0].where == "common_causes.g.members"


def test_equal_values_may_come_from_other_sources():
    events = {"A": 0.01, "B": {"rate": 2e-5, "test_interval": 1000}}
    results = results_of(events, BOTH, common_causes=[cause("beta", "AB", 0.1)])
    assert results["gates"]["TOP"]["point"] == close(0.001080919)


def panel_study(value, **method):
    events = {"A": {"same_as": "B"}, "B": value, "C": {"same_as": "B"}, "X": {"ratings": {"E1": "M", "E2": "H"}}}
    gates = [gate("VOTE", "atleast", "A", "B", "X", k=2), gate("TOP", "xor", "VOTE", "C")]
    more = {"experts": EXPERTS, "method": {"weighting": "given", **method}}
    return copy.deepcopy(document(events, gates, common_causes=[cause("mgl", "ABC", 0.2, 0.4)], **more))


def top_of(study):
    return analyse(validate(study), ["variations"])["gates"]["TOP"]


@pytest.mark.parametrize(
    ("value", "method"),
    [
        (RATED, {}),
        (RATED, {"headline": "fuzzy"}),
        ({"masses": {"E1": {"occurs": 0.1, "does_not": 0.7}, "E2": {"occurs": 0.2, "does_not": 0.7}}}, {}),
        ([0.01, 0.02, 0.1], {"score_on": "probability"}),
    ],
)
def test_each_variation_is_a_plain_analysis_of_the_changed_study(value, method):
    study, measure = panel_study(value, **method), "fwi" if "headline" in method else "criticality"
    for variation in analyse(validate(study))["robustness"]["variations"]:
        found, plain = variation["figures"]["TOP"], top_of(changed(study, variation["kind"], variation["value"]))
        assert (found["point"], found["fuzzy"]) == close((plain["point"], plain["fuzzy"]["value"]))
        greatest = max(one[measure] for one in plain["importance"].values())
        assert plain["importance"][found["leaders"][0]][measure] == close(greatest, 1e-8)


@pytest.mark.parametrize("headline", ["point", "fuzzy"])
def test_leverage_moves_the_whole_group(headline):
    rows = analyse(validate(panel_study(RATED, headline=headline)))["leverage"]["TOP"]
    assert [row["event"] for row in rows] == ["B", "X"]
    for end, term in (("low", "M"), ("high", "H")):
        plain = top_of(panel_study({"ratings": {"E1": term}}, headline=headline))
        assert rows[0][end] == close(plain["point"] if headline == "point" else plain["fuzzy"]["value"])


def test_a_member_in_focus_is_any_of_its_parts():
    results = pair(RATED, experts=EXPERTS, focus=["B"])
    q, base = results["events"]["B"]["point"], results["robustness"]["base"]["B"]
    assert (base["point"], base["leaders"]) == (close(q - 0.09 * q * q), ["g[B]", "g[A+B]"])


def test_the_pooled_study_gives_the_same_and_names_no_expert():
    study = validate(panel_study(RATED))
    file, shown = pooled(study, analyse(study))
    again = pooled(validate(file), analyse(validate(file)))[1]
    assert all(shown[key] == again[key] for key in ("events", "common_causes", "gates"))
    assert not re.search(r"E\d", str((file, shown)))


@pytest.mark.parametrize(("sampled", "is_withheld"), [(["A"], True), (["X"], True), (["Y"], False)])
def test_samples_of_single_answers_are_withheld(sampled, is_withheld):
    given = panel_study(RATED)
    study = validate(given | {"events": [*given["events"], {"id": "Y", "probability": 0.1}]})
    sampling = {"sampled": sampled, "results": {"TOP": {"mean": 0.1}}}
    shown = pooled(study, analyse(study, ["variations"]) | {"monte_carlo": sampling})[1]["monte_carlo"]
    assert shown == (sampling | {"results": {}, "withheld": True} if is_withheld else sampling)


@pytest.mark.parametrize(
    ("value", "part_at"),
    [
        (0.2, lambda share, time: 0.2 * share),
        ({"rate": 0.1, "mission_time": 1}, lambda share, time: 1 - math.exp(-0.1 * share * time)),
        ({"probability": 0.5, "over": 4}, lambda share, time: 1 - 0.5 ** (share * time / 4)),
        ({"rate": 0.1, "repair_rate": 0.3}, lambda x, time: x / (x + 3) * (1 - math.exp(-(0.1 * x + 0.3) * time))),
    ],
)
def test_the_timeline_shares_out_the_rate(value, part_at):
    seen = {"id": "S", "observed_at": [{"at": 4, "observed": ["A"]}]}
    results = pair(value, beta=0.25, timeline={"step": 2, "steps": 3}, scenarios=[seen])
    parts = [(part_at(0.75, time), part_at(0.25, time)) for time in (0, 2, 4, 6)]
    one, both = ([common + (1 - common) * own**count for own, common in parts] for count in (1, 2))
    assert results["timeline"]["values"] == {"A": close(one), "B": close(one), "TOP": close(both)}
    assert results["scenarios"]["S"]["timeline"]["values"]["B"][2] == close(both[2] / one[2])


def test_a_latch_over_changing_members_by_enumeration():
    latch = gate("EVER", "or", "TOP", "previous EVER")
    results = pair({"rate": 0.4, "repair_rate": 0.6}, [*BOTH, latch], beta=0.25, timeline={"step": 1, "steps": 3})

    def move(rate, before, after):
        failed = rate / (rate + 0.6) + (before - rate / (rate + 0.6)) * math.exp(-(rate + 0.6))
        return failed if after else 1 - failed

    ever = 0
    for course in itertools.product(itertools.product((0, 1), repeat=3), repeat=3):
        if any(common or (a and b) for a, b, common in course):
            steps = itertools.pairwise([(0, 0, 0), *course])
            ever += math.prod(math.prod(map(move, (0.3, 0.3, 0.1), *step)) for step in steps)
    assert results["timeline"]["values"]["EVER"][3] == close(ever)

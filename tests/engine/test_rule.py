"""One verdict: by the deciding figure, in any unit of time, and the same for a scenario, a variation or a date."""

import copy
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.analysis import analyse
from engine.results.earlier import add_judgements
from engine.study.problems import StudyError
from engine.study.schema import JUDGE_BY
from engine.study.validation import validate
from tests.engine.small_studies import close, document, gate, per_year, results_of, tree, warned

SPELLINGS = {
    8760: ["per year", "/yr", "1/a", "y^-1", "Per Annum", "yr⁻¹", "1 / Years", "p.a.", "a-1"],
    730: ["per month", "/mo", "monthly"],
    168: ["per week", "1/wk"],
    24: ["per day", "d^-1"],
    1: ["per hour", "/h", "1/hrs", "h⁻¹"],
}
UNITS = st.sampled_from([(hours, unit) for hours, units in SPELLINGS.items() for unit in units])
SEVERITIES = ["slight", "minor", "serious", "major", "catastrophic"]
TERMS = ["L", "FL", "M", "FH", "H"]


def overall(results):
    return results["verdict"]["overall"]


def bow_tie(random, **more):
    """Two threats, three outcomes with severities, a group with limits, and an inner gate with limits."""

    def limits(size):
        return {
            "limits": {"acceptable": size * 10 ** random.uniform(-1, 1), "tolerable": size * 10 ** random.uniform(1, 3)}
        }

    events = {id: per_year(10 ** random.uniform(-4, -2)) | {"error_factors": [2, 8]} for id in ("F1", "F2")}
    events |= {id: {"ratings": {one: random.choice(TERMS) for one in ("E1", "E2", "E3")}} for id in "AB"}
    events["C"] = {"masses": {one: {"occurs": random.random() / 10, "does_not": 0.8} for one in ("E1", "E2")}}
    events["D"] = {"probability": 0.05, "error_factors": [3, 6]}
    paths = [["not G"], ["G", "not C"], ["G", "C"]]
    outcomes = [
        {"id": f"O{n}", "path": path, "severity": random.choice(SEVERITIES), "loss": 10**n, "loss_unit": "EUR"}
        for n, path in enumerate(paths)
    ]
    threats = [{"id": "H1", "initiator": "F1", "path": ["A"]}, {"id": "H2", "initiator": "F2", "path": ["D"]}]
    return document(
        events,
        [gate("INNER", "and", "A", "B", **limits(1e-3)), gate("G", "or", "INNER", "D")],
        experts=[{"id": f"E{n}", "weight": n} for n in (1, 2, 3)],
        event_trees=[{"id": "T", "threats": threats, "outcomes": outcomes}],
        groups=[{"id": "HARM", "outcomes": ["O1", "O2"], **limits(1e-5)}],
        method={
            "judge_by": random.choice(JUDGE_BY),
            "weighting": "given",
            "group_bounds": random.choice(["exact", "sum"]),
        },
        **more,
    )


@pytest.mark.parametrize(
    ("judge_by", "verdict"),
    [("point", "acceptable"), ("fuzzy", "tolerable"), ("worse", "tolerable"), ("worst", "intolerable")],
)
def test_the_lead_chooses_the_deciding_figure(judge_by, verdict):
    gates = [gate("TOP", "or", "A", limits={"acceptable": 0.02, "tolerable": 0.05})]
    results = results_of({"A": [0.005, 0.01, 0.1]}, gates, method={"judge_by": judge_by})
    assert (results["verdict"], results["judged"]) == ({"overall": verdict, "complete": True}, {"TOP": verdict})


@pytest.mark.parametrize(("limit", "verdict"), [(1, None), (1e-9, "intolerable")])
def test_only_intolerable_stands_while_a_branch_has_no_outcome(limit, verdict):
    fork = tree("T", "F", FIRE=["A", "B"])
    fork["outcomes"][0]["limits"] = {"acceptable": limit}
    results = results_of(
        {"F": per_year(2), "A": [0.1, 0.2, 0.3], "B": 0.5}, event_trees=[fork], scenarios=[{"id": "S"}]
    )
    assert results["verdict"] == results["scenarios"]["S"]["verdict"] == {"overall": verdict, "complete": False}
    left = results["unassigned"]["T"]
    assert [left["point"], *left["fuzzy"]["support"], left["unit"]] == [close(1.8), close(1.7), close(1.9), "per year"]


def test_an_inner_gate_counts_though_its_figures_are_skipped():
    gates = [
        gate("INNER", "or", "A", limits={"acceptable": 0.01}),
        gate("TOP", "and", "INNER", "B", limits={"acceptable": 1}),
    ]
    results = results_of({"A": 0.1, "B": 0.1}, gates, ["inner-gates"], scenarios=[{"id": "S", "observed": ["TOP"]}])
    assert (list(results["gates"]), overall(results), overall(results["scenarios"]["S"])) == (
        ["TOP"],
        *["intolerable"] * 2,
    )


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 1000), UNITS, UNITS, UNITS)
def test_no_spelling_or_conversion_of_a_unit_changes_a_verdict(seed, first, second, of_matrix):
    yearly = bow_tie(Random(seed), scenarios=[{"id": "S", "set": {"D": 0.5}}, {"id": "SEEN", "observed": ["G"]}])
    yearly["risk_matrix"] = {
        "unit": "per year",
        "severities": [{"id": id} for id in SEVERITIES],
        "likelihoods": [{"id": f"L{n}", "from": start} for n, start in enumerate([0, 1e-6, 1e-4])],
        "verdicts": {f"L{n}": (["acceptable"] * 4 + ["tolerable"] * 2 + ["intolerable"])[n : n + 5] for n in range(3)},
    }
    other = copy.deepcopy(yearly)
    for event, (hours, unit) in zip(other["events"], (first, second), strict=False):
        event |= {"frequency": event["frequency"] * hours / 8760, "unit": unit}
    of_sum = first[0] / 8760 if first[0] == second[0] else 1
    other["groups"][0]["limits"] = {name: limit * of_sum for name, limit in other["groups"][0]["limits"].items()}
    other["risk_matrix"]["unit"] = of_matrix[1]
    for band in other["risk_matrix"]["likelihoods"]:
        band["from"] *= of_matrix[0] / 8760
    before, after = (analyse(validate(one)) for one in (yearly, other))

    def verdicts(results):
        cases = (results, *results["scenarios"].values(), *results["robustness"]["variations"])
        return [(one["verdict"], one["judged"]) for one in cases], [one["risk"] for one in results["outcomes"].values()]

    def figures(results):
        harm, [loss] = results["groups"]["HARM"], results["expected_loss"]
        listed = [one["probability"] for one in harm["cut_sets"]["listed"]]
        worths = [worth["failed"] for worth in harm["barriers"].values()]
        seen = results["scenarios"]["SEEN"]["values"]["HARM"]
        ranges = [*harm["fuzzy"]["support"], *harm["panel_span"], *loss["fuzzy"]["support"]]
        return [harm["point"], harm["importance"]["F1"]["reduction"], loss["point"], seen, *ranges, *listed, *worths]

    assert verdicts(after) == verdicts(before)
    assert figures(after) == close([one * of_sum for one in figures(before)], rel=1e-9)
    assert after["groups"]["HARM"]["unit"] == (first[1] if first[0] == second[0] else "per year")
    assert [one["unit"] for one in after["threats"].values()] == [first[1], second[1]]


def test_trees_in_different_units_of_time_add_up_per_year():
    events = {"F": per_year(2), "H": {"frequency": 1e-3, "unit": "/h"}, "A": {"rate": 0.1, "mission_time": 1}}
    trees = [tree("T", "F", T1=["A"], T0=["not A"]), tree("U", "H", U1=["A"], U0=["not A"])]
    for one in trees:
        one["outcomes"][0] |= {"loss": 10, "loss_unit": "EUR"}
    more = {"timeline": {"step": 1, "steps": 1}, "monte_carlo": {"samples": 2}}
    results = results_of(events, event_trees=trees, groups=[{"id": "G", "outcomes": ["T1", "U1"]}], **more)
    total, [loss] = 10.76 * results["events"]["A"]["point"], results["expected_loss"]
    found = [results["timeline"]["values"]["G"][1], results["monte_carlo"]["results"]["G"]["mean"], loss["point"] / 10]
    assert [results["groups"]["G"]["point"], *found] == close([total] * 4)
    assert (loss["unit"], results["outcomes"]["U1"]["expected_loss"]["rank"]) == ("EUR per year", 1)


def with_values(study, values):
    changed = copy.deepcopy(study) | {"scenarios": []}
    for place, event in enumerate(changed["events"]):
        if (id := event["id"]) in values:
            changed["events"][place] = {"id": id} | (
                per_year(values[id]) if "unit" in event else {"probability": values[id]}
            )
    return changed


@pytest.mark.parametrize("has_timeline", [False, True])
def test_a_scenario_is_judged_as_the_study_changed_in_that_way(has_timeline):
    met = set()
    for random in map(Random, range(6 if has_timeline else 16)):
        settings = [{}, {"D": random.random()}, {"A": 0.0, "F2": 10 ** random.uniform(-6, 0)}, {"C": 1.0, "B": 0.0}]
        scenarios = [{"id": f"S{n}", "set": values} for n, values in enumerate(settings)]
        scenarios[-1] = {"id": "S3", "observed": ["C", "not B"]}
        study = bow_tie(random, scenarios=scenarios)
        if has_timeline:
            study["timeline"], study["events"][3]["over"] = {"step": 100, "steps": 3}, 1
        results = analyse(validate(study), ["variations"])
        for found, values in zip(results["scenarios"].values(), settings, strict=True):
            changed = analyse(validate(with_values(study, values)), ["variations"])
            assert (found["verdict"], found["judged"]) == (changed["verdict"], changed["judged"])
            assert list(found["fuzzy"]) == ["G", "T", "O0", "O1", "O2", "HARM"]
            for id, own in (changed["outcomes"] | changed["groups"]).items():
                assert found["fuzzy"][id]["support"] == close(own["fuzzy"]["support"])
                assert found["fuzzy"][id]["value"] == close(own["fuzzy"]["value"])
            met.add(overall(found))
    assert met == {"acceptable", "tolerable", "intolerable"}


@pytest.mark.parametrize(
    ("judge_by", "value", "limit", "verdict"),
    [
        ("worse", [0.1, 0.2, 0.3], 1, None),
        ("worse", [0.1, 0.2, 0.3], 0.01, "intolerable"),
        ("worst", [0.1, 0.2, 0.3], 0.01, "intolerable"),
        ("fuzzy", [0.1, 0.2, 0.3], 0.01, None),
        ("point", [0.1, 0.2, 0.3], 1, "acceptable"),
        ("fuzzy", 0.2, 1, "acceptable"),
    ],
)
def test_points_alone_give_a_verdict_only_where_it_is_sure(judge_by, value, limit, verdict):
    gates = [gate("SEEN", "or", "A", "B"), gate("TOP", "and", "A", "B", limits={"acceptable": limit})]
    more = {"method": {"judge_by": judge_by}, "scenarios": [{"id": "S", "observed": ["SEEN"]}]}
    scenario = results_of({"A": value, "B": 0.5}, gates, **more)["scenarios"]["S"]
    assert (overall(scenario), "fuzzy" in scenario) == (verdict, False)


def test_the_timeline_counts_on_the_matrix_too():
    fork = tree("T", "F", FIRE=["A"], SAFE=["not A"])
    fork["outcomes"][0]["severity"] = "major"
    events = {"F": per_year(0.1), "A": {"rate": 1e-5, "mission_time": 1}}
    timelines = ({}, {"timeline": {"step": 1000, "steps": 2}})
    assert [overall(results_of(events, event_trees=[fork], **one)) for one in timelines] == [
        "acceptable",
        "intolerable",
    ]


def test_points_without_times_do_not_clear_what_the_timeline_makes_worse():
    gates = [gate("TOP", "or", "A", limits={"acceptable": 0.01}), gate("SEEN", "or", "B")]
    more = {"timeline": {"step": 1000, "steps": 2}, "scenarios": [{"id": "S", "observed": ["SEEN"]}]}
    results = results_of({"A": {"rate": 1e-4, "mission_time": 1}, "B": 0.5}, gates, **more)
    assert (overall(results), overall(results["scenarios"]["S"])) == ("intolerable", None)


def test_points_in_the_timeline_do_not_clear_what_is_worse_outside_it():
    scenarios = [{"id": "S", "observed_at": [{"at": 1, "observed": ["B"]}]}]
    events, gates = (
        {"A": {"rate": 1e-4, "mission_time": 8760}, "B": 0.5},
        [gate("TOP", "or", "A", limits={"acceptable": 0.01})],
    )
    results = results_of(events, gates, timeline={"step": 1, "steps": 2}, scenarios=scenarios)
    assert (overall(results), overall(results["scenarios"]["S"])) == ("intolerable", None)


def test_a_variation_is_judged_as_the_study_changed_in_that_way():
    met = set()
    for seed in range(8):
        file = bow_tie(Random(seed), focus=["G"], **({"timeline": {"step": 100, "steps": 2}} if seed < 2 else {}))
        file["events"][3] |= {"over": 1} if seed < 2 else {}
        study = validate(file)
        for variation in analyse(study)["robustness"]["variations"]:
            changed, value = copy.deepcopy(file), variation["value"]
            if variation["kind"] == "without":
                changed["experts"] = [one for one in changed["experts"] if one["id"] != value]
                for event in changed["events"]:
                    (event.get("ratings") or event.get("masses") or {}).pop(value, None)
            else:
                changed["method"][
                    {"weights": "weighting", "pooling": "aggregation"}.get(variation["kind"], "score")
                ] = value
            again = analyse(validate(changed), ["variations"])
            assert (variation["verdict"], variation["judged"]) == (again["verdict"], again["judged"])
            met.add(overall(again))
    assert len(met) > 1


def test_each_date_is_judged_as_the_study_with_its_records_until_then():
    records = [{"count": count, "out_of": 20, "date": f"202{n}-01-01"} for n, count in enumerate([0, 1, 19])]

    def results_with(own):
        fork = tree("T", "F", FIRE=["A"], SAFE=["not A"])
        fork["outcomes"][0]["severity"] = "major"
        event = {"probability": 0.002, "prior_weight": 10, "records": own}
        return results_of({"F": per_year(0.004), "A": event}, event_trees=[fork])

    history, verdicts = results_with(records)["record_history"], [overall(results_with(records[:n])) for n in range(4)]
    assert history["overall"] == history["judged"]["FIRE"] == verdicts
    assert verdicts == ["acceptable", "acceptable", "tolerable", "intolerable"]


def test_a_scenario_with_impossible_evidence_can_fail_alone():
    scenarios = [{"id": "BAD", "observed": ["A", "not TOP"]}, {"id": "GOOD", "observed": ["TOP"]}]
    study = validate(document({"A": 0.1, "B": 0.1}, [gate("TOP", "or", "A", "B")], scenarios=scenarios))
    with pytest.raises(StudyError, match="scenario BAD"):
        analyse(study)
    results = analyse(study, scenarios_fail_alone=True)
    assert (list(results["scenarios"]), warned(results)) == (["GOOD"], [("impossible-evidence", "scenarios.BAD")])


def test_an_earlier_run_is_judged_by_what_it_stored():
    fork = tree("T", "F", O0=["A"], O1=["not A"])
    for outcome in fork["outcomes"]:
        outcome["severity"] = "minor"
    events, more = {"F": per_year(0.005), "A": {"ratings": {"E1": "M"}}}, {"scenarios": [{"id": "S", "set": {"F": 0}}]}
    study = validate(document(events, event_trees=[fork], experts=[{"id": "E1"}], **more))
    now = analyse(study)
    for is_placed, verdict in ((True, now["verdict"]), (False, {"overall": None, "complete": False})):
        stored = copy.deepcopy(now)
        for one in (stored, *stored["scenarios"].values(), *stored["robustness"]["variations"]):
            del one["verdict"], one["judged"]
        if not is_placed:
            del stored["outcomes"]["O0"]["risk"]
        add_judgements(study, stored)
        assert (stored["verdict"], overall(stored["scenarios"]["S"])) == (verdict, None)
    assert overall(now) == "tolerable"


def test_each_crisp_scenario_has_its_own_fuzzy_value():
    gates = [gate("TOP", "and", "A", "B", limits={"acceptable": 0.01, "tolerable": 0.1})]
    scenarios = [{"id": f"S{n}", "set": {"A": value}} for n, value in enumerate([0.01, 0.1, 0.9])]
    found = results_of({"A": 0.5, "B": 0.5}, gates, scenarios=scenarios, method={"judge_by": "fuzzy"})["scenarios"]
    assert [one["fuzzy"]["TOP"]["support"] for one in found.values()] == [[0.005] * 2, [0.05] * 2, [0.45] * 2]
    assert list(map(overall, found.values())) == ["acceptable", "tolerable", "intolerable"]

"""The rounded edition's results, and the search for points that give an answer away."""

import itertools
import json

import pytest

from engine.analysis import analyse
from engine.analysis.rounding import rounded, two_digits
from engine.judgement.anonymity import judged_events, telling_points
from engine.judgement.events import event_value
from engine.study.parts import ELEMENT_SECTIONS
from engine.study.validation import validate
from studies.examples import SUMMARIES, example
from tests.panels import TERMS, barriers, plant, random_answers


def both(file, withheld=None):
    study = validate(file)
    results = analyse(study)
    return results, rounded(study, results, results["events"] if withheld is None else withheld)


def telling(file):
    study = validate(file)
    return telling_points(study, judged_events(study, analyse(study)), seed=1)


@pytest.mark.parametrize(
    ("value", "edges", "shown"),
    [
        (1.04e-4, {}, 1.0e-4),
        (1.04e-4, {"limits": [1e-4]}, 1.1e-4),
        (1.26e-4, {"limits": [1.27e-4]}, 1.2e-4),
        (0.1 * 0.1, {"limits": [0.01]}, 0.01),
        (9.97e-4, {"starts": [1e-3]}, 9.9e-4),
        (0.0, {"starts": [0.0]}, 0.0),
    ],
)
def test_a_figure_is_not_rounded_across_a_limit(value, edges, shown):
    assert two_digits(value, **edges) == shown


@pytest.mark.parametrize("aggregation", ["linear", "similarity"])
def test_the_points_withheld_are_those_that_leave_an_expert_one_term(aggregation):
    file = plant(random_answers(4, 30, seed=3))
    file["method"]["aggregation"] = aggregation
    study = validate(file)
    weights = {name: one["weight"] for name, one in analyse(study)["experts"].items()}

    def shown(terms):
        event = study.events[0].model_copy(update={"ratings": dict(zip(weights, terms, strict=True))})
        return f"{event_value(event, study, weights).value.point:.1e}"

    alike = {}
    for terms in itertools.product(TERMS, repeat=4):
        alike.setdefault(shown(terms), []).append(terms)
    expected = {
        event.id
        for event in study.events
        if any(len(set(terms)) == 1 for terms in zip(*alike[shown(event.ratings.values())], strict=True))
    }
    assert telling(file) == expected
    assert 0 < len(expected) < 30


def test_a_point_needs_four_answers_and_a_large_panel_nearly_always_gets_it():
    numbers = [[0.2, 0.3, 0.4, 0.5], [0.2, 0.3, 0.4, "abstain"]]
    assert telling(plant(numbers)) == {"X2"}
    file = plant([["L"] * 2] * 20, "equal")
    file["experts"] = [{"id": f"E{number}"} for number in range(40)]
    for event, given in zip(file["events"], [["VL"] * 40, *random_answers(40, 19, seed=1)], strict=True):
        event["ratings"] = {f"E{number}": term for number, term in enumerate(given)}
    assert telling(file) == {"X1"}


def test_an_event_gets_its_point_alone_and_inner_gates_nothing():
    full, shown = both(plant(random_answers(4, 6, seed=2)), withheld=[])
    assert shown["events"]["X2"] == {"point": two_digits(full["events"]["X2"]["point"])}
    assert shown["gates"]["LEAK"] == {"withheld": True}
    assert shown["gates"]["TOP"]["fuzzy"] == {"value": two_digits(full["gates"]["TOP"]["fuzzy"]["value"])}


def test_beside_the_points_of_few_events_a_fuzzy_value_gets_no_digits():
    full, shown = both(plant([["H", "M", "H", "M"], ["VH", "M", "VH", "H"]]), withheld=[])
    assert shown["gates"]["TOP"]["point"] == two_digits(full["gates"]["TOP"]["point"])
    assert shown["gates"]["TOP"]["fuzzy"] == {"within": [1e-4, 1e-3]}


def test_a_withheld_point_does_not_come_out_through_a_twin_a_gate_or_the_other_points():
    file = plant(random_answers(4, 8, seed=2))
    file["events"] += [{"id": "TWIN", "same_as": "X1"}, {"id": "KNOWN", "probability": 0.123}]
    file["common_causes"] = [{"id": "PAIR", "members": ["X1", "TWIN"], "model": "beta", "factors": [0.1]}]
    file["gates"].append({"id": "ALONE", "type": "and", "inputs": ["TWIN", "KNOWN"], "limits": {"acceptable": 1}})
    _, shown = both(file, withheld=["X1"])
    hidden = {name for name, one in shown["events"].items() if "point" not in one}
    assert {"X1", "TWIN"} < hidden < shown["events"].keys()
    assert shown["events"]["KNOWN"]["point"] == 0.12
    assert shown["gates"]["ALONE"].keys() == {"withheld", "verdict", "varied_verdicts"}


def test_a_common_cause_that_contributes_most_is_withheld_with_the_event_that_it_would_give_away():
    file = plant([["H", "M", "H", "M"], *[["VL", "L", "VL", "VL"]] * 4, ["H", "H", "M", "H"]])
    file["events"].append({"id": "TWIN", "same_as": "X6"})
    file["common_causes"] = [{"id": "PAIR", "members": ["X6", "TWIN"], "model": "beta", "factors": [0.1]}]
    file["gates"] = [{"id": "TOP", "type": "or", "inputs": [event["id"] for event in file["events"]]}]
    _, shown = both(file, withheld=["X1"])
    assert [name for name, one in shown["events"].items() if "point" in one] == ["X3", "X4", "X5"]


def test_the_outcomes_of_a_tree_cannot_be_divided_by_each_other_for_its_barriers():
    full, shown = both(barriers(random_answers(4, 4, seed=2)))
    assert [name for name, one in shown["outcomes"].items() if "point" in one] == ["O4"]
    low, high = shown["outcomes"]["O2"]["point_within"]
    assert (high / low, low < full["outcomes"]["O2"]["point"] <= high) == (pytest.approx(10), True)


@pytest.mark.parametrize("name", SUMMARIES)
def test_every_verdict_of_an_example_is_kept_and_no_third_digit(name):
    study = example(name)
    full = analyse(study)
    shown = rounded(study, full, telling_points(study, judged_events(study, full), seed=1))
    for section in ELEMENT_SECTIONS:
        for key in ("verdict", "risk"):
            assert [one.get(key) for one in shown[section].values()] == [one.get(key) for one in full[section].values()]
    digits = []
    json.loads(json.dumps(shown), parse_float=lambda text: digits.append(float(f"{float(text):.2g}") == float(text)))
    assert all(digits)
    assert digits

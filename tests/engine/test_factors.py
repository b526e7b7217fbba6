"""An event's factor, and a value that is taken from outside a common-cause group, in every section of the results."""

import json
import math

import pytest

from engine.analysis import analyse
from engine.analysis.pooling import pooled
from engine.formats import read_any, write_as
from engine.judgement.anonymity import judged_events
from engine.judgement.events import event_points
from engine.study.sources import value_in_words
from engine.study.validation import validate
from tests.engine.small_studies import close, document, gate, results_of
from tests.engine.study.refusals import problems_of
from tests.engine.test_adopting import assert_says_the_same

EXPERTS = [{"id": "E1", "weight": 1}, {"id": "E2", "weight": 2}, {"id": "E3", "weight": 4}]
RATED = {"ratings": {"E1": "L", "E2": "M", "E3": "FH"}, "range": [0.01, 0.8]}
HALVED = RATED | {"range": [0.005, 0.4]}
TOP = [gate("TOP", "and", "A", "B", limits={"tolerable": 0.01})]
PANEL = {"experts": EXPERTS, "method": {"weighting": "given"}, "monte_carlo": {"samples": 200}}
RECORDED = {"probability": 0.1, "prior_weight": 10, "records": [{"count": 3, "out_of": 10, "date": "2024-01-01"}]}


def test_a_factor_does_what_a_range_that_much_lower_does():
    found = results_of({"A": RATED | {"factor": 0.5}, "B": 0.3}, TOP, **PANEL)
    assert found["events"]["A"]["unmultiplied"]["point"] == close(2 * found["events"]["A"]["point"])
    assert_says_the_same(results_of({"A": HALVED, "B": 0.3}, TOP, **PANEL), found)


@pytest.mark.parametrize("headline", ["point", "fuzzy"])
def test_an_event_that_is_the_same_as_a_rated_one_moves_with_its_answers(headline):
    panel = PANEL | {"method": {"weighting": "given", "headline": headline}}
    found = results_of({"A": RATED, "B": {"same_as": "A", "factor": 0.5}}, TOP, **panel)
    apart = results_of({"A": RATED, "B": HALVED}, TOP, **panel)
    assert_says_the_same({key: apart[key] for key in ("gates", "robustness")}, found)
    [swing] = found["leverage"]["TOP"]
    if headline == "point":
        assert [swing["low"], swing["high"]] == close(found["gates"]["TOP"]["panel_span"])
    # One answer is behind both, so they are drawn together.
    assert found["monte_carlo"]["results"]["TOP"]["mean"] > 1.2 * apart["monte_carlo"]["results"]["TOP"]["mean"]


def test_a_probability_is_capped_after_each_factor_and_a_frequency_is_not():
    events = {
        "A": {"probability": [0.1, 0.3, 0.6], "factor": 2},
        "B": {"same_as": "A", "factor": 0.5},
        "F": {"frequency": 2, "unit": "per year", "factor": 3},
        "G": {"same_as": "F", "unit": "/yr"},
    }
    found = results_of(events, TOP)["events"]
    assert [found[id]["fuzzy"]["support"] for id in "ABFG"] == [[0.2, 1], [0.1, 0.5], [6, 6], [6, 6]]
    assert event_points(validate(document(events))) == {"A": (0.6, 0.4), "B": (0.3, 0.7), "F": (6, 0), "G": (6, 0)}


def test_the_factor_comes_after_the_records_at_every_date():
    found = results_of({"A": RECORDED | {"factor": 0.5}, "B": {"same_as": "A", "factor": 0.1}}, TOP)
    assert found["events"]["A"]["prior"] == 0.1
    assert found["record_history"]["values"] == {"TOP": close([0.05 * 0.005, 0.1 * 0.01]), "A": close([0.05, 0.1])}


def test_in_a_timeline_it_multiplies_a_rate_or_the_probability_over_a_period():
    events = {"A": {"rate": 0.1, "mission_time": 1, "factor": 0.5}, "B": {"same_as": "A", "factor": 0.5}}
    events["C"] = {"probability": 0.4, "over": 2, "factor": 0.5}
    gates = [gate(f"G{id}", "or", id) for id in events]
    values = results_of(events, gates, timeline={"step": 1, "steps": 2})["timeline"]["values"]
    assert [values[f"G{id}"][-1] for id in events] == close([-math.expm1(-0.1), -math.expm1(-0.05), 0.2])


def test_a_group_shares_out_the_multiplied_value():
    pair = {"common_causes": [{"id": "PAIR", "model": "beta", "members": ["A", "B"], "factors": [0.1]}]}
    found = results_of({"R": RATED, "A": {"same_as": "R", "factor": 0.5}, "B": {"same_as": "A"}}, TOP, **PANEL, **pair)
    plain = results_of({"A": HALVED, "B": {"same_as": "A"}}, TOP, **PANEL, **pair)
    assert_says_the_same({key: plain[key] for key in ("gates", "common_causes", "robustness")}, found)
    assert found["leverage"]["TOP"][0]["swing"] == close(plain["leverage"]["TOP"][0]["swing"])


def test_a_scenario_sets_only_the_event_that_it_names():
    scenarios = [{"id": "S", "set": {"A": 0.5}}]
    found = results_of({"A": {"probability": 0.2, "factor": 0.5}, "B": {"same_as": "A"}}, TOP, scenarios=scenarios)
    assert found["scenarios"]["S"]["values"]["TOP"] == close(0.05)


def test_the_pooled_edition_has_the_factor_and_no_span():
    study = validate(document({"A": RATED | {"factor": 0.5}, "B": {"same_as": "A"}}, TOP, **PANEL))
    file, shown = pooled(study, results := analyse(study))
    assert "panel_span" not in json.dumps(shown)
    assert_says_the_same(pooled(again := validate(file), analyse(again))[1]["events"], shown["events"])
    assert judged_events(study, results)["A"].point == close(2 * results["events"]["A"]["point"])


def test_other_formats_get_the_multiplied_value():
    events = {"A": {"rate": 1e-5, "test_interval": 8760, "factor": 0.5}, "B": {"same_as": "C", "factor": 0.1}}
    whole, notes = document(events | {"C": RATED}, TOP, experts=EXPERTS), []
    points = event_points(study := validate(whole))
    again = event_points(read_any(write_as(".xml", whole, notes.append)))
    assert [again[id][0] for id in "AB"] == close([0.0219, points["B"][0]])
    assert "Factors are multiplied into the values: A and B." in notes
    assert repr(points["B"][0]) in write_as(".bif", whole, notes.append).decode()
    assert value_in_words(study.elements["B"], "hour") == "The same as C, times 0.1"


def test_a_circle_of_events_is_refused():
    problems = problems_of("events: [{id: A, same_as: B}, {id: B, same_as: C}, {id: C, same_as: A}]")
    assert [one.where for one in problems] == [f"events.{id}.same_as" for id in "ABC"]

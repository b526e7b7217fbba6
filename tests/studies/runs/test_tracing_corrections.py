"""The traces of tests together, records, averaged masses, units of time, sequences, barriers, spans and verdicts."""

import json
import math

import pytest

from elicitation.models import Panel
from tests.people import browser_of, release_as_pooled
from tests.presentation.test_one_verdict import case
from tests.scenarios import repack, words_on
from tests.studies.runs.test_tracing import checked, gate, near, traced  # noqa: F401
from tests.studies.runs.test_verdict_of_a_run import made_earlier

X = 2.5e-6 * 8760 / 2
FACTOR = "{}: factor from testing together".format


@pytest.fixture
def trace_of(request):
    """Analyse a file, or one of the worked cases by its name."""
    run_of = request.getfixturevalue("traced")
    return lambda file: run_of(case(file) if isinstance(file, str) else file)


def bow_tie(**more):
    """Two threats, of 0.1 a year and of 0.0876 a year by the hour, and a branch with no outcome."""
    events = [
        {"id": "SLOW", "frequency": 0.1, "unit": "/yr"},
        {"id": "FAST", "frequency": [5e-6, 1e-5, 2e-5], "unit": "per hour"},
        {"id": "SPARK", "probability": 0.2},
        *({"id": id, "rate": 2.5e-6, "test_interval": 8760} for id in "AB"),
    ]
    threats = [{"id": "T1", "initiator": "SLOW", "path": ["A"]}, {"id": "T2", "initiator": "FAST", "path": ["BOTH"]}]
    outcomes = [{"id": "FIRE", "path": ["SPARK"], "loss": 10, "loss_unit": "EUR"}]
    drip = {"id": "DRIP", "path": ["SPARK"], "loss": 2, "loss_unit": "EUR"}
    trees = [
        {"id": "LEAK", "threats": threats, "outcomes": outcomes},
        {"id": "SEEP", "initiator": "FAST", "outcomes": [drip, {"id": "DRY", "path": ["not SPARK"]}]},
    ]
    logic = {"gates": [gate("BOTH", "and", "A,B")], "groups": [{"id": "ANY", "outcomes": ["FIRE", "DRIP"]}]}
    return {"format": 1, "title": "Leak", "events": events, "event_trees": trees, **logic, **more}


LEAK = 0.1 * X + 0.0876 * X**2 * 4 / 3


def test_channels_tested_together_take_a_factor_that_a_calculator_gives(trace_of):
    trace = trace_of("proof-tests")

    for id, n, factor in (("ONE-OF-TWO", 2, 4 / 3), ("ONE-OF-THREE", 3, 2), ("STAGGERED", 2, 5 / 6)):
        figures = checked(trace(id=id))
        assert figures[f"{id}, from the means"] == near(X**n)
        assert figures[FACTOR(id)] == near(factor)
        assert figures[id] == figures["Mean over the cycle"] == near(factor * X**n)
    assert "(λτ)² / 3" in trace(id="ONE-OF-TWO").text
    assert "first at 6 months" in trace(id="STAGGERED").text
    # The pairs come to 4x² and the triple, which they count three times, to 2x³.
    assert checked(trace(id="TWO-OF-THREE"))["TWO-OF-THREE"] == near(4 * X**2 - 2 * 2 * X**3)
    assert checked(trace(id="TWO-OF-THREE", of="cut-sets"))["Cut set 1"] == near(4 / 3 * X**2)
    assert checked(trace(id="ONE-OF-THREE", of="importance", event="A"))["Birnbaum"] == near(4 / 3 * X**2)
    assert checked(trace(id="ONE-OF-THREE", **{"with": "A"}))["ONE-OF-THREE"] == near(4 / 3 * X**2)
    for id, result in trace.results["gates"].items():
        page = trace(id=id)
        assert "write out" not in page.text, id
        assert checked(page)[id] == near(result["point"])
        in_scenario = trace.results["scenarios"]["left-failed"]["values"][id]
        assert checked(trace(id=id, scenario="left-failed"))[id] == near(in_scenario)


def test_a_cycle_that_is_too_long_gets_no_arithmetic_for_its_mean(trace_of):
    intervals = {f"E{n}": 1000 * 1.07**n for n in range(25)}
    events = [{"id": id, "rate": 1e-6, "test_interval": interval} for id, interval in intervals.items()]
    trace = trace_of(
        {"format": 1, "title": "Long", "events": events, "gates": [gate("TOP", "and", ",".join(intervals))]}
    )

    for page, name in ((trace(id="TOP"), "TOP"), (trace(id="TOP", of="cut-sets"), "Cut set 1")):
        assert checked(page)[f"{name}, from the means"] == near(math.prod(1e-6 * one / 2 for one in intervals.values()))
        assert name not in checked(page)
        assert "The cycle is too long to repeat here" in page.text


def test_records_have_a_floor_and_a_scatter(trace_of):
    trace = trace_of("sparse-records")

    none = checked(trace(id="NONE-IN-5"))
    assert [none["The floor, h"], none["Upper bound"]] == near([0.5 / 6, 1 - 0.05**0.2])
    assert checked(trace(id="QUIET"))["Upper bound"] == near(math.log(20) / 4)
    assert "BETA.INV(0.95, 2.2, 20.8)" in trace(id="ONE-IN-20").text
    assert "GAMMA.INV(0.95, 7, 1) / 15" in trace(id="BUSY").text
    assert "Good news raises nothing." in trace(id="GOOD-NEWS").text
    assert "Good news" not in trace(id="ONE-IN-20").text
    for id, result in trace.results["events"].items():
        assert checked(trace(id=id))["Fuzzy value"] == near(result["fuzzy"]["value"])


def test_masses_are_averaged_by_weight_and_reliability(trace_of):
    page = trace_of("masses-average")(id="AT-ODDS")

    figures = checked(page)
    assert figures["Belief"] == near((3 * 0.05 + 0.8 + 0.5 * 0.2) / 4.5)
    assert figures["Plausibility"] == near((3 * 0.1 + 0.9 + 0.5 * 0.4) / 4.5)
    assert [figures["Conflict"], figures["Lowest answer"], figures["Highest answer"]] == near([0.7, 0.075, 0.85])
    assert "Abstains" in page.text
    assert "Weights play no part" not in page.text


def test_frequencies_are_converted_where_they_add_up(trace_of):
    trace = trace_of(bow_tie())

    assert checked(trace(id="LEAK"))["LEAK"] == near(LEAK)
    assert checked(trace(id="FIRE"))["FIRE"] == near(0.2 * LEAK)
    assert checked(trace(id="ANY"))["ANY"] == near(0.2 * (LEAK + 0.0876))
    loss = checked(trace(of="total-loss", unit="EUR per year"))
    assert loss["Expected loss"] == near(0.2 * (10 * LEAK + 2 * 0.0876))
    assert "write out" not in trace(id="ANY").text


def test_sequences_barriers_and_branches_without_an_outcome_are_worked_out(trace_of):
    trace = trace_of(bow_tie())

    sequences = checked(trace(id="FIRE", of="cut-sets"))
    assert [sequences["Sequence 1"], sequences["Sequence 2"]] == near([0.02 * X, 0.2 * 0.0876 * X**2 * 4 / 3])
    worth = checked(trace(id="LEAK", of="barrier", barrier="BOTH"))
    assert [worth["Failed"], worth["Perfect"]] == near([0.1 * X + 0.0876, 0.1 * X])
    assert checked(trace(id="LEAK", of="unassigned"))["Without an outcome"] == near(0.8 * LEAK)
    assert "barrier=SPARK" in (page := trace(id="FIRE").text)
    assert "?id=LEAK&amp;of=unassigned" in page
    odd = ({"id": "SEEP", "of": "unassigned"}, {"id": "FIRE", "of": "unassigned"}, {"id": "FIRE", "of": "barrier"})
    odd += ({"id": "BOTH", "of": "barrier", "barrier": "A"}, {"id": "SEEP"}, {"of": "unassigned"})
    assert {trace(**query).status_code for query in odd} == {404}


def test_a_frequency_is_converted_for_the_matrix(trace_of):
    page = trace_of("unit-converted")(id="FIRE")

    assert checked(page)["Point"] == near(1e-6 * 0.2 * 8760)
    assert "Not on the risk matrix" not in page.text


@pytest.mark.parametrize(
    ("judge_by", "verdict", "named"),
    [
        ("point", "acceptable", "the point."),
        ("worse", "tolerable", "the worse of the point and the fuzzy value."),
        ("worst", "intolerable", "the top of the fuzzy range."),
    ],
)
def test_the_verdict_goes_by_the_deciding_figure(trace_of, judge_by, verdict, named):
    top = gate("TOP", "or", "A", limits={"acceptable": 0.15, "tolerable": 0.5})
    events = [{"id": "A", "probability": [0.1, 0.1, 0.9]}]
    file = {"format": 1, "title": "One", "method": {"judge_by": judge_by}, "events": events, "gates": [top]}

    assert f"Its verdict: {verdict} This study is judged by {named}" in words_on(trace_of(file)(id="TOP"))


def test_a_scenario_that_sets_an_event_has_a_fuzzy_value(trace_of):
    trace = trace_of(bow_tie(scenarios=[{"id": "dry", "set": {"SPARK": 0.5}}]))

    # The triangle's fuzzy value is (5 + 2 × 10 + 20) / 4 millionths.
    assert checked(trace(id="DRIP", scenario="dry"))["Fuzzy value"] == near(0.5 * 11.25e-6)


def test_a_scenario_that_failed_says_why(trace_of):
    trace = trace_of(bow_tie(scenarios=[{"id": "odd", "set": {"SPARK": 0.5}}]))
    del trace.results["scenarios"]
    trace.results["warnings"] = [{"code": "scenario-left-out", "where": "scenarios.odd", "message": "It cannot be."}]
    repack(trace.run, results=json.dumps(trace.results))

    assert "so it has no figures. It cannot be." in words_on(trace(id="FIRE", scenario="odd"))


def test_only_those_who_see_the_experts_get_the_panels_span(trace_of, reviewer):
    experts = [{"id": f"E{n}"} for n in range(1, 5)]
    masses = {f"E{n}": {"occurs": n / 10, "does_not": 1 - n / 10} for n in range(1, 5)}
    events = [{"id": "A", "masses": masses}, {"id": "B", "probability": 0.5}]
    trace = trace_of(
        {"format": 1, "title": "Span", "experts": experts, "events": events, "gates": [gate("TOP", "and", "A,B")]}
    )
    study = trace.run.study
    study.memberships.create(user=reviewer, role="reviewer")
    Panel.objects.filter(pk=study.panel.pk).update(is_confidential=True)
    release_as_pooled(study)

    figures = checked(trace(id="TOP"))
    assert [figures["Lower end"], figures["Upper end"]] == near([0.05, 0.2])
    for id in ("A", "TOP"):
        assert "answers span" in words_on(trace(id=id))
        page = trace(browser_of(reviewer), id=id)
        assert page.status_code == 200
        assert "panel-span" not in page.text


def test_an_earlier_run_is_traced_as_it_was_computed(trace_of):
    events = [{"id": id, "rate": 2.5e-6, "test_interval": 8760} for id in "AB"]
    events.append({"id": "SEEN", "probability": 0.01, "prior_weight": 5, "records": [{"count": 0, "out_of": 5}]})
    file = {"format": 1, "title": "Earlier", "events": events, "gates": [gate("TOP", "and", "A,B")]}
    trace = trace_of(file | {"method": {"proof_tests": "independent"}})
    plain = trace.results["events"]["A"]["fuzzy"] | {"support": [0.005] * 2, "core": [0.005] * 2, "value": 0.005}
    plain["cuts"] = [[alpha, 0.005, 0.005] for alpha, _, _ in plain["cuts"]]
    trace.results["events"]["SEEN"] |= {"point": 0.005, "fuzzy": plain}
    repack(trace.run, results=json.dumps(trace.results))
    made_earlier(trace.run.study)

    assert checked(page := trace(id="TOP"))["TOP"] == near(X**2)
    assert "test cycle" not in page.text
    assert checked(page := trace(id="SEEN"))["Point, with the records"] == near(0.005)
    assert "floor" not in page.text.lower()
    assert "scatter" not in page.text


def test_a_variations_page_names_the_deciding_figure(trace_of):
    file = case("disagreement")
    [top] = [one for one in file["gates"] if "limits" in one]
    page = trace_of(file | {"method": file.get("method", {}) | {"judge_by": "worst"}})(
        id=top["id"], of="variation", variation=1
    )

    assert "Each verdict goes by the top of the fuzzy range." in words_on(page)

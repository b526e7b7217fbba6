"""Each page is read as an engineer would: its numbers go into a calculator, which must give the figure shown."""

import html
import json
import math
import re

import pytest

from elicitation.models import Panel
from engine.study.parts import as_document
from studies.examples import SUMMARIES, example
from tests.people import browser_of, create, release_as_pooled, url
from tests.scenarios import words_on
from tests.studies.industrial import three_pumps
from tests.studies.runs.test_dashboard import finished

LINE = re.compile(r'<dt>(.*?)</dt>\s*<dd>(.*?)</dd>\s*<dd class="comes-to">.*?<strong>(.*?)</strong>')
KEYS = {"exp": math.exp, "ln": math.log, "log": math.log10, "abs": abs, "min": min, "max": max, "__builtins__": {}}


def calculator(text):
    text = re.sub(" × 10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)", r"e\1", text).replace("^", "**")
    return eval(text.translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−×", "-0123456789-*")), KEYS)


def checked(page):
    """The figure of each line whose numbers are shown, by name, once those have been seen to give it."""
    assert page.status_code == 200
    assert "Too fine" not in page.text
    figures = {}
    for name, how, figure in LINE.findall(page.text):
        if numbers := re.search('"numbers">(.*?)<', how):
            assert calculator(numbers[1]) == pytest.approx(calculator(figure), rel=2e-5, abs=0), (name, numbers[1])
            figures[html.unescape(re.sub("<.*?>", "", name))] = calculator(figure)
    return figures


@pytest.fixture
def traced(lead, lead_browser):
    def run_of(file):
        run = finished(create(file, lead), lead)

        def page(browser=lead_browser, **query):
            return browser.get(url("studies:trace", run.study_id, run.number), query, follow=True)

        page.run, page.results = run, json.loads(run.results)
        return page

    return run_of


def near(value):
    return pytest.approx(value, rel=2e-5, abs=0)


@pytest.mark.parametrize("name", SUMMARIES)
def test_a_calculator_repeats_every_step_of_an_example(name, traced):
    file = example(name)
    trace = traced(as_document(file))
    results = trace.results

    for section in ("events", "gates", "threats", "event_trees", "outcomes", "groups"):
        for id, result in results[section].items():
            page = trace(id=id)
            figures = checked(page)
            assert "write out" not in page.text, id
            if section != "events":
                assert figures[file.elements[id].name] == near(result["point"]), id
            if result["fuzzy"]["support"][0] < result["fuzzy"]["support"][1]:
                assert figures["Fuzzy value"] == near(result["fuzzy"]["value"]), id
            if "expected_loss" in result:
                assert checked(trace(id=id, of="loss"))["Expected loss"] == near(result["expected_loss"]["point"])
            if result.get("cut_sets"):
                assert checked(trace(id=id, of="cut-sets"))
            if id in file.focus_ids:
                for event, measures in list(result.get("importance", {}).items())[:1]:
                    assert checked(trace(id=id, of="importance", event=event))["Birnbaum"] == near(measures["birnbaum"])
    for total in results["expected_loss"]:
        assert checked(trace(of="total-loss", unit=total["unit"]))["Expected loss"] == near(total["point"])
    for scenario in file.scenarios:
        checked(trace(id=file.focus_ids[0], scenario=scenario.id))
    checked(trace(of="weights"))


def tree(*gates, count=5, **more):
    events = [{"id": "ABCDEFGHIJ"[i], "probability": [0.01 * (i + 1), 0.1 + i / 100, 0.3]} for i in range(count)]
    return {"format": 1, "title": "Tree", "events": events, "gates": list(gates), **more}


def gate(id, type, inputs, **more):
    return {"id": id, "type": type, "inputs": inputs.split(","), **more}


def test_every_type_of_gate_is_worked_out(traced):
    trace = traced(
        tree(
            gate("VOTE", "atleast", "A,B,not C", k=2),
            gate("WIDE", "atleast", "A,B,C,D,E,F,G", k=3),
            gate("NOT", "not", "VOTE"),
            gate("XOR", "xor", "A,B"),
            gate("NOISY", "noisy-or", "A,B", strengths={"A": 0.5, "B": "C"}, leak=0.01),
            {"id": "TABLE", "type": "table", "rows": [{"when": ["A", "XOR"], "then": "D"}], "otherwise": 0.2},
            count=7,
        )
    )
    for id, result in trace.results["gates"].items():
        figures = checked(trace(id=id, level=3))
        assert figures[id] == near(result["point"])
        assert [figures["Lower end"], figures["Upper end"]] == near(result["fuzzy"]["core"])


def test_shared_events_are_taken_case_by_case(traced):
    trace = traced(tree(gate("TOP", "and", "L,R"), gate("L", "or", "A,B"), gate("R", "or", "A,C")))

    page = trace(id="TOP")
    assert "its inputs share A" in page.text
    assert "0.1 × 1 + (1 − 0.1) × 0.0132 = 0.11188" in words_on(page).replace("=", " =").replace("  ", " ")
    assert "?id=TOP&amp;without=A" in page.text
    assert '?id=L&amp;without=A">L, if not A' in page.text
    assert checked(trace(id="TOP", without="A"))["TOP"] == near(0.11 * 0.12)
    measures = checked(trace(id="TOP", of="importance", event="A"))
    assert measures["Birnbaum"] == near(1 - 0.0132)
    assert measures["Fuzzy weighted index"] == near(trace.results["gates"]["TOP"]["importance"]["A"]["fwi"])


def test_a_shared_gate_is_one_case_however_many_events_it_has(traced):
    power = gate("POWER", "or", "C,D,E,F,G")
    trace = traced(
        tree(gate("TOP", "and", "L,R"), gate("L", "or", "A,POWER"), gate("R", "or", "B,POWER"), power, count=7)
    )

    assert checked(trace(id="TOP"))["If not POWER"] == near(0.1 * 0.11)


def test_many_shared_events_get_bounds_and_no_formula(traced):
    trace = traced(
        tree(gate("TOP", "or", "L,R"), gate("L", "atleast", "A,B,C,D,E", k=2), gate("R", "and", "A,B,C,D,E"))
    )

    page = trace(id="TOP")
    assert "no product of their values gives this figure" in page.text
    assert "TOP" not in checked(page)
    assert checked(page)["It is at most"] > trace.results["gates"]["TOP"]["point"]


def test_scenarios_follow_from_the_tree_and_bayes_rule(traced):
    scenarios = [{"id": "mended", "set": {"A": 0.5}}, {"id": "seen", "observed": ["TOP"]}]
    trace = traced(tree(gate("TOP", "or", "A,B"), scenarios=scenarios))

    assert checked(trace(id="TOP", scenario="mended"))["TOP"] == near(1 - 0.5 * 0.89)
    assert checked(trace(id="A", scenario="seen"))["A"] == near(0.1 / (1 - 0.9 * 0.89))


def test_a_scenario_that_sets_a_common_cause_group_moves_its_parts(traced):
    events = [{"id": "A", "probability": 0.01}, {"id": "B", "same_as": "A"}]
    causes = [{"id": "PAIR", "model": "beta", "members": ["A", "B"], "factors": [0.1]}]
    scenarios = [{"id": "worn", "set": {"A": 0.5}}, {"id": "seen", "set": {"A": 0.5}, "observed": ["B"]}]
    trace = traced(tree(gate("TOP", "and", "A,B"), events=events, common_causes=causes, scenarios=scenarios))

    both = 0.05 + 0.95 * 0.45**2
    assert checked(trace(id="TOP", scenario="worn")).get("TOP") == near(both)
    assert checked(trace(id="TOP", scenario="seen")).get("It and the evidence") == near(both)


def test_a_frequency_with_evidence_is_not_said_to_be_at_most_the_evidence(traced):
    outcomes = [{"id": "LEAK", "path": ["SOME"]}, {"id": "SAFE", "path": ["not SOME"]}]
    file = tree(
        gate("SOME", "atleast", "A,B,C,D,E", k=2),
        gate("MOST", "atleast", "A,B,C,D,E", k=3),
        event_trees=[{"id": "T", "initiator": "DEMAND", "outcomes": outcomes}],
        scenarios=[{"id": "seen", "observed": ["MOST"]}],
    )
    file["events"].append({"id": "DEMAND", "frequency": 50, "unit": "per year"})

    page = traced(file)(id="LEAK", scenario="seen")
    assert checked(page)["LEAK"] == near(50)
    assert "It is at most" not in page.text


def test_a_time_unit_in_the_plural_stays_so(traced):
    trace = traced(tree(events=[{"id": "A", "rate": 0.01, "mission_time": 2}], time_unit="days"))

    assert "the mission time, in days." in trace(id="A").text


def test_a_member_of_a_common_cause_group_is_its_parts(traced):
    trace = traced(three_pumps())
    [(top, result)] = [(id, one) for id, one in trace.results["gates"].items() if "importance" in one]

    checked(trace(id=top))
    assert "PUMPS%5BA%2BB%2BC%5D" in trace(id="A", of="parts").text
    assert checked(trace(id=top, of="cut-sets"))["Sum of all"] == near(result["cut_sets"]["sum"])


def test_a_reviewer_of_a_confidential_study_starts_at_the_pooled_shape(traced, reviewer):
    trace = traced(as_document(example("offshore-pipeline")))
    study = trace.run.study
    study.memberships.create(user=reviewer, role="reviewer")
    Panel.objects.filter(pk=study.panel.pk).update(is_confidential=True)
    release_as_pooled(study)
    event = next(id for id, one in trace.results["events"].items() if "aggregate" in one)

    assert {"Σ AA", "a", "Score, M"} <= set(checked(trace(id=event)))
    assert next(iter(checked(trace(browser_of(reviewer), id=event)))) == "Score, M"
    assert checked(trace(browser_of(reviewer), of="weights")) == {}


def test_a_figure_that_the_run_lacks_is_not_found_and_labels_stay_text(traced):
    trace = traced(tree(gate("TOP", "or", "A,B", label="<b>x</b>")))

    odd = ({}, {"id": "X"}, {"id": "TOP", "of": "loss"}, {"id": "TOP", "with": "X"}, {"id": "TOP", "with": "TOP"})
    odd += ({"id": "TOP", "of": "importance", "event": "E"}, {"id": "TOP", "scenario": "x"}, {"of": "total-loss"})
    assert {trace(**query).status_code for query in odd} == {404}
    assert "<b>x</b>" not in trace(id="TOP", level="²").text
    assert "&lt;b&gt;x&lt;/b&gt;" in trace(id="A").text

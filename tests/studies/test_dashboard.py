"""Verdicts, the risk matrix and losses on the dashboard, and what a large study's dashboard costs."""

import html
import json
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

import elicitree
from engine.study.validation import examine
from presentation.renderers.tables import TABLES
from studies import files, queueing, revisions
from studies.editions import analysis_of
from studies.examples import SUMMARIES, example
from studies.models import Run
from studies.runs import attempts
from tests.people import create, tank, url
from tests.scenarios import wearing


def finished(study, lead, change=lambda results: results):
    run = attempts.claim(queueing.start(study, lead).pk)
    attempts.finish(run, json.dumps(change(elicitree.analyse(json.loads(run.study_file)))))
    return Run.objects.get(pk=run.pk)


@pytest.fixture
def dashboard_of(lead, lead_browser):
    def open_dashboard(file, **query):
        study = create(file, lead)
        finished(study, lead)
        return lead_browser.get(url("studies:dashboard", study), query)

    return open_dashboard


def words_on(page):
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", page.text)).split())


def one_gate(probability, **limits):
    gate = {"id": "TOP", "type": "or", "inputs": ["A"], "limits": limits}
    return {"format": 1, "events": [{"id": "A", "probability": probability}], "gates": [gate]}


def fire(**changes):
    """The fuzzy value of the leak is 0.03 and its point 0.008, so a fire's are 3e-4 and 8e-5."""
    events = [{"id": "LEAK", "frequency": [0.004, 0.008, 0.1], "unit": "per year"}, {"id": "IGN", "probability": 0.01}]
    outcomes = [
        {"id": "POOL", "path": ["not IGN"], "severity": "slight", "loss": 1000, "loss_unit": "EUR"},
        {"id": "FIRE", "path": ["IGN"], "severity": "catastrophic", "loss": 2e6, "loss_unit": "EUR"},
    ]
    trees = [{"id": "T", "initiator": "LEAK", "outcomes": outcomes}]
    return {"format": 1, "events": events, "event_trees": trees} | changes


@pytest.mark.parametrize(
    ("file", "verdict", "sentences"),
    [
        (
            one_gate([0.02, 0.04, 0.5], acceptable=0.01, tolerable=0.1),
            "intolerable",
            "Its fuzzy value, 0.150, is above the tolerable limit of 0.100. Its point, 0.0400, would be tolerable. "
            "Its fuzzy range reaches across the tolerable limit of 0.100: at worst it is 0.500, which is intolerable.",
        ),
        (
            one_gate([0, 0.4, 0.4], acceptable=0.35, tolerable=0.5),
            "tolerable",
            "Its point, 0.400, is above the acceptable limit of 0.350 but within the tolerable limit of 0.500. "
            "Its fuzzy value, 0.300, would be acceptable. "
            "Its fuzzy range reaches across the acceptable limit of 0.350:",
        ),
        (one_gate(0.1, acceptable=0.1), "acceptable", "Its value, 0.100, is within the acceptable limit of 0.100. How"),
        (one_gate(0.10001, acceptable=0.1), "intolerable", "is just above the acceptable limit of 0.100. How"),
        (one_gate([1e-9, 1e-8, 1e-7], tolerable=0), "intolerable", "is above the tolerable limit of 0. How"),
    ],
)
def test_the_worse_of_the_two_verdicts_leads(dashboard_of, file, verdict, sentences):
    page = dashboard_of(file)
    assert f"Is the risk tolerable? {verdict.capitalize()}" in words_on(page)
    assert sentences in words_on(page)


def test_a_limit_beyond_the_range_is_still_drawn(dashboard_of):
    page = dashboard_of(one_gate([1e-5, 1e-4, 1e-3], acceptable=1e-7, tolerable=0.1))
    assert page.context["results"]["cards"][0]["curve"]["limits"] == {"acceptable": 0, "tolerable": 100}
    assert '<line class="limit acceptable" x1="0.0%"' in page.text


def test_no_intolerable_result_is_hidden_outside_the_focus(dashboard_of):
    file = one_gate(0.001, acceptable=0.01) | {"focus": ["TOP"]}
    inner = [{"id": f"G{n}", "type": "or", "inputs": ["A"], "limits": {"tolerable": 1e-4}} for n in range(30)]
    file["gates"][0]["inputs"] = [gate["id"] for gate in inner]
    file["gates"] += inner
    leading = words_on(dashboard_of(file)).partition("How likely?")[0]
    assert "Is the risk tolerable? Intolerable" in leading
    assert set(re.findall(r"\bG\d+", leading)) == {gate["id"] for gate in inner}


def test_an_outcome_stands_in_the_worse_of_its_two_cells(dashboard_of):
    page = dashboard_of(fire(focus=["POOL"]))
    matrix = page.context["results"]["matrix"]
    cells = {
        one["element"].id: (row["band"].id, column, cell["verdict"])
        for row in matrix["bands"]
        for column, cell in enumerate(row["cells"])
        for one in cell["outcomes"]
    }
    assert cells == {"FIRE": ("unlikely", 4, "intolerable"), "POOL": ("frequent", 0, "tolerable")}
    assert "Intolerable FIRE On the risk matrix, its severity is “Catastrophic”" in words_on(page)


def test_an_outcome_of_another_unit_is_named_and_not_placed(dashboard_of):
    file = fire()
    file["events"][0]["unit"] = "per km"
    assert "their unit is not the matrix's: POOL; FIRE." in words_on(dashboard_of(file))


def test_outcomes_are_ranked_by_expected_loss(dashboard_of):
    page = dashboard_of(fire())
    [loss] = page.context["results"]["losses"]
    assert [(row["element"].id, row["rank"]) for row in loss["table"]["rows"]] == [("FIRE", 1), ("POOL", 2)]
    assert "Expected loss 168 EUR per year Point, from single values Fuzzy value 630" in words_on(page)


def test_a_bow_ties_top_event_has_a_card_threats_and_drivers(lead, lead_browser):
    study = files.create_study(example("gas-release"), lead, "Copied")
    results = json.loads(finished(study, lead).results)
    shown = lead_browser.get(url("studies:dashboard", study)).context["results"]
    assert shown["cards"][0]["point"] == results["event_trees"]["RELEASE"]["point"]
    threats = sorted(results["threats"], key=lambda name: -results["threats"][name]["point"])
    assert [row["id"] for row in shown["ranges"][0]["rows"]] == ["RELEASE", *threats]
    assert {row["element"].id for row in shown["drivers"]["rows"]} == {*results["event_trees"]["RELEASE"]["importance"]}


@pytest.mark.parametrize(("count", "is_shown"), [(2, True), (15, False)])
def test_a_cause_that_lowers_the_result_ranks_last_however_great_its_effect(dashboard_of, count, is_shown):
    names = [f"X{number}" for number in range(count)]
    events = [{"id": "GUARD", "probability": 0.9}, *({"id": name, "probability": 0.01} for name in names)]
    gates = [{"id": "TOP", "type": "and", "inputs": ["not GUARD", "ANY"]}, {"id": "ANY", "type": "or", "inputs": names}]
    page = dashboard_of({"format": 1, "events": events, "gates": gates})
    rows = [(row["element"].id, row["rank"]) for row in page.context["results"]["drivers"]["rows"]]
    assert rows == [*((name, 1) for name in names), *[("GUARD", count + 1)] * is_shown]
    assert ("A hollow bar is negative" in page.text) == is_shown


def test_a_scenario_is_not_summed_up_by_what_it_observes_at_a_time(dashboard_of):
    file = wearing(scenarios=[{"id": "LOST", "observed_at": [{"at": 48, "observed": ["LOSS"]}]}])
    file["gates"].append({"id": "BOTH", "type": "and", "inputs": ["PUMP", "SEAL"]})
    [row] = dashboard_of(file).context["results"]["scenarios"]["rows"]
    assert row["result"]["element"].id == "BOTH"


def test_cut_sets_of_one_rank_each_lead_to_their_own_highlight(dashboard_of):
    events = [{"id": name, "probability": 0.1} for name in "AB"]
    file = {"format": 1, "events": events, "gates": [{"id": "T&1", "type": "or", "inputs": ["A", "B"]}]}
    links = re.findall(r'class="rank" href="([^"]+)"', dashboard_of(file).text)
    assert links == [f"?result=T%261&amp;cut_set={position}#diagram" for position in (1, 2)]


def test_a_run_from_before_threats_and_losses_still_opens(study, lead, lead_browser):
    later = ("threats", "event_trees", "expected_loss")
    run = finished(study, lead, lambda results: {key: value for key, value in results.items() if key not in later})
    assert "How likely?" in lead_browser.get(url("studies:dashboard", study)).text
    assert {lead_browser.get(url("api:table", run, table)).status_code for table in TABLES} == {200}


def test_a_runs_file_reads_the_same_without_the_checks(lead):
    scale = [
        {"id": "0.5", "shape": [0, 0.2, 0.4]},
        {"id": "L", "shape": [0, 0.1, 0.2]},
        {"id": "M", "shape": [0, 1, 1]},
    ]
    numbered = tank(scale=scale)
    numbered["events"][0]["ratings"] = {"E1": "0.5"}
    for study in (create(numbered, lead), *(files.create_study(example(name), lead, "Copied") for name in SUMMARIES)):
        run = finished(study, lead)
        assert analysis_of(run).file == examine(json.loads(run.study_file))[0]


def of_size(count):
    experts = [{"id": f"E{number}"} for number in range(1, count // 10 + 2)]
    events = [{"id": f"X{n}", "ratings": {expert["id"]: "L" for expert in experts}} for n in range(count)]
    gates = [{"id": f"G{n}", "type": "or", "inputs": [f"X{n}"], "limits": {"tolerable": 0.1}} for n in range(count)]
    top = {"id": "TOP", "type": "or", "inputs": [gate["id"] for gate in gates]}
    return {"format": 1, "experts": experts, "events": events, "gates": [top, *gates]}


def test_the_number_of_queries_does_not_grow_with_the_study(lead, lead_browser):
    def queries(study, words):
        with CaptureQueriesContext(connection) as captured:
            assert words in lead_browser.get(url("studies:dashboard", study)).text
        return len(captured)

    def first_again_and_changed(study):
        finished(study, lead)
        counts = [queries(study, "Up to date"), queries(study, "Up to date")]
        revisions.edit(study, lambda document: document | {"title": "Changed"}, lead, "Changed", based_on=None)
        return [*counts, queries(study, "Out of date"), queries(study, "Out of date")]

    small, large = (first_again_and_changed(create(of_size(count), lead)) for count in (2, 120))
    assert small == large

"""The variations, split panels, weights and leverage on the dashboard, for named and for pooled results."""

import csv
import io
import json
import re

import pytest

import elicitree
from accounts.users import add_user
from engine.notation import figure
from presentation.renderers.tables import TABLES
from studies.dashboard.survival import sentence
from studies.dashboard.variations import Variation
from studies.models import Role
from tests.people import browser_of, create, release_as_pooled, url
from tests.studies.test_dashboard import finished, words_on


def panel_of_three(limits=None, **changes):
    """E2 alone fears A. With E2 it is the leading cause, and without E2, B is."""
    experts = [{"id": "E1", "weight": 1}, {"id": "E2", "weight": 3}, {"id": "E3", "weight": 1}]
    events = [
        {"id": "A", "label": "Seal <b>fails</b>", "ratings": {"E1": "VL", "E2": "VH", "E3": "VL"}},
        {"id": "B", "ratings": {"E1": "L", "E2": "L", "E3": "M"}},
        {"id": "C", "ratings": {"E1": "VL", "E2": "VL", "E3": "VL"}},
    ]
    top = {"id": "TOP", "type": "or", "inputs": ["A", "B", "C"]} | ({"limits": limits} if limits else {})
    method = {"weighting": "given"}
    file = {"format": 1, "scale": "five-term", "method": method, "experts": experts, "events": events, "gates": [top]}
    return file | changes


@pytest.fixture
def opened(lead, lead_browser):
    def open_dashboard(file, change=lambda results: results, **query):
        study = create(file, lead)
        finished(study, lead, change)
        return lead_browser.get(url("studies:dashboard", study), query)

    return open_dashboard


def said(page):
    return [one["sentence"] for one in page.context["results"]["survival"]["results"]]


def rows_of(browser, run, table):
    return list(csv.DictReader(io.StringIO(browser.get(url("api:table", run, table)).text)))


def varied(point, verdict=None, fuzzy=None, expert="", **others):
    words = f"without {expert}" if expert else "with equal weights"
    verdicts = (verdict,) if verdict else ()
    return Variation(words, expert, point=(point,) * 2, fuzzy=(fuzzy or point,) * 2, verdicts=verdicts, **others)


ONE, TWO = {"acceptable": 0.2}, {"acceptable": 0.2, "tolerable": 0.5}


@pytest.mark.parametrize(
    ("own", "variations", "limits", "expected"),
    [
        (
            varied(0.1, "acceptable"),
            [varied(0.2, "acceptable")],
            ONE,
            "At or below the limit in the one variation.",
        ),
        (
            varied(0.3, "tolerable"),
            [varied(0.3, "tolerable"), varied(0.1, "tolerable", 0.4)],
            TWO,
            "Above the acceptable limit but within the tolerable limit in both variations, "
            "by the worse of its two figures.",
        ),
        (
            varied(0.3, "intolerable", leader="A"),
            [varied(0.3, "intolerable")] * 3 + [Variation("without E1", "E1")],
            ONE,
            "Above the limit in all 3 variations that can be computed; the leading cause stays the same. "
            "It cannot be computed without E1.",
        ),
        (
            varied(0.3, "tolerable"),
            [
                varied(0.1, "acceptable"),
                varied(0.1, "acceptable", expert="E1"),
                varied(0.6, "intolerable", expert="E2"),
            ],
            TWO,
            "Tolerable as analysed, but acceptable with equal weights or without E1, and intolerable without E2.",
        ),
        (
            varied(0.3),
            [varied(0.1 * number, expert=f"E{number}", leader_changes=True) for number in range(1, 6)],
            {},
            "The point, 0.300 as analysed, runs from 0.100 to 0.500 in all 5 variations; "
            "the leading cause changes without any one of 5 experts.",
        ),
        (varied(0.3), [varied(0.3)] * 3, {}, "The point stays at 0.300 in all 3 variations."),
        (varied(0.3), [Variation("without E1", "E1")], {}, "No variation can be computed."),
    ],
)
def test_the_sentence_says_no_more_than_the_figures(own, variations, limits, expected):
    assert sentence(own, variations, limits, fuzzy_first=False) == expected


def test_a_verdict_that_survives_is_told_only_under_trust(opened):
    page = opened(panel_of_three({"acceptable": 0.9}))
    assert said(page)[0].startswith("Below the limit in all 8 variations; the leading cause changes ")
    assert said(page)[0].endswith("without E2.")
    assert 'id="fragile"' not in page.text
    assert "<b>fails" not in page.text


def test_a_verdict_that_does_not_survive_is_told_beside_it(opened):
    page = opened(panel_of_three({"acceptable": 0.006}))
    assert said(page)[0].startswith("Intolerable as analysed, but acceptable ")
    assert said(page)[0] in words_on(page).partition("How likely?")[0]


def test_a_tie_among_the_leaders_is_no_change(opened):
    file = panel_of_three()
    file["events"][0]["ratings"] = {"E1": "L", "E2": "M", "E3": "M"}
    file["events"][1]["ratings"] = {"E1": "M", "E2": "M", "E3": "L"}
    assert said(opened(file))[0].endswith("the leading cause stays the same.")


def test_an_event_that_one_expert_rated_cannot_do_without_them(opened):
    file = panel_of_three()
    file["events"][2]["ratings"] = {"E1": "abstain", "E2": "abstain", "E3": "VL"}
    page = opened(file)
    assert "in all 7 variations that can be computed" in said(page)[0]
    assert said(page)[0].endswith("It cannot be computed without E3.")


def test_the_picker_reaches_every_result_and_a_fragile_one_comes_first(opened):
    gates = [{"id": f"G{number}", "type": "or", "inputs": ["A", "B", "C"]} for number in range(6)]
    gates[5]["limits"] = {"acceptable": 0.006}
    file = panel_of_three(gates=gates)
    assert re.findall('data-varied="(.*?)"', opened(file, varied="nothing").text) == ["G5", "G0", "G1", "G2"]
    page = opened(file, varied="G4", moved="G2")
    assert re.findall('data-varied="(.*?)"', page.text) == ["G4"]
    assert page.context["results"]["leverage"]["element"].id == "G2"


def test_the_equal_weight_result_stands_beside_the_weighted_one(opened):
    equal = panel_of_three(method={"weighting": "equal"})
    value = figure(elicitree.analyse(equal)["gates"]["TOP"]["fuzzy"]["value"])
    words = words_on(opened(panel_of_three(method={"weighting": "given", "headline": "fuzzy"})))
    assert f"With equal weights: {value}" in words
    assert value in words.partition("Beside equal weights")[2]
    assert "ith equal weights" not in words_on(opened(equal))


def test_a_split_panel_is_flagged_from_the_top(opened):
    words = words_on(opened(panel_of_three()))
    assert "The panel is split on 1 event" in words.partition("How likely?")[0]
    assert "Seal <b>fails</b> A Split panel" in words
    assert "B Split panel" not in words


def test_the_weights_card_names_the_worst_pair(opened):
    pairwise = {"E1": {"E2": 3, "E3": 0.2}, "E2": {"E3": 3}}
    page = opened(panel_of_three(method={"weighting": "pairwise", "pairwise": pairwise}))
    first, second = json.loads(page.context["run"].results)["weighting"]["worst_pair"]["experts"]
    assert f"The pair that most hurts the ratio is {first} against {second}, given as" in words_on(page)


def test_calibration_is_on_the_weights_card_and_in_the_table(opened, lead_browser):
    quantiles = {"E1": [1, 4, 9], "E2": [6, 7, 8], "E3": [2, 6, 7]}
    questions = [{"id": "Q1", "answer": 5, "quantiles": quantiles}]
    page = opened(panel_of_three(method={"weighting": "calibration", "calibration": {"questions": questions}}))
    own = json.loads(page.context["run"].results)["experts"]["E2"]
    assert f"Calibration {figure(own['calibration'])} · information {figure(own['information'])}" in words_on(page)
    assert float(rows_of(lead_browser, page.context["run"], "experts")[1]["information"]) == own["information"]


def test_a_lead_opens_the_next_round_on_the_events_that_move_the_result(opened, lead_browser):
    page = opened(panel_of_three())
    ticked = re.findall(r'form="ask-again" name="event" value="(\w+)"[^>]* checked', page.text)
    assert ticked == ["A", "B"]
    action = re.search('id="ask-again"[^>]* action="(.*?)"', page.text)[1]
    assert action == url("studies:open-round", page.context["study"])
    assert lead_browser.get(action, {"event": ticked}).status_code == 200


def test_the_tables_hold_the_variations_and_the_leverage(opened, lead_browser):
    run = opened(panel_of_three({"acceptable": 0.9})).context["run"]
    results = json.loads(run.results)
    base, *rows = rows_of(lead_browser, run, "variations")
    assert (base["kind"], float(base["point"]), base["verdict"]) == (
        "base",
        results["gates"]["TOP"]["point"],
        "acceptable",
    )
    assert [(row["kind"], row["value"], float(row["fuzzy"])) for row in rows] == [
        (one["kind"], one["value"], one["figures"]["TOP"]["fuzzy"]) for one in results["robustness"]["variations"]
    ]
    assert [(row["event"], float(row["swing"])) for row in rows_of(lead_browser, run, "leverage")] == [
        (one["event"], one["swing"]) for one in results["leverage"]["TOP"]
    ]
    assert [row["split"] for row in rows_of(lead_browser, run, "events")] == ["true", "false", "false"]


def test_a_run_from_before_the_variations_still_opens(opened, lead_browser):
    def as_before(results):
        del results["robustness"], results["leverage"], results["events"]["A"]["split"]
        return results

    page = opened(panel_of_three({"acceptable": 0.006}), as_before)
    assert "The panel's weights" in words_on(page)
    assert "survive" not in page.text
    tables = {table: rows_of(lead_browser, page.context["run"], table) for table in TABLES}
    assert tables["variations"] == tables["leverage"] == []
    assert [row["split"] for row in tables["events"]] == [""] * 3


@pytest.mark.parametrize("page_name", ["dashboard", "run"])
def test_a_reviewer_of_a_confidential_panel_sees_the_pooled_results(lead, lead_browser, page_name):
    file = panel_of_three({"acceptable": 0.006})
    file["experts"] = [expert | {"label": f"Inspector {expert['id']}"} for expert in file["experts"]]
    file["experts"].append({"id": "E4", "label": "Inspector E4", "weight": 1})
    file["events"][2]["ratings"] = {"E1": "abstain", "E2": "abstain", "E3": "VL"}
    study, reviewer = create(file, lead), add_user("reviewer@example.org", by="tests")
    study.memberships.create(user=reviewer, role=Role.REVIEWER)
    study.panel.is_confidential = True
    study.panel.save()
    run, browser = finished(study, lead), browser_of(reviewer)
    release_as_pooled(study)
    address = run.get_absolute_url() if page_name == "run" else study.get_absolute_url()

    assert "without Inspector E2" in said(lead_browser.get(address))[0]
    page = browser.get(address)
    words = words_on(page)
    assert "The panel is confidential." in words
    assert "These results await 1 expert." in words
    assert "Split panel" in words
    assert "With equal weights:" in words
    assert "the leading cause changes if a certain expert is left out." in said(page)[0]
    assert said(page)[0].endswith("It cannot be computed without one of the experts.")
    assert "ask-again" not in page.text
    tables = {table: rows_of(browser, run, table) for table in TABLES}
    assert re.findall(r"Inspector|\bE\d\b|PANEL|60\.0%|Swing", words + str(tables)) == []
    assert tables["experts"] == []
    assert [(row["event"], row["rank"], row["low"]) for row in tables["leverage"][:2]] == [
        ("A", "1", ""),
        ("B", "2", ""),
    ]
    left_out = [row for row in rows_of(lead_browser, run, "variations") if row["kind"] == "without" and row["point"]]
    points = sorted(float(row["point"]) for row in left_out)
    assert [float(row["point"]) for row in tables["variations"][-2:]] == [points[0], points[-1]]

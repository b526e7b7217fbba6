"""From a bow-tie to a rated candidate, a recommended plan and its adoption, by forms alone."""

import json

import pytest
from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.steps import follow, open_tab, press
from tests.browser.test_accessibility import faults_of
from tests.browser.test_building import fill, frequency, probability, select, start


def build_the_bow_tie(lead):
    start(lead, "Depot, by forms", "Bow-tie with threats")
    fill(lead, "Add a threat", Label="Tank overflows")
    fill(lead, "Start with a new event", Label="Stuck gauge")
    fill(lead, Label="Gauge sticks", **frequency(0.1))
    fill(lead, "Add a new event")
    fill(lead, Label="Trip fails", **probability(0.05))
    select(lead, "Tank overflows")
    fill(lead, "Add a barrier")
    fill(lead, Label="Cloud ignites")
    fill(lead, **probability(0.2))
    select(lead, "O2")
    lead.get_by_text("Add money").click()
    lead.get_by_label("Amount: Money").fill("50 million")
    fill(lead, Label="Fire", Currency="EUR", Tolerable_up_to="5e-4")


def results_of(lead):
    expect(lead.locator(".run-line")).to_contain_text("Up to date")
    lead.get_by_text("Export", exact=True).click()
    with lead.expect_download() as download:
        lead.get_by_role("link", name="All results").click()
    lead.keyboard.press("Escape")
    return json.loads(download.value.path().read_text())


def test_a_rated_candidate_is_recommended_and_adopted(lead, new_page):
    build_the_bow_tie(lead)
    lead.locator(".diagram-window [data-id=STUCK-GAUGE]").click()
    follow(lead, "Add a barrier here")
    lead.get_by_label("Name").fill("A second trip")
    lead.get_by_label("How likely is it to fail?").select_option("Ask the panel")
    change = lead.get_by_role("group", name="At “Stuck gauge”")
    typed = {"What goes wrong": "Second trip fails", "Question to the panel": "Does it fail on demand?"}
    for label, text in (typed | {"Range from": "0.001", "Range to": "0.1"}).items():
        change.get_by_label(label).first.fill(text)
    lead.get_by_label("One-off cost").fill("100 000")
    lead.get_by_label("Years").fill("20")
    expect(lead.get_by_label("Currency")).to_have_value("EUR")
    assert faults_of(lead) == []
    lead.get_by_role("button", name="Save and analyse").dblclick()

    second_trip = lead.locator("[data-measure]")
    expect(second_trip).to_have_count(1)
    expect(second_trip).to_contain_text("Awaits ratings")
    assert results_of(lead)["outcomes"]["O2"]["point"] == pytest.approx(0.1 * 0.05 * 0.2)

    follow(lead, "Add a measure")
    lead.get_by_label("Name").fill("A costly trip")
    lead.get_by_label("Where").select_option("TRIP-FAILS")
    press(lead, "Add a change there")
    lead.get_by_label("Make it less likely").check()
    lead.get_by_label("How many times less likely").fill("2")
    lead.get_by_label("Cost a year").fill("1 million")
    press(lead, "Save and analyse")
    expect(lead.get_by_text("Make “Trip fails” 2 times less likely.")).to_be_visible()

    open_tab(lead, "Model")
    expect(lead.locator(".diagram-window .candidate")).to_contain_text("Second trip fails")
    open_tab(lead, "Measures")
    follow(lead, "Ask the panel")
    steps.add_seat(lead, "The engineer")
    expert = new_page(steps.link_for(lead, "The engineer"))
    open_tab(lead, "Measures")
    steps.give_profile(expert, "Engineer", 20, "Master")
    expect(expert.get_by_text("Does it fail on demand?")).to_be_visible()
    steps.rate(expert, "Second trip fails", "Medium")
    steps.submit(expert)

    expect(second_trip.first).to_contain_text("Recommended")
    results = results_of(lead)
    assert (results["judged"]["O2"], results["appraisal"]["recommended"]) == ("intolerable", ["A-SECOND-TRIP"])
    assert faults_of(lead) == []
    follow(lead, "Adopt the recommended plan…")
    expect(lead.get_by_text("Add the barrier “Second trip fails” to “Stuck gauge”.").first).to_be_visible()
    assert faults_of(lead) == []
    lead.get_by_role("button", name="Adopt and analyse").dblclick()

    expect(lead.get_by_role("heading", name="Dashboard")).to_be_visible()
    adopted, promised = results_of(lead), results["measures"]["A-SECOND-TRIP"]["values"]["O2"]
    assert adopted["outcomes"]["O2"]["point"] == pytest.approx(promised["point"])
    assert promised["point"] == pytest.approx(0.1 * 0.05 * 0.2 * 0.01)
    assert (adopted["judged"]["O2"], list(adopted["measures"])) == ("tolerable", ["A-COSTLY-TRIP"])
    lead.go_back()
    expect(lead.get_by_text("That measure is no longer in the study.")).to_be_visible()
    open_tab(lead, "Model")
    expect(lead.locator(".diagram-window [data-id=SECOND-TRIP-FAILS]")).to_be_visible()
    expect(lead.locator(".diagram-window .candidate")).to_have_count(0)

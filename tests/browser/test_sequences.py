import json

from playwright.sync_api import expect

from tests.browser.steps import follow, upload
from tests.browser.test_diagrams import window
from tests.presentation.bow_ties import overflow


def lit(page):
    return set(window(page).locator(".node.lit").evaluate_all("nodes => nodes.map((node) => node.dataset.id)"))


def test_a_sequence_is_chosen_by_keyboard_and_outlasts_a_reload_and_back(lead):
    upload(lead, json.dumps(overflow(title="An overflow")), "overflow.json")
    lead.get_by_role("button", name="Analyse").click()
    expect(lead.locator("#live:has(.diagram):not(:has(.working))")).to_be_visible()
    lead.get_by_label("Result", exact=True).select_option("FIRE")
    expect(lead.get_by_role("heading", name="What leads to FIRE")).to_be_visible()

    lead.get_by_role("link", name="Show sequence 3 on the diagram").press("Enter")
    expect(lead.locator("#diagram")).to_contain_text("from “Stuck gauge”: Gauge sticks → Power is lost → Spark <b>.")
    by_power = {"GAUGE", "TRIP", "OVER", "SPARK", "FIRE"}
    assert lit(lead) == by_power
    lead.reload()
    assert lit(lead) == by_power

    follow(lead, "Back to the sequences")
    lead.get_by_role("link", name="Show sequence 1 on the diagram").press("Enter")
    expect(lead.locator("#diagram")).to_contain_text("from “Surge”")
    assert lit(lead) == {"PUMP", "RELIEF", "OVER", "SPARK", "FIRE"}
    lead.go_back()
    expect(lead.locator("#diagram")).to_contain_text("from “Stuck gauge”")
    assert lit(lead) == by_power

    lead.get_by_role("button", name="Show the fault tree of Trip fails").press("Enter")
    expect(lead.locator(".diagram .lit[data-id='POWER']")).to_be_visible()
    follow(lead, "Clear the highlight")
    expect(lead.locator("#diagram")).not_to_contain_text("Highlighted")

import json

from playwright.sync_api import expect

from tests.browser.steps import follow, open_tab, press, upload
from tests.browser.test_accessibility import faults_of
from tests.browser.test_review import new_reviewer
from tests.presentation.test_register import owned_tank

REVIEWER = "auditor@example.org"


def test_a_lead_assigns_actions_and_follows_them_up_after_a_sign_off(lead, new_page, mailbox):
    reviewer = new_reviewer(lead, new_page, mailbox, REVIEWER)
    upload(lead, json.dumps(owned_tank() | {"title": "Tank with owners"}))
    expect(lead.get_by_text("Up to date", exact=True)).to_be_visible()
    study = lead.url
    open_tab(lead, "Settings")
    lead.get_by_label("Email").fill(REVIEWER)
    press(lead, "Add")
    open_tab(lead, "Report")
    follow(lead, "Recommendations, and who does what")
    follow(lead, "Add a recommendation")
    lead.get_by_label("What should be done").fill("Inspect the bund")
    lead.get_by_label("Owner").fill("operations")
    lead.get_by_label("Due").fill("2020-03-01")
    assert faults_of(lead) == []
    lead.get_by_role("button", name="Save").dblclick()
    operations = lead.locator("section", has=lead.get_by_role("heading", name="Operations"))
    expect(operations.locator(".duty", has_text="Inspect the bund")).to_contain_text("Overdue")

    reason = lead.get_by_label("Why it was rejected: Radar gauge")
    expect(reason).to_be_hidden()
    lead.get_by_label("State: Radar gauge").select_option("Rejected")
    lead.get_by_label("Owner: Bund leaks").fill("Civil works")
    press(lead, "Save")
    expect(reason).to_be_focused()
    assert faults_of(lead) == []
    reason.fill("The roof cannot carry it.")
    press(lead, "Save")
    expect(lead.get_by_role("heading", name="Civil works")).to_be_visible()
    lead.reload()

    follow(lead, "Inspect the bund")
    assert faults_of(lead) == []
    lead.get_by_role("button", name="Put first in the report").dblclick()
    expect(lead.get_by_role("heading", name="Who does what")).to_be_visible()

    reviewer.goto(f"{study}measures/")
    follow(reviewer, "Who does what")
    expect(reviewer.get_by_role("row", name="Radar gauge")).to_contain_text("The roof cannot carry it.")
    assert faults_of(reviewer) == []
    reviewer.goto(f"{study}report/sign-off/1/")
    reviewer.get_by_label("I have reviewed").check()
    press(reviewer, "Sign off run 1")
    expect(reviewer.get_by_role("heading", name=f"Signed by {REVIEWER}")).to_be_visible()

    lead.get_by_label("State: Inspect the bund").select_option("Done")
    press(lead, "Save")
    expect(lead.get_by_text("Overdue")).to_have_count(0)
    open_tab(lead, "Report")
    expect(lead.locator("#signed-state")).to_contain_text("as it was signed, apart from who does what")
    open_tab(lead, "Dashboard")
    expect(lead.get_by_text("Up to date", exact=True)).to_be_visible()

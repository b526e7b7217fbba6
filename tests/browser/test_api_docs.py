"""A token made on the account page, and the API tried from its docs, with no other host."""

from playwright.sync_api import expect

from tests.browser.steps import follow, press
from tests.browser.test_accessibility import faults_of


def tried(page, operation):
    block = page.locator(f"[id$='-{operation}']")
    block.locator(".opblock-summary-control").click()
    press(block, "Try it out")
    press(block, "Execute")
    return block.locator(".live-responses-table")


def test_the_docs_work_offline(demo, lead):
    addresses, failed = [], []
    lead.on("request", lambda request: addresses.append(request.url))
    lead.on("requestfailed", lambda request: failed.append(request.url))
    follow(lead, "Account")
    lead.get_by_label("What is the token for?").fill("Monthly spreadsheet")
    press(lead, "Make a token")
    key = lead.get_by_label("The new token").input_value()
    assert faults_of(lead) == []

    follow(lead, "The API's docs")
    # Signed in, a POST passes the CSRF check and is then judged as a study file.
    block = lead.locator("[id$='-create_study']")
    block.locator(".opblock-summary-control").click()
    press(block, "Try it out")
    block.locator("textarea").fill('{"format": 1}')
    press(block, "Execute")
    expect(block.locator(".live-responses-table")).to_contain_text('"where": "events"')
    assert faults_of(lead) == []

    lead.context.clear_cookies()
    press(lead, "Authorize")
    form = lead.locator(".auth-container", has_text="tokenAuth")
    form.get_by_role("textbox").fill(f"Token {key}")
    form.get_by_role("textbox").press("Enter")
    press(form, "Close")
    expect(tried(lead, "list_studies")).to_contain_text("Gas release from a separator")
    assert (failed, [one for one in addresses if not one.startswith((f"{demo.url}/", "data:"))]) == ([], [])

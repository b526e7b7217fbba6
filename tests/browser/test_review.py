import json
import re

from playwright.sync_api import expect

from tests.browser.steps import follow, open_study, open_tab, press, upload
from tests.browser.test_accessibility import faults_of
from tests.panels import plant
from tests.people import tank
from tests.studies.privacy.test_who_said_what import ANSWERS

REVIEWER = "signer@example.org"


def new_reviewer(lead, new_page, mailbox, email=REVIEWER):
    follow(lead, "Users")
    lead.get_by_label("Email").fill(email)
    mails = len(mailbox.messages)
    press(lead, "Add and email a link")
    reviewer = new_page(re.search(r"http://\S+", mailbox.wait_for_message(mails + 1).get_content())[0])
    for field in reviewer.locator("[type=password]").all():
        field.fill("a long enough password")
    press(reviewer, "Save and sign in")
    return reviewer


def test_a_reviewer_comments_and_signs_and_a_later_edit_is_marked(lead, new_page, mailbox):
    reviewer = new_reviewer(lead, new_page, mailbox)
    upload(lead, json.dumps(tank(title="Tank under review")))
    expect(lead.locator("[data-result='TOP']").first).to_be_visible()
    study = lead.url
    open_tab(lead, "Settings")
    lead.get_by_label("Email").fill(REVIEWER)
    press(lead, "Add")
    open_tab(lead, "Report")
    follow(lead, "Edit the scope and assumptions")
    lead.get_by_label("Scope").fill("The tank and its inlet.")
    press(lead, "Save")

    reviewer.goto(f"{study}model/?id=VALVE")
    reviewer.get_by_label("Your comment").fill("Where is 0.01 from?")
    press(reviewer, "Post comment")
    expect(reviewer.locator("#comments")).to_contain_text("Comment 1")
    open_tab(reviewer, "Report")
    follow(reviewer, "Review and sign off")
    expect(reviewer.locator("#open-comments")).to_contain_text("Where is 0.01 from?")
    assert faults_of(reviewer) == []
    reviewer.get_by_label("I have reviewed").check()
    press(reviewer, "Sign off run 1")
    expect(reviewer.get_by_role("heading", name=f"Signed by {REVIEWER}")).to_contain_text("Unchanged since")

    lead.get_by_label("Scope").fill("The whole site.")
    press(lead, "Save")
    open_tab(lead, "Report")
    expect(lead.locator("#signed-state")).to_contain_text("The scope changed.")


def test_leaving_a_comment_unposted_asks_first(lead):
    open_study(lead, "Gas release from a separator")
    open_tab(lead, "Report")
    follow(lead, "All comments")
    lead.wait_for_url("**/comments/")
    asked = []
    lead.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    lead.get_by_label("Your comment").press_sequentially("Why?")
    open_tab(lead, "Runs")
    expect(lead.get_by_role("heading", name="Runs")).to_be_visible()
    assert asked == ["beforeunload"]


def test_a_confidential_run_reaches_its_reviewer_when_it_is_released(lead, new_page, mailbox):
    email = "confidant@example.org"
    reviewer = new_reviewer(lead, new_page, mailbox, email)
    upload(lead, json.dumps(plant(ANSWERS) | {"title": "Confidential plant"}))
    expect(lead.locator("[data-result='TOP']").first).to_be_visible()
    study = lead.url
    open_tab(lead, "Panel")
    lead.get_by_text("Make the panel confidential…").click()
    press(lead, "Make the panel confidential")
    open_tab(lead, "Settings")
    lead.get_by_label("Email").fill(email)
    press(lead, "Add")
    reviewer.goto(study)
    expect(reviewer.get_by_role("heading", name="Nothing is released yet")).to_be_visible()

    open_tab(lead, "Dashboard")
    follow(lead, "Release run 1…")
    expect(lead.get_by_role("heading", name="Reviewers get the rounded edition")).to_be_visible()
    assert faults_of(lead) == []
    lead.get_by_role("button", name="Release run 1").dblclick()
    expect(lead.locator("#release-state")).to_contain_text("Released.")

    # The open page finds the release by itself.
    expect(reviewer.locator("#verdicts")).to_contain_text("Tolerable")
    assert faults_of(reviewer) == []
    open_tab(reviewer, "Report")
    follow(reviewer, "Review and sign off")
    reviewer.get_by_label("I have reviewed").check()
    press(reviewer, "Sign off run 1")
    expect(reviewer.get_by_role("heading", name=f"Signed by {email}")).to_be_visible()

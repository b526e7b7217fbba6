"""Double clicks, reloads and sessions that end, as Chromium meets them."""

import json
from urllib.parse import urljoin

from playwright.sync_api import expect

from tests.browser.steps import follow, open_study, open_tab, press, upload
from tests.people import tank


def end_session(page):
    page.context.clear_cookies(name="elicitree_demo")


def test_a_token_is_made_once_and_still_shown_after_a_double_click_and_a_reload(lead):
    follow(lead, "Account")
    lead.get_by_label("What is the token for?").fill("Clicked twice")
    held = []

    def lose_the_first_reply(route):
        """As on a slow line, where the second click comes before it."""
        if route.request.method == "POST" and not held:
            held.append(route.fetch())
            route.fulfill(status=204)
        else:
            route.continue_()

    lead.route("**/accounts/", lose_the_first_reply)
    with lead.expect_response(lambda reply: reply.status == 204):
        lead.get_by_role("button", name="Make a token").evaluate("button => button.click()")
    press(lead, "Make a token")
    token = lead.get_by_label("The new token").input_value()
    assert token in held[0].text()
    lead.reload()
    expect(lead.get_by_label("The new token")).to_have_value(token)
    expect(lead.get_by_role("row", name="Clicked twice")).to_have_count(1)


def test_a_page_that_asks_the_server_keeps_what_was_typed_when_the_session_ends(demo, lead):
    open_study(lead, "Gas leak from an offshore pipeline: your turn to rate")
    open_tab(lead, "Model")
    lead.goto(urljoin(lead.url, "?new=common_causes#editor"))
    lead.get_by_label("Label").fill("Typed before the end")
    end_session(lead)
    add_member = lead.locator("#add-member")
    add_member.click()
    notice = lead.get_by_role("alert").filter(has_text="You are signed out")
    expect(notice).to_be_in_viewport()

    lead.context.new_page().goto(demo.lead_link)
    with lead.expect_response(lambda reply: reply.request.method == "POST" and reply.ok):
        add_member.click()
    expect(notice).to_be_hidden()
    expect(lead.get_by_label("Label")).to_have_value("Typed before the end")
    press(lead, "Save")
    expect(lead.get_by_text("A group needs two members or more.")).to_be_visible()


def test_a_page_with_nothing_typed_gives_way_to_the_sign_in_form(lead):
    open_study(lead, "Kick while drilling an offshore section")
    end_session(lead)
    expect(lead.get_by_role("heading", name="Sign in")).to_be_visible()


def test_back_does_not_fill_in_a_form_that_was_sent_but_keeps_one_that_was_not(lead):
    upload(lead, json.dumps(tank(title="Back and forth")))
    open_tab(lead, "Panel")
    lead.get_by_label("Name").fill("Not sent")
    open_tab(lead, "Runs")
    expect(lead.get_by_role("heading", name="Runs")).to_be_visible()
    lead.go_back()
    expect(lead.get_by_label("Name")).to_have_value("Not sent")

    follow(lead, "Account")
    lead.get_by_label("What is the token for?").fill("Made once")
    press(lead, "Make a token")
    expect(lead.get_by_label("The new token")).to_be_visible()
    lead.go_back()
    expect(lead.get_by_role("row", name="Made once")).to_have_count(1)
    expect(lead.get_by_label("What is the token for?")).to_have_value("")

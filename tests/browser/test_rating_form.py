import pytest
from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.steps import press, question, rate

STUDY = "{format: 1, title: Pump, events: [{id: SEAL, label: Seal leaks, ratings: {}}]}"


@pytest.fixture
def link(lead):
    steps.upload(lead, STUDY)
    steps.add_seat(lead, "Operations")
    return steps.link_for(lead, "Operations")


@pytest.fixture
def expert(link, new_page):
    page = new_page(link, width=375)
    steps.give_profile(page, "Engineer", 10, "Master")
    return page


def expect_saved(page):
    expect(page.locator(".save-state")).to_have_text("Saved")


def test_nothing_is_preselected(expert):
    expect(question(expert, "Seal leaks").get_by_role("radio")).to_have_count(10)
    expect(expert.locator("input:checked")).to_have_count(0)


def test_a_number_is_said_back_in_words(expert):
    rate(expert, "Seal leaks", "Give a number")
    for label, typed in (("Lowest", "0.001"), ("Most likely", "1%"), ("Highest", "20")):
        expert.get_by_label(label).fill(typed)
    expect(expert.get_by_text("“20” is more than certain")).to_be_visible()
    expert.get_by_label("Highest").fill("1 in 20")
    expect(expert.get_by_text("Most likely 1 in 100; at least 1 in 1,000, at most 1 in 20")).to_be_visible()


def test_a_failed_save_says_so_and_tries_again(expert):
    expert.context.set_offline(True)
    rate(expert, "Seal leaks", "High")
    expect(expert.get_by_text("Not saved yet")).to_be_visible()
    expert.context.set_offline(False)
    expect_saved(expert)
    expert.goto(expert.url.replace("questions", "review"))
    expect(expert.get_by_text("High", exact=True)).to_be_visible()


def test_an_answer_given_offline_outlives_the_closed_tab(expert):
    context, url = expert.context, expert.url
    context.set_offline(True)
    expert.get_by_label("Why?").fill("Typed in a tunnel")
    expect(expert.get_by_text("Not saved yet")).to_be_visible()
    # A page tries once more to save as it goes, and a closing tab is no longer kept offline.
    expert.evaluate("() => { window.fetch = () => Promise.reject(new TypeError()); }")
    expert.close()
    context.set_offline(False)
    again = context.new_page()
    again.goto(url)
    expect_saved(again)
    again.goto(url.replace("questions", "review"))
    expect(again.get_by_text("Typed in a tunnel")).to_be_visible()


def test_a_stale_window_overwrites_no_newer_answer(expert):
    stale = expert.context.new_page()
    stale.goto(expert.url)
    rate(expert, "Seal leaks", "High")
    expect_saved(expert)
    rate(stale, "Seal leaks", "Low")
    expect(stale.locator(".save-state")).to_contain_text("changed in another window")
    expect(stale.get_by_role("radio", name="Medium")).to_be_disabled()
    press(stale, "Review my answers")
    expect(stale.get_by_text("High", exact=True)).to_be_visible()


def test_the_form_works_without_scripts(link, new_page):
    page = new_page(link, java_script_enabled=False)
    steps.give_profile(page, "Engineer", 10, "Master")
    rate(page, "Seal leaks", "Between two terms")
    page.get_by_role("combobox", name="From").select_option("Low")
    page.get_by_role("combobox", name="To").select_option("Medium")
    steps.submit(page)
    expect(page.get_by_text("Between Low and Medium")).to_be_visible()


def test_another_title_is_asked_for_only_when_chosen(link, new_page):
    page = new_page(link)
    press(page, "Start")
    expect(page.get_by_label("Your title")).to_be_hidden()
    page.get_by_label("Title", exact=True).select_option("Other")
    expect(page.get_by_label("Your title")).to_be_visible()


def test_a_reload_that_overtakes_a_save_still_shows_the_answer(expert):
    before_the_save = expert.request.get(expert.url)
    expert.get_by_label("Why?").fill("Saved in the meantime")
    expect_saved(expert)
    expert.route("**/questions/", lambda route: route.fulfill(response=before_the_save))
    expert.reload()
    expect(expert.get_by_label("Why?")).to_have_value("Saved in the meantime")
    expect_saved(expert)


def test_an_answer_kept_offline_in_one_round_is_not_ticked_in_the_next(lead, expert):
    context, url = expert.context, expert.url
    rate(expert, "Seal leaks", "Low")
    steps.submit(expert)
    expert.goto(url)
    # The browser stays without a server for as long as this page lives.
    expert.evaluate("() => { window.fetch = () => Promise.reject(new TypeError()); }")
    rate(expert, "Seal leaks", "Very high")
    expect(expert.get_by_text("Not saved yet")).to_be_visible()
    expert.close()
    steps.follow(lead, "Rounds")
    steps.follow(lead, "Open a round")
    lead.get_by_label("Close round 1 first").check()
    press(lead, "Open the round")
    expect(lead.get_by_text("Round 2 is open").first).to_be_visible()
    again = context.new_page()
    for _ in ("from the browser's copy", "from the server's"):
        again.goto(url)
        expect(again.get_by_text("Your form earlier held “Very high”")).to_be_visible()
        expect(again.locator("input:checked")).to_have_value("term:L")

"""Sharing out points, by keyboard on a phone and without scripts."""

import pytest
from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.test_accessibility import faults_of

STUDY = "format: 1\ntitle: Points\nevents: [{id: KICK, label: A kick, masses: {}}]"


@pytest.fixture
def link(lead):
    steps.upload(lead, STUDY)
    steps.add_seat(lead, "Driller")
    return steps.link_for(lead, "Driller")


def test_the_bar_and_the_words_follow_the_points(link, new_page):
    expert = new_page(link, width=375)
    steps.give_profile(expert, "Engineer", 10, "Master")
    left, occurs = expert.locator("[data-left]"), expert.get_by_label("It occurs")
    expect(left).to_have_text("–")
    expert.get_by_label("I can't judge this").check()
    occurs.press_sequentially("30")
    expert.keyboard.press("Tab")
    expert.keyboard.type("80")
    expect(left).to_have_text("10 too many")
    expect(expert.locator(".fault")).to_have_text("That is 110 points, and you have 100. Take 10 away.")
    expert.get_by_label("It does not occur").fill("45,5")
    expect(expert.locator(".mass-bar .unknown")).to_have_attribute("width", "24.5%")
    expect(expert.locator(".said-back")).to_contain_text("no less than 30%, and no more than 54.5%")
    assert faults_of(expert) == []
    expert.reload()
    expect(left).to_have_text("24.5")
    expert.get_by_label("I can't judge this").check()
    expect(occurs).to_have_value("")
    steps.submit(expert)
    expect(expert.get_by_text("Cannot judge")).to_be_visible()


def test_without_scripts(link, new_page):
    expert = new_page(link, java_script_enabled=False)
    steps.give_profile(expert, "Engineer", 10, "Master")
    expert.get_by_label("It occurs").fill("20")
    expert.get_by_label("It does not occur").fill("70")
    steps.submit(expert)
    expect(expert.get_by_text("It occurs 20, it does not 70, I don't know 10")).to_be_visible()

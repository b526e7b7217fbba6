"""An expert on a phone gives quantiles over a bad line."""

from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.steps import follow, press
from tests.browser.test_accessibility import faults_of

STUDY = """
format: 1
title: A calibrated panel
method:
  weighting: calibration
  calibration: {questions: [{id: Q1, label: Hours of the last shutdown, answer: 31}]}
events: [{id: A, ratings: {}}]
"""
FIELDS = ("Low value", "Best guess", "High value")


def test_neither_a_dropped_connection_nor_a_fault_loses_a_number(lead, new_page):
    steps.upload(lead, STUDY)
    steps.add_seat(lead, "The planner")
    expert = new_page(steps.link_for(lead, "The planner"), width=375)
    press(expert, "Start")
    expert.wait_for_url("**/profile/")
    expert.goto(expert.url.replace("/profile/", "/calibration/"))
    for label, value in zip(FIELDS, ("10", "25", "6"), strict=True):
        expert.get_by_label(label).fill(value)

    expert.context.set_offline(True)
    press(expert, "Submit my estimates")
    expect(expert.get_by_role("alert")).to_contain_text("the server cannot be reached")
    expert.context.set_offline(False)
    expert.reload()
    press(expert, "Submit my estimates")
    expect(expert.get_by_text("This must be above your best guess.")).to_be_visible()
    assert faults_of(expert) == []
    expert.get_by_label("High value").fill("60")
    press(expert, "Submit my estimates")
    expert.wait_for_url("**/profile/")
    assert expert.evaluate("localStorage.length") == 0

    follow(lead, "Calibration questions")
    follow(lead, "Hours of the last shutdown")
    expect(lead.get_by_role("row", name="The planner").get_by_role("cell")).to_contain_text(["10", "25", "60"])
    assert faults_of(lead) == []

"""From an expert's belief masses to a changed posterior and risk profile."""

from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.steps import follow, open_tab

STUDY = """
format: 1
title: Wet cellar
timeline: {step: 24, steps: 10}
events:
  - {id: PIPE, label: Pipe bursts, masses: {}, over: 240}
  - {id: RAIN, label: Rain gets in, probability: 0.1}
gates:
  - {id: WET, label: Cellar is wet, type: or, inputs: [PIPE, RAIN], limits: {tolerable: 0.25}}
scenarios:
  - {id: found-wet, observed: [WET]}
"""


def share_out(expert, occurs, does_not):
    expert.get_by_label("It occurs").fill(str(occurs))
    expert.get_by_label("It does not occur").fill(str(does_not))
    steps.submit(expert)


def test_masses_move_the_posterior_and_the_risk_profile(lead, new_page):
    steps.upload(lead, STUDY)
    steps.add_seat(lead, "Maintenance")
    expert = new_page(steps.link_for(lead, "Maintenance"), width=375)
    open_tab(lead, "Dashboard")
    scenarios = lead.context.new_page()
    scenarios.goto(f"{lead.url}scenarios/")
    posterior = scenarios.get_by_role("row", name="Pipe bursts").locator("[data-after]").last
    profile = lead.locator("[data-profile=WET]")

    # Belief 0.2 and plausibility 0.4 make the point 0.3. The cellar is then wet with 1 − 0.7 × 0.9 = 0.37, and passes
    # 0.25 on day 6, when 0.7 ** (6 / 10) first falls below 0.75 / 0.9.
    steps.give_profile(expert, "Engineer", 10, "Master")
    share_out(expert, 20, 60)
    expect(profile.locator("[data-last]")).to_have_text("0.370")
    expect(profile.locator("[data-crossing=tolerable]")).to_contain_text("6 days")
    expect(posterior).to_have_text(f"{0.3 / 0.37:.3f}")

    follow(expert, "Change my answers")
    share_out(expert, 5, 85)
    expect(profile.locator("[data-last]")).to_have_text("0.190")
    expect(profile.locator("[data-crossing=tolerable]")).not_to_contain_text("6 days")
    expect(posterior).to_have_text(f"{0.1 / 0.19:.3f}")

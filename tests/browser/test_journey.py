"""From a file with nothing rated to results that follow the panel's answers."""

import csv
import re

import pytest
from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.steps import follow, headline, open_study, open_tab, press, question, rate

STUDY = """
format: 1
title: Tank overflow
events:
  - {id: ALARM, label: Alarm is missed, ratings: {}}
  - {id: VALVE, label: Valve sticks, ratings: {}}
  - {id: GAUGE, label: Gauge fails, probability: 0.1}
gates:
  - {id: UNSEEN, type: and, inputs: [GAUGE, ALARM]}
  - {id: TOP, label: Tank overflows, type: or, inputs: [UNSEEN, VALVE]}
"""


def overflow(alarm, valve):
    """The top event from two possibilities, worked without the engine."""
    alarm, valve = (10 ** -(2.301 * ((1 - m) / m) ** (1 / 3)) for m in (alarm, valve))
    return 1 - (1 - 0.1 * alarm) * (1 - valve)


def test_the_dashboard_follows_the_ratings(lead, new_page, mailbox):
    steps.upload(lead, STUDY)
    expect(lead.get_by_text("2 events await ratings")).to_be_visible()
    open_tab(lead, "Method")
    lead.get_by_label("Weighting").select_option("profile")
    press(lead, "Save")
    open_tab(lead, "Panel")
    steps.add_seat(lead, "Operations")
    steps.add_seat(lead, "Maintenance", "maintenance@example.org")
    follow(lead, "Preview the form")
    expect(question(lead, "Valve sticks")).to_contain_text("1 in 200")
    open_tab(lead, "Panel")
    copied = steps.link_for(lead, "Operations")
    mails = len(mailbox.messages)
    press(lead, "Email 1 invitation")
    mailed = re.search(r"http://\S+", mailbox.wait_for_message(mails + 1).get_content())[0]
    open_tab(lead, "Dashboard")
    expect(lead.get_by_text("Operations (E1), who has not submitted")).to_be_visible()

    # From here the lead's page is never reloaded.
    first = new_page(copied, width=375)
    steps.give_profile(first, "Engineer", 22, "Master")
    rate(first, "Alarm is missed", "High")
    rate(first, "Valve sticks", "Low")
    question(first, "Valve sticks").get_by_label("Why?").fill("It is stroked <b>monthly</b>.")
    expect(first.locator(".progress-bar")).to_contain_text(re.compile(r"2 of 2\s+Saved"))
    first.reload()
    expect(question(first, "Valve sticks").get_by_label("Why?")).to_have_value("It is stroked <b>monthly</b>.")
    steps.submit(first)
    assert f"{overflow(0.8, 0.2):.2e}" == "3.77e-03"
    expect(headline(lead, "TOP")).to_have_text("3.77 × 10⁻³")
    expect(lead.get_by_text("These results await Maintenance (E2)")).to_be_visible()

    second = new_page(mailed)
    steps.give_profile(second, "Technician", 8, "HND")
    rate(second, "Alarm is missed", "I can't judge this")
    rate(second, "Valve sticks", "High")
    steps.submit(second)
    # The profiles score 3 + 4 + 4 and 2 + 2 + 2.
    assert f"{overflow(0.8, (11 * 0.2 + 6 * 0.8) / 17):.2e}" == "6.10e-03"
    expect(headline(lead, "TOP")).to_have_text("6.10 × 10⁻³")
    expect(lead.locator(".run-line")).to_contain_text(re.compile(r"2 of 2 experts\s+Up to date"))

    open_tab(lead, "Panel")
    follow(lead, "Maintenance (E2)")
    lead.get_by_label("Years of experience").fill("31")
    press(lead, "Save")
    open_tab(lead, "Dashboard")
    corrected = overflow(0.8, (11 * 0.2 + 9 * 0.8) / 20)
    assert f"{corrected:.2e}" == "7.56e-03"
    expect(headline(lead, "TOP")).to_have_text("7.56 × 10⁻³")

    lead.get_by_text("Export", exact=True).click()
    with lead.expect_download() as download:
        lead.get_by_role("link", name="Outcomes CSV").click()
    (row,) = csv.DictReader(download.value.path().read_text(encoding="utf-8-sig").splitlines())
    assert float(row["point"]) == pytest.approx(corrected, rel=1e-12)

    follow(lead, "Valve sticks")
    expect(lead.get_by_role("row", name="Operations")).to_contain_text("It is stroked <b>monthly</b>.")
    expect(lead.get_by_role("row", name="Operations")).to_contain_text("55.0%")


def test_a_faulty_file_shows_each_problem_with_its_line(lead):
    steps.upload(lead, STUDY.replace("0.1", "1.5").replace("[UNSEEN, VALVE]", "[UNSEEN, VALVES]"))
    problems = lead.get_by_role("alert").get_by_role("listitem")
    expect(problems).to_have_text([re.compile(r"Line 7:.*GAUGE.*1\.5"), re.compile(r"Line 10:.*Did you mean VALVE\?")])


def test_the_chosen_measure_outlives_a_new_run(lead):
    open_study(lead, "Xinda crude oil pipeline leak")
    lead.get_by_label("Importance measure").select_option("birnbaum")
    expect(lead.get_by_text("P₁ − P₀")).to_be_visible()
    other_window = lead.context.new_page()
    other_window.goto(lead.url)
    press(other_window, "Analyse")
    expect(lead.locator(".run-line")).to_contain_text("Run 2")
    expect(lead.get_by_label("Importance measure")).to_have_value("birnbaum")

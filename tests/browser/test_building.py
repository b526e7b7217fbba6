"""Whole studies built from nothing, by forms alone, give the figures of the same studies as files."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.steps import follow, open_tab, press
from tests.engine.worked_cases import CASES, flattened


def start(lead, title, kind):
    follow(lead, "New study")
    lead.get_by_label("Title").fill(title)
    lead.get_by_role("radio", name=re.compile(f"^{kind}")).check()
    press(lead, "Start building")


def fill(lead, then="Save", **values):
    """Fill in the side panel by its labels, with _ for a space, and press one of its buttons."""
    panel = lead.locator("#editor")
    for words, value in values.items():
        control = panel.get_by_label(re.compile(rf"^\s*{words.replace('_', ' ')}( \(.\))?$")).first
        if control.evaluate("control => control.tagName") == "SELECT":
            control.select_option(value)
        else:
            control.set_checked(value) if isinstance(value, bool) else control.fill(str(value))
    with lead.expect_navigation():
        press(panel, then)
    assert panel.get_by_role("alert").count() == 0, panel.inner_text()


def select(lead, name):
    row = lead.locator("#elements tbody th").filter(has=lead.get_by_text(name, exact=True))
    with lead.expect_navigation():
        row.get_by_role("link").click()


def add(lead, what):
    lead.get_by_text("Add", exact=True).click()
    with lead.expect_navigation():
        follow(lead, what)


def factors(lower, upper):
    return {"Uncertainty": "Error factors", "Lower_factor": lower, "Upper_factor": upper}


def probability(value):
    return {"Its_value": "A probability", "Most_likely_value": value}


def frequency(value):
    return {"Its_value": "A frequency", "Most_likely_value": value}


def yearly_tested(rate):
    interval = {"Test_interval": 1, "Unit_of_the_test_interval": "years"}
    return {"Its_value": "A failure rate, with proof tests", "Failure_rate": rate, **interval}


def in_range(low, its_value="Experts rate it, in a range"):
    return {"Its_value": its_value, "Range_from": low, "Range_to": 1}


RATED = {"Its_value": "Experts rate it"}


def have_rated(lead, new_page, panel):
    open_tab(lead, "Method")
    lead.get_by_label("Pooling").select_option("similarity")
    press(lead, "Save")
    open_tab(lead, "Panel")
    for profile, answers in panel.items():
        steps.add_seat(lead, profile[0])
        expert = new_page(steps.link_for(lead, profile[0]))
        steps.give_profile(expert, *profile)
        for label, answer in answers.items():
            choice, *details = [answer] if isinstance(answer, str) else answer
            steps.rate(expert, label, choice)
            controls = steps.question(expert, label).locator(".answer-detail:visible :is(input, select)").all()
            for control, detail in zip(controls, details, strict=True):
                control.fill(detail) if choice == "Give a number" else control.select_option(detail)
        steps.submit(expert)
        expert.close()


def expect_figures(lead, case, experts):
    open_tab(lead, "Dashboard")
    expect(lead.locator(".run-line")).to_contain_text(re.compile(rf"{experts} of {experts} experts\s+Up to date"))
    lead.get_by_text("Export", exact=True).click()
    with lead.expect_download() as download:
        lead.get_by_role("link", name="All results").click()
    results = flattened(json.loads(download.value.path().read_text()))
    expected = flattened(json.loads(next(CASES.glob(f"*/{case}.expected.json")).read_text()))
    assert len(expected) > 50
    for place, value in expected.items():
        assert results[place] == (pytest.approx(value, rel=1e-6, abs=1e-15) if type(value) is float else value), place


def test_the_tank_study(lead, new_page):
    start(lead, "Tank overfill, by forms", "Event tree")
    fill(lead, Label="Tank is filled", Id="FILL", **frequency(12))
    select(lead, "TREE")
    fill(lead, "Add a barrier", Id="filling")
    fill(lead, Barrier="new gate", Label="Tank overflows")
    fill(lead, "Add a new event", Id="SPILL", It_occurs_when="and")
    fill(lead, Label="Gauge sticks", Id="GAUGE", **yearly_tested("2e-6"))
    fill(lead, "Add a new event")
    fill(lead, Label="Alarm is missed", Id="ALARM", **RATED)
    select(lead, "filling")
    fill(lead, "Add a barrier")
    fill(lead, Label="Vapour ignites", **{"Tank_overflows:_no": False})
    fill(lead, Id="IGN", **probability("1.5%"), **factors(5, 2))
    for made, name in (("O1", "SAFE"), ("O2", "POOL"), ("O3", "FIRE")):
        select(lead, made)
        fill(lead, Id=name)
    add(lead, "A group of outcomes")
    fill(lead, Id="release", POOL=True, FIRE=True)
    expect(lead.locator(".needs li")).to_have_text(["1 event awaits ratings from the panel."])
    panel = {
        ("Engineer", 22, "Master"): {"Alarm is missed": "Fairly low"},
        ("Technician", 8, "HND"): {"Alarm is missed": "Medium"},
    }
    have_rated(lead, new_page, panel)
    expect_figures(lead, "tank-overfill", experts=2)


def add_threat(lead, name, cause, *barriers):
    select(lead, "RELEASE")
    fill(lead, "Add a threat")
    fill(lead, "Start with a new event", Id=name)
    fill(lead, **cause)
    for barrier in barriers:
        fill(lead, "Add a new event")
        fill(lead, **barrier)


def test_the_gas_release(lead, new_page):
    start(lead, "Gas release, by forms", "Bow-tie with threats")
    fill(lead, Id="RELEASE", Label="Gas is released", Acceptable_up_to=0.001, Tolerable_up_to=0.01)
    rated_frequency = in_range("1e-4", "Experts rate its frequency")
    add_threat(lead, "CORROSION", {"Id": "THINNING", **rated_frequency}, {"Id": "INSPECTION", **in_range(0.01)})
    deck = {"Id": "DECK", **probability(0.1), "Uncertainty": "shape", "Lowest": 0.05, "Highest": 0.2}
    add_threat(lead, "IMPACT", {"Id": "DROP", **rated_frequency}, deck)
    add_threat(
        lead, "MAINTENANCE", {"Id": "OPENING", **frequency(6)}, {"Id": "ISOLATION", **RATED}, {"Id": "TEST", **RATED}
    )
    relief = {"Id": "RELIEF", **probability(0.01), **factors(3, 3)}
    add_threat(lead, "OVERPRESSURE", {"Id": "BLOCKED", **frequency(0.2), **factors(2, 2)}, relief)
    fill(lead, "Add a new gate")
    fill(lead, "Add a new event", Id="NO-TRIP")
    fill(lead, Id="SWITCH", **yearly_tested("2e-6"))
    fill(lead, "Add a new event")
    fill(lead, Id="LOGIC", **yearly_tested("5e-7"), **factors(3, 3))
    select(lead, "RELEASE")
    fill(lead, "Add a barrier")
    fill(lead, Barrier="new gate", Label="No shutdown")
    fill(lead, "Add a new event", Add_one_that_exists="LOGIC", Tolerable_up_to=0.1)
    fill(lead, Id="DETECTOR", **probability(0.05), **factors(2, 2))
    select(lead, "RELEASE")
    fill(lead, "Add a barrier")
    fill(lead, Label="Ignition")
    fill(lead, Label="", **in_range(0.01))
    for made, name in (("O1", "SMALL"), ("O3", "FLASH"), ("O2", "CLOUD"), ("O4", "JET")):
        select(lead, made)
        fill(lead, Id=name, **({"Acceptable_up_to": "1e-6", "Tolerable_up_to": "1e-4"} if name == "JET" else {}))
    add(lead, "A group of outcomes")
    fill(lead, Id="ignited", FLASH=True, JET=True, Acceptable_up_to="2.5e-4", Tolerable_up_to="5e-3")

    events = ("THINNING", "DROP", "INSPECTION", "ISOLATION", "TEST", "IGNITION")
    low, high, number = "Fairly low", "Fairly high", "Give a number"
    answers = {
        ("Engineer", 24, "Master"): ("Medium", "Low", low, high, "High", low),
        ("Technician", 31, "HND"): (high, low, "Medium", "Medium", high, low),
        ("Senior academic", 18, "PhD"): ((number, "0.003", "0.01", "0.05"), "Low", high, high, "High", "Medium"),
        ("Worker", 4, "School"): (
            "I can't judge this",
            "Medium",
            (number, "5%", "1 in 10", "0.3"),
            low,
            "Very high",
            ("Between two terms", "Low", "Medium"),
        ),
    }
    have_rated(lead, new_page, {profile: dict(zip(events, own, strict=True)) for profile, own in answers.items()})
    expect_figures(lead, "gas-release", experts=4)

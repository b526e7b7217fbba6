"""Mending in one click what a verdict leaves out."""

import json

import pytest

from studies import queueing
from studies.models import Role
from tests.editor import Panel, stored
from tests.markup import Markup, real_browser, words_on
from tests.people import browser_of, create, url, work
from tests.presentation.test_left_out import leak


def analysed(file, lead):
    study = create(file, lead)
    queueing.start(study, lead)
    work()
    return study


def button(browser, study, label, route="studies:dashboard"):
    return Markup(browser.get(url(route, study))).press(label)


def verdict_now():
    [run] = work()
    return json.loads(run.results)["verdict"]


def paths(study):
    return {one.get("label"): one["path"] for one in stored(study, "T")["outcomes"]}


def test_one_click_adds_the_outcomes_once_analyses_and_can_be_undone(lead):
    study, browser = analysed(leak(), lead), real_browser(lead)
    before, press = stored(study), button(browser, study, "Add the 2 missing outcomes and analyse")
    other_tab = button(browser, study, "Add the 2")
    assert "give them a severity or limits" in words_on(press.by(browser))
    press.by(browser)
    assert "No outcome was added" in words_on(other_tab.by(browser))
    assert paths(study) == {
        "Fire": ["OPEN", "SPARK"],
        "Valve <b>open</b>: no": ["not OPEN"],
        "Valve <b>open</b>: yes → SPARK: no": ["OPEN", "not SPARK"],
    }
    assert (study.revision_number, study.runs.count()) == (2, 2)
    assert verdict_now() == {"overall": "acceptable", "complete": True}
    button(browser, study, "Undo", "studies:model").by(browser)
    assert stored(study) == before


def test_it_works_on_the_current_revision(lead, lead_browser):
    study = analysed(leak(), lead)
    press = button(lead_browser, study, "Add the 2")
    Panel(lead_browser, study, id="SPARK").save(id="IGN")
    press.by(lead_browser)
    assert list(paths(study).values()) == [["OPEN", "IGN"], ["not OPEN"], ["OPEN", "not IGN"]]


def test_the_model_page_says_it_before_a_run_and_mends_it_without_one(lead, lead_browser):
    study = create(leak("per km-year", severity="major"), lead)
    page = words_on(lead_browser.get(url("studies:model", study)))
    assert "“Leaking” has no outcome for: Valve <b>open</b>: no Valve <b>open</b>: yes → SPARK: no" in page
    assert "“Fire” is not on the risk matrix. A frequency per km-year does not convert" in page
    button(lead_browser, study, "Add the 2", "studies:model").by(lead_browser)
    page = button(lead_browser, study, "Use these bands", "studies:model").by(lead_browser, confirmed="on")
    assert ("cannot be fully judged" in page.text, study.runs.count()) == (False, 0)


def test_a_run_that_the_model_has_outgrown_offers_only_a_new_one(lead, lead_browser):
    study = analysed(leak(), lead)
    button(lead_browser, study, "Add the 2", "studies:model").by(lead_browser)
    assert "missing outcome" not in lead_browser.get(study.get_absolute_url()).text
    button(lead_browser, study, "Analyse again").by(lead_browser)
    assert verdict_now()["complete"]


def test_the_matrix_takes_the_outcomes_unit_only_once_confirmed_for_the_revision_shown(lead, lead_browser):
    study = analysed(leak("per km-year", severity="catastrophic"), lead)
    stale = button(lead_browser, study, "Use these bands")
    assert "until you tick" in words_on(stale.by(lead_browser))
    button(lead_browser, study, "Add the 2", "studies:model").by(lead_browser)
    assert "The risk matrix stays" in words_on(stale.by(lead_browser, confirmed="on"))
    assert "risk_matrix" not in stored(study)
    button(lead_browser, study, "Use these bands").by(lead_browser, confirmed="on")
    assert stored(study)["risk_matrix"]["unit"] == "per km-year"
    # A catastrophe at 3e-5 is rare, which the default matrix tolerates.
    assert verdict_now() == {"overall": "tolerable", "complete": True}


@pytest.mark.parametrize(("others", "unit"), [({}, None), ({"severity": "minor"}, "per year")])
def test_the_bands_become_probabilities_only_if_all_classed_outcomes_are(lead, lead_browser, others, unit):
    file = leak(**others)
    file["events"].append({"id": "DROP", "probability": 0.01})
    dent = {"id": "DENT", "path": [], "severity": "minor"}
    file["event_trees"].append({"id": "LIFT", "initiator": "DROP", "outcomes": [dent]})
    study = create(file, lead)
    page = lead_browser.get(url("studies:model", study)).text
    assert ("The same bands apply as a probability" in page, "Edit “DENT”" in page) == (not others, bool(others))
    lead_browser.post(url("studies:matrix-unit", study), {"based_on": 1, "confirmed": "on"})
    assert stored(study).get("risk_matrix", {"unit": "per year"}).get("unit") == unit


def test_a_tree_that_would_be_too_large_is_left_as_it_is(lead, lead_browser):
    file = leak()
    file["events"] += [{"id": f"B{n}", "probability": 0.5} for n in range(1030)]
    file["event_trees"][0]["outcomes"][0]["path"] = [f"B{n}" for n in range(1030)]
    study = create(file, lead)
    assert "would have too many outcomes" in lead_browser.get(url("studies:model", study)).text
    lead_browser.post(url("studies:add-outcomes", study))
    assert len(paths(study)) == 1


@pytest.mark.parametrize("route", ["studies:dashboard", "studies:model"])
def test_a_reviewer_reads_it_without_a_button(lead, outsider, route):
    study = analysed(leak("per km-year", severity="major"), lead)
    study.memberships.create(user=outsider, role=Role.REVIEWER)
    page = browser_of(outsider).get(url(route, study))
    assert "has no outcome for" in page.text
    assert not [one for one in Markup(page).presses if "/model/m" in one.action]

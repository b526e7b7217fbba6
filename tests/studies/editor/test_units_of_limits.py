"""Limits keep their meaning when an edit changes the unit of their result."""

import pytest

from engine.formats.tables.reading import Upload
from studies.imports import tables
from tests.editor import Panel, needs_on, stored
from tests.markup import words_on
from tests.people import create, url

HOURLY = {"acceptable": 1e-8, "tolerable": 1e-6}
YEARLY = {"acceptable": 8.76e-5, "tolerable": 8.76e-3}


@pytest.fixture
def study(lead):
    events = [
        {"id": "SURGE", "frequency": 1e-6, "unit": "per hour"},
        {"id": "IMPACT", "frequency": 0.01, "unit": "per year"},
        {"id": "IGN", "probability": 0.1},
    ]
    outcomes = [{"id": "FIRE", "path": ["IGN"], "limits": HOURLY}, {"id": "POOL", "path": ["not IGN"]}]
    trees = [
        {"id": "LEAK", "threats": [{"id": "T1", "initiator": "SURGE"}], "outcomes": outcomes, "limits": HOURLY},
        {"id": "CRASH", "initiator": "IMPACT", "outcomes": [{"id": "DENT", "path": []}]},
    ]
    groups = [{"id": "HARM", "outcomes": ["FIRE"], "limits": HOURLY}]
    return create({"format": 1, "events": events, "event_trees": trees, "groups": groups}, lead)


def limits(study):
    return [stored(study, name)["limits"] for name in ("LEAK", "FIRE", "HARM")]


def model_page(browser, study):
    return browser.get(url("studies:model", study))


def test_a_yearly_threat_converts_hourly_limits_and_its_deletion_converts_them_back(study, lead_browser):
    assert "They count per hour." in Panel(lead_browser, study, id="LEAK").text
    Panel(lead_browser, study, id="LEAK", new="threats").save(id="T2", initiator="IMPACT")
    assert limits(study) == [YEARLY] * 3
    page = model_page(lead_browser, study)
    assert "“LEAK”, “FIRE” and “HARM” counted per hour. They are converted, and now count per year." in words_on(page)
    assert needs_on(page) == []
    Panel(lead_browser, study, id="T2", delete="").save()
    assert limits(study) == [HOURLY] * 3


def test_an_initiators_new_unit_of_time_converts_them_and_a_new_spelling_does_not(study, lead_browser):
    Panel(lead_browser, study, id="SURGE").save(unit="1/h")
    assert limits(study) == [HOURLY] * 3
    Panel(lead_browser, study, id="SURGE").save(unit="/wk")
    assert limits(study) == [{"acceptable": 1.68e-6, "tolerable": 1.68e-4}] * 3


def test_a_unit_that_does_not_convert_is_asked_about(study, lead_browser):
    form = Panel(lead_browser, study, id="SURGE")
    assert "the same numbers count per lift" in form.send(unit="per lift")["keep_limits"]
    assert stored(study, "SURGE")["unit"] == "per hour"
    form.save(keep_limits="on")
    assert (stored(study, "SURGE")["unit"], limits(study)) == ("per lift", [HOURLY] * 3)


def test_limits_that_are_typed_as_their_unit_changes_are_asked_about(study, lead_browser):
    form = Panel(lead_browser, study, id="HARM")
    assert "the same numbers count per year" in form.send(outcomes=["FIRE", "DENT"], tolerable="0.5")["keep_limits"]
    form.save(keep_limits="on")
    assert stored(study, "HARM")["limits"] == HOURLY | {"tolerable": 0.5}


def test_a_lead_is_told_the_unit_when_a_result_that_had_none_is_started_again(study, lead_browser):
    Panel(lead_browser, study, id="SURGE", delete="").save()
    Panel(lead_browser, study, id="T1").save(initiator="IMPACT")
    assert "“HARM” now count per year. Check that they are meant so." in words_on(model_page(lead_browser, study))


def test_limits_are_not_merged_with_another_leads_change_of_their_unit(study, lead_browser):
    slow = Panel(lead_browser, study, id="POOL")
    Panel(lead_browser, study, id="SURGE").save(unit="per year")
    assert "the limits of “POOL” would change their unit" in slow.send(tolerable="1e-6")["__all__"]


def test_a_change_of_unit_is_not_undone_under_later_limits(study, lead_browser):
    Panel(lead_browser, study, id="SURGE").save(unit="per year")
    Panel(lead_browser, study, id="POOL").save(tolerable="0.1")
    page = lead_browser.post(url("studies:undo", study, 2), follow=True)
    assert "the limits of “POOL” would change their unit" in words_on(page)
    assert stored(study, "SURGE")["unit"] == "per year"


def test_a_table_converts_them_and_its_preview_says_so(study, lead):
    upload = Upload("events", b"Id,Frequency,Unit\nSURGE,0.02,per year")
    [warning] = tables.preview(study, upload, lead).warnings
    assert "They are converted, and now count per year." in warning
    tables.apply(study, upload, lead, "a table", if_tag=None)
    assert limits(study) == [YEARLY] * 3

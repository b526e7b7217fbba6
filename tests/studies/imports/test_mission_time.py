"""The mission time of an Open-PSA model, in the pages and the API."""

import html
import re

import elicitree
from studies import files
from studies.models import Study
from tests.formats.open_psa.models import event, model, parameter, tag, use
from tests.people import browser_of, upload, url

MODEL = model(event("A", tag("exponential", 1e-5, "<system-mission-time/>")))


def sent(typed, content=MODEL):
    return upload(content, "model.xml") | {"mission_time": typed}


def state_of(study):
    """The event's mission time, and the warnings that a run gives."""
    study.refresh_from_db()
    document = files.current_file(study)
    return document["events"][0]["mission_time"], [one["code"] for one in elicitree.analyse(document)["warnings"]]


def test_a_new_study_takes_the_mission_time(lead_browser):
    page = lead_browser.post(url("studies:new"), sent("3 days"), follow=True)
    assert "The mission time is 72 hours, as given" in page.text
    assert state_of(Study.objects.get()) == (72, [])


def test_what_was_typed_outlives_an_error(lead_browser):
    page = lead_browser.post(url("studies:new"), sent("a while"))
    assert "“a while” is not a mission time" in page.text
    assert 'value="a while"' in page.text

    page = lead_browser.post(url("studies:new"), sent("24 h", b"<opsa-mef>"))
    assert "not well-formed" in page.text
    assert 'value="24 h"' in page.text
    assert not Study.objects.exists()


def assumed(lead_browser):
    lead_browser.post(url("studies:new"), sent(""))
    study = Study.objects.get()
    assert state_of(study) == (8760, ["assumed-mission-time"])
    return study


def test_a_replacement_with_the_time_ends_the_warning(lead_browser):
    study = assumed(lead_browser)
    preview = lead_browser.post(address := url("studies:replace", study.pk), sent("24"))
    assert "The mission time is 24 hours, as given" in preview.text
    hidden = re.findall(r'name="(previewed|tag|file_name)" value="([^"]*)"', preview.text)
    lead_browser.post(address, {name: html.unescape(value) for name, value in hidden})
    assert state_of(study) == (24, [])


def test_the_lead_confirms_the_times(lead_browser):
    study = assumed(lead_browser)
    address = url("studies:replace", study.pk)
    assert "read without a mission time" in lead_browser.get(address).text
    assert lead_browser.post(address, {"confirm_assumed": "x"}).status_code == 400
    assert "changed while you were looking" in lead_browser.post(address, {"confirm_assumed": 99}, follow=True).text
    assert state_of(study) == (8760, ["assumed-mission-time"])

    lead_browser.post(address, {"confirm_assumed": study.revision_number})
    assert state_of(study) == (8760, [])
    assert "read without a mission time" not in lead_browser.get(address).text


def test_a_reviewer_cannot_confirm(reviewer, study):
    confirming = {"confirm_assumed": study.revision_number}
    assert browser_of(reviewer).post(url("studies:replace", study.pk), confirming).status_code == 403


def test_the_api_takes_the_mission_time(lead_script):
    refusal = lead_script.post(f"{url('api:studies')}?mission_time=0", MODEL, content_type="application/xml")
    assert (refusal.status_code, "too short for a mission" in refusal.text) == (400, True)

    reply = lead_script.post(url("api:studies"), MODEL, content_type="application/xml")
    assert "taken as 8760 hours" in reply.json()["notes"][0]
    study = Study.objects.get()
    assert state_of(study) == (8760, ["assumed-mission-time"])

    address = f"{url('api:file', study.pk)}?mission_time=1+week"
    assert lead_script.put(address, MODEL, content_type="application/xml").status_code == 200
    assert state_of(study) == (168, [])


def test_the_lead_sees_a_doubt_about_units_and_confirms_it(lead_browser):
    rate = parameter("yearly", 0.1, unit="years-1")
    content = model(event("A", tag("exponential", tag("div", use("yearly"), 8760.0), 24.0)), rate)
    lead_browser.post(url("studies:new"), sent("", content))
    study = Study.objects.get()
    assert state_of(study)[1] == ["assumed-units"]
    assert "a number without a unit meets one in years" in lead_browser.get(url("studies:replace", study.pk)).text

    lead_browser.post(url("studies:replace", study.pk), {"confirm_assumed": study.revision_number})
    assert state_of(study)[1] == []

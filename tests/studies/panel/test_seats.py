import re

from django.test.client import BOUNDARY, encode_multipart

from studies import files
from tests.people import create, tank, url


def test_saving_a_name_keeps_a_profile_given_while_the_page_was_open(study, lead_browser, expert):
    address = url("studies:seat", study, 2)
    shown = re.findall(r'name="(initial-\w+)"(?: value="(.*?)")?', lead_browser.get(address).text)
    expert.give_profile()
    lead_browser.post(address, dict(shown) | {"name": "Operations", "title": "", "years": "", "education": ""})
    seat = study.panel.seats.get(number=2)
    assert (seat.name, seat.title, seat.years) == ("Operations", "Engineer", 12)


def test_one_address_gets_one_seat(study, lead_browser):
    lead_browser.post(url("studies:panel", study), {"email": "operations@example.org"})
    again = lead_browser.post(url("studies:panel", study), {"email": "Operations@example.org"})
    assert "has this address already" in again.text
    assert study.panel.seats.count() == 3


def test_a_profile_given_before_rating_changes_the_files_tag(study, expert):
    before = files.version_tag(study)
    expert.give_profile()
    study.panel.refresh_from_db()
    assert files.version_tag(study) != before


def test_the_api_pairs_each_experts_id_with_their_code(lead, lead_script):
    study = create(tank(experts=[{"id": "E1", "title": "Worker", "years": 1, "education": "HND"}, {"id": "ops"}]), lead)
    assert lead_script.get(url("api:experts", study)).json()["results"] == [
        {
            "id": "E1",
            "code": "E1",
            "name": "",
            "answered": True,
            "events_answered": 2,
            "unsubmitted": 0,
            "awaited": False,
        },
        {
            "id": "ops",
            "code": "E2",
            "name": "",
            "answered": False,
            "events_answered": 0,
            "unsubmitted": 0,
            "awaited": True,
        },
    ]


def test_a_form_is_read_as_utf8_whatever_it_declares(study, lead_browser):
    body = encode_multipart(BOUNDARY, {"name": "+2AA-"})
    kind = f"multipart/form-data; boundary={BOUNDARY}; charset=utf-7"
    lead_browser.generic("POST", url("studies:panel", study), body, kind)
    assert study.panel.seats.last().name == "+2AA-"


def test_an_automatic_run_says_what_started_it(study, lead_browser, expert):
    expert.rate("H", "L")
    assert "When E2 submitted" in lead_browser.get(url("studies:runs", study)).text


def test_both_sides_are_told_of_a_change_that_is_not_submitted(study, lead_browser, expert):
    expert.rate("H", "L")
    expert.save(0, choice="term:VL")
    assert "Your submitted answers count until" in expert.get(expert.at("questions")).text
    assert "Has reopened 1 answer" in lead_browser.get(url("studies:panel", study)).text

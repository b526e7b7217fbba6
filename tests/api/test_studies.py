"""Studies, their files and invitations."""

import json

import pytest
from django.test import Client

from accounts.models import User
from engine.study import limits
from studies.models import Study
from tests.people import create, ratings_in, script_of, tank, tank_rated, url, work

JSON = "application/json"


def places(reply):
    return reply.status_code, [(error["code"], error["where"]) for error in reply.json()["errors"]]


def test_a_study_is_created_from_json(lead_script, settings):
    reply = lead_script.post(url("api:studies"), tank(), JSON)
    study = Study.objects.get()
    assert reply.status_code == 201
    assert reply.json()["id"] == str(study.pk)
    assert reply.json()["url"] == f"{settings.PUBLIC_URL}/studies/{study.pk}/"
    assert lead_script.get(url("api:file", study)).json()["events"] == tank()["events"]


@pytest.mark.parametrize("content_type", ["application/yaml", "application/x-www-form-urlencoded", "text/plain"])
def test_yaml_is_read_whatever_it_is_said_to_be_and_ids_stay_as_typed(lead_script, content_type):
    reply = lead_script.post(url("api:studies"), "format: 1\nevents: [{id: 1.10, probability: 1e-3}]", content_type)
    file = lead_script.get(url("api:file", reply.json()["id"])).json()
    assert file["events"] == [{"id": "1.10", "probability": 0.001}]


@pytest.mark.parametrize("content_type", [JSON, "application/yaml", "application/x-www-form-urlencoded"])
def test_a_signed_in_browser_may_post_only_with_its_csrf_token(lead, content_type):
    browser, token = Client(enforce_csrf_checks=True), "a" * 32
    browser.force_login(lead)
    browser.cookies["csrftoken"] = token
    body = json.dumps(tank())
    assert browser.post(url("api:studies"), body, content_type).status_code == 403
    assert browser.post(url("api:studies"), body, content_type, headers={"X-CSRFToken": token}).status_code == 201


def test_not_every_account_may_create_studies(lead_script):
    User.objects.update(may_create_studies=False)
    assert places(lead_script.post(url("api:studies"), tank(), JSON)) == (403, [("permission-denied", "request")])


def test_an_oversized_file_is_refused_by_name(lead_script):
    reply = lead_script.post(url("api:studies"), b" " * (limits.FILE_BYTES + 2**21), JSON)
    assert places(reply) == (413, [("too-large", "file")])


def test_studies_are_paged_newest_first_and_only_for_their_members(lead, lead_script, outsider):
    for number in range(51):
        create({"format": 1, "title": f"Study {number}", "events": [{"id": "A", "probability": 0.1}]}, lead)
    first = lead_script.get(url("api:studies")).json()
    second = lead_script.get(first["next"]).json()
    assert (first["count"], first["previous"], second["next"]) == (51, None, None)
    assert [one["title"] for one in first["results"] + second["results"]] == [f"Study {50 - n}" for n in range(51)]
    assert script_of(outsider).get(url("api:studies")).json()["results"] == []
    assert places(lead_script.get(url("api:studies"), {"page": 3})) == (404, [("not-found", "request")])


def test_a_file_is_replaced_as_a_new_revision_and_a_faulty_one_is_not(study, lead_script):
    reply = lead_script.put(url("api:file", study), tank(title="Renamed"), JSON)
    assert (reply.status_code, reply.json()["title"], reply.json()["revision"]) == (200, "Renamed", 2)
    assert lead_script.put(url("api:file", study), tank(gates=3), JSON).status_code == 400
    assert study.revisions.count() == 2


def test_if_match_refuses_a_file_from_before_a_rating(study, lead_script, expert):
    def put(fetched):
        return lead_script.put(url("api:file", study), fetched.content, JSON, headers={"If-Match": fetched["ETag"]})

    stale = lead_script.get(url("api:file", study))
    expert.rate("H", "H")
    assert places(put(stale)) == (412, [("changed-since", "If-Match")])
    assert put(lead_script.get(url("api:file", study)))["ETag"] == lead_script.get(url("api:file", study))["ETag"]
    assert ratings_in(study)["GAUGE"] == {"E1": "M", "E2": "H"}


def test_an_invitation_is_a_link_to_the_seat_of_that_id(client, lead, lead_script):
    study = create(tank_rated({}, {}, experts=[{"id": "inspector"}]), lead)
    reply = lead_script.post(url("api:invitations", study), {"expert": "inspector", "email": "A@example.org"}, JSON)
    seat = study.panel.seats.get()
    assert (reply.status_code, reply.json()["mailed"], seat.email) == (201, False, "a@example.org")
    assert client.post(reply.json()["url"]).url == url("elicitation:seat", seat)


def test_an_invitation_is_mailed_too_where_mail_works(study, lead_script, mail_server):
    reply = lead_script.post(url("api:invitations", study), {"expert": "E2", "email": "expert@example.org"}, JSON)
    work()
    assert reply.json()["mailed"]
    assert [message.to for message in mail_server] == [["expert@example.org"]]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ('{"expert": "E9"}', [("unknown-expert", "expert")]),
        ('{"email": "nobody"}', [("required", "expert"), ("invalid", "email")]),
        ('{"expert": "E2", "email": "a@example.org\\nBcc: b@example.org"}', [("invalid", "email")]),
        ("[]", [("invalid", "request")]),
        ("null", [("null", "request")]),
        ("{", [("parse-error", "request")]),
    ],
)
def test_a_faulty_invitation_says_where(study, lead_script, body, expected):
    assert places(lead_script.post(url("api:invitations", study), body, JSON)) == (400, expected)

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from studies import revisions
from studies.editions import analysis_of
from tests.people import create, script_of, tank, tank_rated, url, work

RECORD = {"event": "VALVE", "count": 1, "out_of": 40, "prior_weight": 60}


@pytest.fixture
def post(study, lead_script):
    return lambda body: lead_script.post(url("api:records", study), body, "application/json")


def valve(study):
    study.refresh_from_db()
    return revisions.current_model(study).elements["VALVE"]


def test_a_record_is_listed_and_starts_a_run_that_uses_it(study, lead_script, post):
    reply = post(RECORD | {"date": "2025-03-01T14:30Z", "id": 118})
    assert (reply.status_code, reply.json()) == (201, {"added": 1, "known": 0, "revision": 2})
    listed = lead_script.get(url("api:records", study)).json()["results"]
    assert listed == [RECORD | {"date": "2025-03-01T14:30Z", "id": "118", "source": None}]
    assert lead_script.get(url("api:records", study), {"event": "GAUGE"}).json()["count"] == 0
    [run] = work()
    assert analysis_of(run).results["events"]["VALVE"]["point"] == pytest.approx(0.016)


def test_a_retry_changes_nothing_not_even_a_weight_that_was_changed_since(study, post):
    post(RECORD | {"id": "a"})
    post(RECORD | {"id": "b", "prior_weight": 5})
    again = post([RECORD | {"id": "a"}] * 2)
    assert (again.status_code, again.json()) == (200, {"added": 0, "known": 2, "revision": 3})
    other = post(RECORD | {"id": "a", "count": 2})
    assert (other.status_code, other.json()["errors"][0]["code"]) == (409, "id-taken")
    assert (len(valve(study).records), valve(study).prior_weight) == (2, 5)


@pytest.mark.parametrize(
    ("change", "code", "where"),
    [
        ({"event": "VALV"}, "unknown-id", "event"),
        ({"event": "TOP"}, "wrong-kind", "event"),
        ({"event": "GAUGE", "prior_weight": None}, "no-prior-weight", "prior_weight"),
        ({"prior_weight": 61}, "conflict", "prior_weight"),
        ({"count": 41}, "invalid-value", "count"),
        ({"count": True}, "invalid-value", "count"),
        ({"count": None}, "required", "count"),
        ({"out_of": 0}, "invalid-value", "out_of"),
        ({"date": "01/02/2024"}, "invalid-value", "date"),
        ({"date": "2024-02-30"}, "invalid-value", "date"),
        ({"date": "2252-03-01"}, "invalid-value", "date"),
        ({"date": "0202-03-01"}, "invalid-value", "date"),
        ({"count": 0.5}, "invalid-value", "count"),
        ({"out_of": 2.5}, "invalid-value", "out_of"),
        ({"source": "a\0b"}, "invalid-value", "source"),
        ({"data": "2024-02-01"}, "unknown-key", "data"),
    ],
)
def test_one_faulty_record_refuses_the_list(study, post, change, code, where):
    reply = post([RECORD, RECORD | change])
    assert reply.status_code == 400
    assert [(error["code"], error["where"]) for error in reply.json()["errors"]] == [(code, f"1.{where}")]
    assert (valve(study).records, study.revision_number, study.runs.count()) == ((), 1, 0)


@pytest.mark.parametrize("body", ["null", "7", "[[]]", "{", "{}", [RECORD] * 10_001], ids=lambda body: str(body)[:4])
def test_what_is_no_record_is_refused(post, body):
    reply = post(body)
    assert (reply.status_code, set(reply.json()["errors"][0])) == (400, {"code", "where", "message"})


def test_a_frequency_may_exceed_its_exposure_and_a_changing_event_takes_no_records(lead, lead_script):
    events = [{"id": "F", "frequency": 2, "unit": "per year"}, {"id": "P", "probability": 0.1, "over": 10}]
    study = create({"format": 1, "events": events, "timeline": {"step": 1, "steps": 2}}, lead)
    bodies = [RECORD | {"event": "F", "count": 90, "out_of": 2.5}, RECORD | {"event": "P"}]
    replies = [lead_script.post(url("api:records", study), body, "application/json") for body in bodies]
    assert [reply.status_code for reply in replies] == [201, 400]
    assert "changes along the timeline" in replies[1].json()["errors"][0]["message"]


def test_a_member_that_takes_anothers_value_takes_no_records(lead, lead_script):
    events = [{"id": "A", "probability": 0.1}, {"id": "B", "same_as": "A"}]
    cause = {"id": "g", "model": "beta", "members": ["A", "B"], "factors": [0.1]}
    study = create({"format": 1, "events": events, "common_causes": [cause]}, lead)
    reply = lead_script.post(url("api:records", study), RECORD | {"event": "B"}, "application/json")
    assert reply.status_code == 400
    assert reply.json()["errors"][0]["message"].endswith("B takes the value of A. Give that event the records of both.")


def test_posts_at_the_same_time_lose_nothing_and_count_nothing_twice(study, lead):
    def send(script):
        try:
            bodies = [RECORD | {"id": "shared"}, RECORD, RECORD]
            return [script.post(url("api:records", study), body, "application/json").json()["added"] for body in bodies]
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        added = list(pool.map(send, [script_of(lead) for _ in range(4)]))
    assert sum(map(sum, added)) == len(valve(study).records) == 9
    assert study.runs.count() == 1


def test_the_network_is_exported_once_the_study_can_be_analysed(lead, lead_script, lead_browser):
    ready, waiting = create(tank(), lead), create(tank_rated({}, {}), lead)
    reply = lead_script.get(url("api:bif", ready))
    assert reply["Content-Disposition"] == 'attachment; filename="tank-overflow.bif"'
    assert "variable GAUGE" in reply.text
    assert lead_browser.get(url("studies:bif", ready)).text == reply.text
    refused, page = lead_script.get(url("api:bif", waiting)), lead_browser.get(url("studies:bif", waiting))
    assert (refused.status_code, refused.json()["errors"][0]["code"]) == (409, "awaiting-ratings")
    assert page.status_code == 409
    assert "Event GAUGE has no rating yet" in page.text

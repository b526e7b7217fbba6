"""Whatever is sent, the reply is a refusal in the one shape."""

import json
import uuid

import pytest
from django.test import Client

from tests.people import tank, url

JSON = "application/json"
UNSTORABLE = ("\0", "\ud800")
ODD_BODIES = [
    *(b"", b"null", b"[]", b"3", b'"text"', b"{", b"\xff\xfe\x00", b"\x80\x81", b"%PDF-1.7", b"a: &a [*a]"),
    *(b"[" * 100_000, b'{"a":' * 5_000, b'{"expert": ' + b"9" * 5_000 + b"}", b'{"expert": NaN, "format": NaN}'),
    b'{"expert": ["E2"], "email": {"a": 1}, "format": [], "events": {"a": 1}}',
]


def unstorable_files():
    for bad in UNSTORABLE:
        yield {"expert": bad, "email": f"a{bad}@example.org"}
        yield from (tank(**{key: bad}) for key in (bad, "title", "scale", "format"))
        yield from (tank(method=method) for method in ({bad: 1}, {"pairwise": {bad: {bad: 2}}}, {"score": bad}))
        yield tank(method={"profile_scores": {"title": {bad: 1}, bad: 1}})
        yield tank(experts=[{"id": bad}, {"id": "E1", "title": bad}])
        yield tank(scale=[{"id": "M", "label": bad, "shape": [0, 0.5, 1]}])
        for keys in ({"id": bad}, {bad: 1}, {"ratings": {bad: "M"}}, {"ratings": {"E1": bad}}):
            yield tank(events=[{"id": "A", "ratings": {}} | keys], gates=[])
        yield tank(events=[{"id": "A", "ratings": {"E1": "M"}, "rationales": {"E1": bad}}], gates=[])


def assert_refused(reply, status):
    assert (reply.status_code, reply["Content-Type"]) == (status, JSON)
    assert list(reply.json()) == ["errors"]
    assert reply.json()["errors"]
    for error in reply.json()["errors"]:
        assert list(error) == ["code", "where", "message"]
        assert all(isinstance(text, str) and text for text in error.values())


@pytest.mark.parametrize(("method", "route"), [("post", "studies"), ("put", "file"), ("post", "invitations")])
def test_odd_bodies_are_refused(study, lead_script, method, route):
    address = url("api:studies") if route == "studies" else url(f"api:{route}", study)
    for body in [*ODD_BODIES, *map(json.dumps, unstorable_files())]:
        assert_refused(lead_script.generic(method.upper(), address, body, JSON), 400)
    assert study.revisions.count() == 1


@pytest.mark.parametrize("header", ["", "Token", "Token unknown", "Token two words", "Token é", "Bearer unknown"])
def test_a_missing_or_unknown_token_is_401(db, header):
    reply = Client().get(url("api:studies"), headers={"Authorization": header})
    assert_refused(reply, 401)
    assert reply["WWW-Authenticate"] == "Token"


def test_odd_addresses_are_404(study, lead_script):
    unknown = uuid.uuid4()
    paths = ["", "nothing/", "runs/1/", "studies/%00/file/", f"runs/{unknown}/", f"studies/{unknown}/runs/"]
    pages = [f"studies/{study.pk}/runs/?page={page}" for page in ("0", "-1", "x", "%00", "9" * 30)]
    for path in paths + pages:
        assert_refused(lead_script.get(f"/api/v1/{path}", headers={"Accept": "text/html"}), 404)


def test_a_wrong_method_or_media_type_is_refused(study, lead_script):
    assert_refused(lead_script.delete(url("api:file", study)), 405)
    assert_refused(lead_script.post(url("api:invitations", study), {"expert": "E2"}), 415)


def test_a_post_without_its_final_slash_is_not_turned_into_a_get(lead_script):
    assert_refused(lead_script.post("/api/v1/studies", tank(), JSON), 404)


def test_a_fault_within_a_list_is_put_in_words(study, lead_script):
    reply = lead_script.post(url("api:rounds", study), {"events": ["GAUGE", None], "experts": {"E1": [""]}}, JSON)
    assert_refused(reply, 400)
    assert [tuple(error.values()) for error in reply.json()["errors"]] == [
        ("invalid", "events", "events[1]: This field may not be null."),
        ("invalid", "experts", "experts[E1][0]: This field may not be blank."),
    ]
    assert_refused(lead_script.post(url("api:rounds", study), {"experts": {"\ud800": 1}}, JSON), 400)

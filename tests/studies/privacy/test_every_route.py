"""Every route as each role, on a study full of values that could come from nowhere else."""

import io
import itertools
import json
import re
import zipfile
from collections import defaultdict
from urllib.parse import quote

import pytest
from django.db import transaction
from django.test import Client
from django.urls import get_resolver, reverse

from elicitation import consent, panels, rounds, seats
from elicitation.models import Channel, Panel
from engine.formats.tables.reading import TABLES as TEMPLATES
from presentation.renderers.tables import table_names
from studies import queueing
from studies.models import Release, Run
from tests.people import Expert, browser_of, create, release_as_pooled, replace, tank_rated, work
from tests.studies.test_access import ROUTES, VALUES, routes_of

OF_EXPERTS = {
    "name": "Telltalename",
    "alias": "telltalealias",
    "address": "telltale@example.org",
    "description": "Telltaledescription",
    "title": "Telltaletitle",
    "years": "37.25",
    "given weight": "3.14159",
    "reliability": "0.8642",
    "code": "E701",
    "awaited code": "E705",
    "single rating": "0.123457",
    "single masses": "0.4321",
    "rationale": "Telltalereason",
    "open-round answer": "Telltaleopen",
    "quantile": "86421",
    "calibration answer": "97531",
}
FOR_LEADS = {"conflict": "Telltaleconflict"}
DRAFTS = {"another's draft": "Telltaledraft", "own draft": "Telltalemine"}
# Round 2 shows the answers of round 1, without names.
FOR_THE_EXPERT = {"own draft", "rationale", "single rating", "single masses"}
# Its seconds can spell a secret by chance, as 11:40:37.25 spells the years.
TIME_OF_DAY = re.compile(r"(?<=\d{4}-\d\d-\d\dT)\d\d:\d\d:\d\d\.\d{1,6}")
# So can what is drawn afresh for each reply, as the request id 93d597531435 spells the calibration answer.
FORM_TOKEN = re.compile(r'(?<=name="csrfmiddlewaretoken" value=")\w+')
QUERIES = (
    "id=GAUGE&event=GAUGE&run=1",
    "id=LEAK&run=2&selected=TOP&detail=most&words=a",
    "id=WHATIF&result=TOP&measure=fwi&preset=four-level&page=2",
)


def telltale_file():
    file = tank_rated(
        {"E701": [0.123457, 0.2, 0.3, 0.4], "telltalealias": "H"},
        {"E701": "VL", "telltalealias": "VH"},
        method={"weighting": "given"},
        experts=[
            {"id": "E701", "label": "Telltalename", "description": "Telltaledescription", "years": 37.25}
            | {"weight": 3.14159, "reliability": 0.8642},
            {"id": "telltalealias", "weight": 1},
        ],
        scenarios=[{"id": "WHATIF", "observed": ["GAUGE"]}],
    )
    file["events"][0]["rationales"] = {"E701": "Telltalereason"}
    masses = {"E701": {"occurs": 0.4321, "does_not": 0.3}, "telltalealias": {"occurs": 0.1, "does_not": 0.6}}
    file["events"].append({"id": "LEAK", "masses": masses})
    file["gates"][1]["inputs"].append("LEAK")
    return file


@pytest.fixture
def study(lead):
    return create(telltale_file(), lead)


def seated(study, lead, **details):
    seat = seats.add_seat(study.pk, lead)
    seats.update_seat(seat, lead, weight=2, **details)
    return Expert(seat, lead)


@pytest.fixture
def expert(study, lead):
    """Seeds the rest. Round 2 is open. Run 1 is done, run 2 awaits experts, and run 3 failed."""
    consent.set_confidential(study.pk, True, lead)
    queueing.start(study, lead)
    work()
    other, walker = seated(study, lead, email="telltale@example.org"), seated(study, lead)
    seats.add_seat(study.pk, lead)
    rounds.close_round(study.pk, lead)
    rounds.open_round(study.pk, lead)
    consent.agree(other.seat, conflict="Telltaleconflict")
    known = study.panel.calibration_questions.create(name="DEPTH", label="Depth of the well", answer=97531)
    other.seat.quantiles.create(question=known, values=[10, 86421, 99999], channel=Channel.COPIED)
    walker.seat.quantiles.create(question=known, values=[1, 2, 3], channel=Channel.COPIED)
    for one in (other, walker):
        one.give_profile()
    seats.update_seat(other.seat, lead, title="Telltaletitle")
    for position, choice in enumerate(("term:L", "term:M", "abstain")):
        assert other.save(position, choice=choice, rationale="Telltaleopen").json()["answered"]
    other.submit()
    other.save(0, choice="term:H", rationale="Telltaledraft")
    walker.save(0, choice="term:H", rationale="Telltalemine")
    assert [run.status for run in work()] == ["done"]
    error = {"code": "total-conflict", "where": "events.LEAK", "message": "E701 contradicts E702."}
    Run.objects.filter(pk=queueing.start(study, lead).pk).update(status="failed", errors=[error], cause="E701 did")
    return walker


def addresses_of(study, expert):
    choices = {
        "study_id": [study.pk],
        "run_id": list(study.runs.values_list("pk", flat=True)),
        # The expert's own seat, and another's.
        "seat_id": [expert.seat.pk, study.panel.seats.get(number=703).pk],
        "number": [*range(1, study.runs.count() + 1), 701, 703],
        "token": [expert.link.split("/")[-2]],
        "question_id": list(study.panel.calibration_questions.values_list("pk", flat=True)),
        "token_id": [1],
        "uidb64": ["MQ"],
        "rest": ["nothing/"],
    }
    every = {"api:table": {"name": list(table_names())}, "studies:table-template": {"table": list(TEMPLATES)}}
    for name, parameters in routes_of(get_resolver()):
        own = {key: [value] for key, value in VALUES.get(name, {}).items()} | every.get(name, {})
        options = [[*choices.get(key, ()), *own.get(key, ())] for key in parameters]
        assert all(options), f"{name} needs VALUES in tests/routes"
        for values in itertools.product(*options):
            yield name, reverse(name, kwargs=dict(zip(parameters, values, strict=True)))


def text_of(reply):
    body = reply.getvalue()
    if body.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(body)) as archive:
            body = b"\n".join(archive.read(name) for name in archive.namelist())
    return f"{reply.headers}\n{body.decode(errors='replace')}"


def walk(browser, study, expert, secrets, *, queries=QUERIES):
    """The routes at which each secret was found. The API takes a browser's session as it takes a token."""
    found, cookies = defaultdict(set), browser.cookies.output(header="")

    def visit(name, method, address):
        with transaction.atomic():
            reply = browser.generic(method, address, "title=Copy&with_panel=on", "application/x-www-form-urlencoded")
            text = text_of(reply)
            if name == "studies:copy-study" and reply.status_code == 302 and "/studies/" in reply.url[:9]:
                text += text_of(browser.get(f"/api/v1{reply.url}file/"))
            transaction.set_rollback(True)
        browser.cookies.load(cookies)
        path = address.partition("?")[0]
        text = text.replace(path, "").replace(quote(path, safe=""), "")
        text = FORM_TOKEN.sub("", TIME_OF_DAY.sub("", text)).replace(reply["X-Request-ID"], "")
        for secret, value in secrets.items():
            if value in text:
                found[secret].add(f"{method} {name}")
        return reply

    for name, address in addresses_of(study, expert):
        for method in ROUTES.get(name, ["GET"]):
            reply = visit(name, method, address)
            if (
                method == "GET"
                and name.startswith("studies:")
                and (reply.status_code == 200 or name == "studies:event")
            ):
                for query in queries:
                    visit(name, method, f"{address}?{query}")
    return dict(found)


def secrets_of(study):
    """With those that only a run knows: a weight to four figures, and the hash against which to test guesses."""
    run = study.runs.get(number=2)
    weight = json.loads(run.results)["experts"]["E701"]["weight"]
    return OF_EXPERTS | FOR_LEADS | DRAFTS | {"weight": repr(weight)[:9], "hash": run.sha256}


def test_only_a_lead_finds_what_is_confidential(study, expert, lead, reviewer, outsider):
    secrets = secrets_of(study)
    # The lead goes first, and so fills every cache.
    assert set(walk(browser_of(lead), study, expert, secrets, queries=["id=GAUGE"])) == set(secrets) - set(DRAFTS)
    release_as_pooled(study)
    assert walk(browser_of(reviewer), study, expert, secrets) == {}
    found = walk(expert, study, expert, secrets)
    assert {"own draft", "rationale"} <= set(found) <= FOR_THE_EXPERT, found
    assert walk(browser_of(outsider), study, expert, secrets, queries=[]) == {}
    assert walk(Client(), study, expert, secrets, queries=[]) == {}


def test_nor_does_a_reviewer_while_the_study_awaits_its_experts(study, expert, lead, reviewer):
    secrets, file = secrets_of(study), telltale_file()
    file["events"].append({"id": "NEW", "ratings": {}})
    file["gates"][1]["inputs"].append("NEW")
    file["method"] = {"weighting": "profile"}
    for one in file["experts"]:
        one.update(title="Engineer", years=37.25, education="Master")
    replace(study, file, lead)
    assert "E701" in browser_of(lead).get(reverse("api:bif", args=[study.pk])).text
    for run in study.runs.filter(status="done"):
        Release.objects.create(run=run)
    assert walk(browser_of(reviewer), study, expert, secrets, queries=["preset=four-level"]) == {}


CALIBRATION = {
    "id": "DEPTH",
    "answer": 97531,
    "quantiles": {"E701": [10, 86421, 99999], "telltalealias": [1, 2, 3]},
}


@pytest.mark.parametrize(
    ("method", "secret"),
    [
        ({"weighting": "calibration", "calibration": {"questions": [CALIBRATION]}}, "97531"),
        ({"weighting": "pairwise", "pairwise": {"E701": {"telltalealias": 7.654}}}, "7.654"),
    ],
)
def test_nor_does_anyone_find_what_the_weights_came_from(study, expert, lead, reviewer, method, secret):
    secrets = secrets_of(study) | {"source of the weights": secret}
    replace(study, telltale_file() | {"method": method}, lead)
    if method["weighting"] == "pairwise":
        codes = [seat.code for seat in seats.active_seats(study.panel)]
        ratios = {first: dict.fromkeys(codes[place + 1 :], 7.654) for place, first in enumerate(codes)}
        panels.set_comparisons(study.pk, ratios, lead)
    queueing.start(study, lead)
    run = work()[-1]
    assert run.status == "done"
    assert secret in browser_of(lead).get(reverse("studies:frozen-file", args=[study.pk, run.number])).text
    release_as_pooled(study)
    assert walk(browser_of(reviewer), study, expert, secrets, queries=[]) == {}
    expert.seat.quantiles.all().delete()
    assert expert.get(expert.at("calibration")).status_code == 200
    assert set(walk(expert, study, expert, secrets)) <= FOR_THE_EXPERT


def test_a_named_panel_keeps_drafts_and_conflicts_from_reviewers(study, expert, reviewer):
    Panel.objects.update(is_confidential=False)
    found = walk(browser_of(reviewer), study, expert, secrets_of(study), queries=[])
    assert {"name", "single rating", "weight"} <= set(found)
    assert found.keys().isdisjoint(FOR_LEADS | DRAFTS)

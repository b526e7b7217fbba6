"""The ends of the panel's span are single answers, so a confidential panel's reviewers get them nowhere."""

import csv
import io

import pytest

from elicitation import consent
from presentation.renderers.chapters import chapters_of
from studies import queueing
from studies.editions import analysis_of
from studies.models import Edition
from tests.people import browser_of, create, release_as_pooled, tank_rated, url, work

SIGNS = ("panel_span", "panel-span", "panel&#x27;s span", "panel's span", "answers span", "0.0777")


@pytest.fixture
def study(lead):
    ratings = {"E1": {"probability": [1e-4] * 3}, "E2": {"probability": [0.0777] * 3}}
    study = create(tank_rated(ratings, {"E1": "L", "E2": "H"}, method={}), lead)
    consent.set_confidential(study.pk, True, lead)
    queueing.start(study, lead)
    return study


def has_span(text):
    return any(sign in text for sign in SIGNS)


def test_only_leads_get_the_span(study, reviewer, lead_browser):
    [run] = work()
    release_as_pooled(study)
    table, reviewing = url("api:table", run.pk, "panel-span"), browser_of(reviewer)
    addresses = [
        url("studies:dashboard", study),
        url("studies:event", study, 1) + "?id=GAUGE",
        url("api:results", run.pk),
        table,
    ]
    for address in addresses:
        assert has_span(lead_browser.get(address).text), address
    for address in (*addresses, run.get_absolute_url(), url("studies:trace", study, 1) + "?id=TOP"):
        reply = reviewing.get(address)
        assert reply.status_code == 200 and not has_span(reply.text), address
    assert list(csv.DictReader(io.StringIO(reviewing.get(table).text))) == []
    reports = {one: repr(chapters_of(analysis_of(run, one), {})) for one in (Edition.FULL, Edition.POOLED)}
    assert [has_span(text) for text in reports.values()] == [True, False]

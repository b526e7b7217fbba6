"""What a worker makes: reports, bundles and comparisons."""

import io
import uuid
import zipfile
from datetime import timedelta

import pytest
from django.db.models import F
from django.utils import timezone

from elicitation.models import Panel
from reports.models import Export
from studies import queueing
from studies.models import Comparison
from studies.runs.comparisons import COMPARISONS
from tests.jobs.steps import make_file
from tests.people import create, release_as_pooled, replace, script_of, tank, tank_rated, url, work


def codes_of(reply):
    return reply.status_code, [error["code"] for error in reply.json()["errors"]]


def assert_waiting(reply):
    assert (reply.status_code, reply["Retry-After"], reply.json()) == (202, "1", {"status": "queued"})


@pytest.mark.parametrize(
    ("kind", "ending", "member"),
    [
        ("xlsx", "report.xlsx", "xl/workbook.xml"),
        ("bundle", "bundle.zip", "study.json"),
    ],
)
def test_a_file_is_202_until_it_is_made(study, lead, lead_script, kind, ending, member):
    address = f"/api/v1/runs/{queueing.start(study, lead).pk}/{ending}"
    assert codes_of(lead_script.get(address)) == (409, ["run-queued"])
    work()
    for accept in ("application/zip", "text/html", "nonsense"):
        assert_waiting(lead_script.get(address, headers={"Accept": accept}))
    make_file(Export.objects.get(kind=kind).pk)
    reply = lead_script.get(address, headers={"Accept": "application/json"})
    assert member in zipfile.ZipFile(io.BytesIO(reply.content)).namelist()
    assert reply["Content-Disposition"].startswith("attachment")


def test_a_file_that_could_not_be_made_says_why(study, lead, lead_script):
    address = url("api:pdf", queueing.start(study, lead))
    work()
    assert_waiting(lead_script.get(address))
    Export.objects.update(status="failed", errors=[{"code": "no-font", "where": "report", "message": "Install one."}])
    assert codes_of(lead_script.get(address)) == (409, ["export-failed", "no-font"])


@pytest.fixture
def runs(study, lead):
    queueing.start(study, lead)
    replace(study, tank_rated({"E1": "H"}, {"E1": "L"}), lead)
    queueing.start(study, lead)
    return work()


def compared(script, after, **query):
    assert_waiting(script.get(url("api:comparison", after), query))
    COMPARISONS.execute(Comparison.objects.get(status="queued").pk)
    return script.get(url("api:comparison", after), query)


def test_a_run_is_compared_with_the_one_before_or_with_any_other(runs, lead_script):
    first, second = runs
    forth, back = compared(lead_script, second).json(), compared(lead_script, first, before=second.pk).json()
    assert (forth["before"]["id"], forth["after"]["id"]) == (str(first.pk), str(second.pk))
    assert [(change["kind"], change["id"]) for change in forth["changes"]] == [("ratings", "GAUGE")]
    assert forth["attributions"][0]["point"]["move"] == -back["attributions"][0]["point"]["move"] > 0


def test_a_confidential_comparison_names_no_expert_to_a_reviewer(runs, reviewer, lead_script):
    Panel.objects.update(is_confidential=True)
    release_as_pooled(runs[0].study)
    assert "E1" in compared(lead_script, runs[1]).text
    assert "E1" not in compared(script_of(reviewer), runs[1]).text


def test_runs_that_cannot_be_compared(runs, study, lead, outsider, lead_script):
    own, foreign = (queueing.start(create(tank(), user), user) for user in (lead, outsider))
    work()
    for before, expected in [
        ("", (400, ["invalid"])),
        ("1", (400, ["invalid"])),
        (own.pk, (400, ["other-study"])),
        (foreign.pk, (404, ["not-found"])),
        (uuid.uuid4(), (404, ["not-found"])),
        (queueing.start(study, lead).pk, (409, ["run-queued"])),
    ]:
        assert codes_of(lead_script.get(url("api:comparison", runs[1]), {"before": before})) == expected
    assert codes_of(lead_script.get(url("api:comparison", runs[0]))) == (409, ["no-earlier-run"])
    assert not Comparison.objects.exists()


def test_a_failed_comparison_is_told_and_tried_again_a_minute_later(runs, lead_script):
    address, long_ago = url("api:comparison", runs[1]), timezone.now() - timedelta(hours=1)
    lead_script.get(address)
    errors = [{"code": "worker-lost", "where": "comparison", "message": "It stopped."}]
    Comparison.objects.update(status="failed", errors=errors, sent_at=long_ago, finished_at=long_ago)
    for _ in range(2):
        assert codes_of(lead_script.get(address)) == (409, ["comparison-failed", "worker-lost"])
    Comparison.objects.update(sent_at=F("sent_at") - timedelta(seconds=61))
    assert compared(lead_script, runs[1]).status_code == 200


def test_a_lead_asks_for_the_pooled_edition(runs, lead_script):
    address = url("api:bundle", runs[0])
    assert codes_of(lead_script.get(address, {"edition": "pooled"})) == (409, ["not-confidential"])
    Panel.objects.update(is_confidential=True)
    assert [lead_script.get(address, {"edition": typed}).status_code for typed in ("", "poled")] == [400, 400]
    assert_waiting(lead_script.get(address, {"edition": "pooled"}))
    assert Export.objects.get().edition == "pooled"

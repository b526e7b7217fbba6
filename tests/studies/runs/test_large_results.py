"""Runs whose results are too large to store, or to hold in memory."""

import csv
import io
import json

import pytest

import elicitree
from engine.study import limits
from engine.study.problems import StudyError
from studies import analysis_child, queueing
from studies.models import Run
from tests.engine.test_sizes import LONG, pairs, timed
from tests.people import create, script_of, url, work
from tests.scenarios import analysed


def test_a_run_that_could_not_be_stored_fails_once_and_says_what_to_do(lead, lead_browser):
    queueing.start(create(pairs(400, timeline=LONG, scenarios=timed(3)), lead), lead)
    (run,) = work()
    assert (run.status, run.attempt, run.losses, run.packed_results) == ("failed", 1, 0, None)
    [error] = run.errors
    assert (error["code"], error["where"]) == ("too-large", "timeline")
    assert "would take about 506 MB, over the limit of 500 MB" in error["message"]
    assert "Use fewer, longer steps" in lead_browser.get(run.get_absolute_url()).text


def test_results_that_pass_their_estimate_are_checked_again(monkeypatch):
    file = pairs(10)
    size = len(json.dumps(elicitree.analyse(file)))
    monkeypatch.setattr(limits, "RESULT_BYTES", size)
    assert analysis_child.analyse(json.dumps(file))["packed_results"]
    monkeypatch.setattr(limits, "RESULT_BYTES", size - 1)
    with pytest.raises(StudyError, match="The results take"):
        analysis_child.analyse(json.dumps(file))


def test_large_results_and_tables_are_streamed_whole(lead):
    analysed(pairs(30, timeline=LONG), lead)
    run, script = Run.objects.get(), script_of(lead)
    reply = script.get(url("api:results", run))
    text = b"".join(reply.streaming_content).decode()
    assert (text == run.results, int(reply["Content-Length"])) == (True, len(text))
    reply = script.get(url("api:table", run, "timeline"), {"bom": "true"})
    rows = csv.DictReader(io.StringIO(b"".join(reply.streaming_content).decode("utf-8-sig")))
    assert [(row["scenario"], float(row["TOP"])) for row in rows] == [
        ("", value) for value in json.loads(text)["timeline"]["values"]["TOP"]
    ]

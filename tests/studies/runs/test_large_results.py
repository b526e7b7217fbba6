"""Runs whose results are too large to store, or to hold in memory."""

import csv
import io
import json
import math

import pytest

import elicitree
from engine.study import limits
from engine.study.problems import StudyError
from studies import analysis_child, queueing
from studies.models import Run
from tests.engine.test_sizes import LONG, pairs, timed
from tests.people import create, script_of, url, work
from tests.reports.test_keeping import made, text_of
from tests.scenarios import analysed, wearing
from tests.studies.runs.test_comparisons import document_of, edit


def test_a_timeline_that_could_not_be_stored_is_refused_before_it_is_run(lead, lead_browser):
    study = create(pairs(400, timeline=LONG, scenarios=timed(3)), lead)
    with pytest.raises(StudyError, match="would take about 506 MB, over the limit of 500 MB"):
        queueing.start(study, lead)
    assert not study.runs.exists()
    assert "Use fewer, longer steps" in lead_browser.get(url("studies:dashboard", study)).text


def test_a_run_that_could_not_be_stored_fails_once_and_says_what_to_do(lead, lead_browser, monkeypatch):
    study = create(pairs(400, timeline=LONG, scenarios=timed(3)), lead)
    with monkeypatch.context() as patch:
        patch.setattr(limits, "RESULT_BYTES", 2**40)
        queueing.start(study, lead)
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


@pytest.fixture
def long_run(lead):
    """Its curves are stored apart. The pump is seen to work after 10 hours."""
    seen = {"id": "seen", "observed_at": [{"at": 10, "observed": ["not PUMP"]}]}
    return analysed(wearing(step=1, steps=300, scenarios=[seen]), lead).runs.get()


def test_the_pages_read_a_long_timeline(long_run, lead_browser):
    study = long_run.study
    assert "First crosses" in (words := lead_browser.get(long_run.get_absolute_url()).text)
    assert "after 33 hours" in words
    assert "At its peak" in lead_browser.get(url("studies:trace", study, 1), {"id": "LOSS"}).text


@pytest.mark.parametrize("kind", ["docx", "xlsx"])
def test_files_are_made_from_a_long_timeline(long_run, kind):
    # 1 − 0.8 exp(−0.6), at the last step.
    assert {"docx": "0.561", "xlsx": "0.56095"}[kind] in text_of(made(long_run, kind))


def test_long_timelines_are_compared_across_a_new_id(long_run, lead, lead_browser):
    edit(long_run.study, lead, {"LOSS": "FLOW"}, lambda document: document["events"][0].update(rate=0.004))
    [move] = document_of(lead_browser, long_run.study)["timeline"]["results"]
    peaks = [move[side]["peak"] for side in ("before", "after")]
    assert (move["id"], peaks) == ("FLOW", pytest.approx([1 - 0.8 * math.exp(-0.6), 1 - 0.8 * math.exp(-1.2)]))

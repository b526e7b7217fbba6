"""That the dashboard shows the sections of results, and what a large study's dashboard costs."""

import html
import json
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

import elicitree
from engine.study.validation import examine, validate
from presentation.renderers.tables import table_names
from studies import files, queueing, revisions
from studies.analysis_child import columns_of
from studies.editions import analysis_of
from studies.examples import SUMMARIES, example
from studies.models import Run
from tests.people import create, tank, url
from tests.scenarios import pumps


def finished(study, lead, change=lambda results: results):
    run = queueing.RUNS.claim(queueing.start(study, lead).pk)
    file = validate(json.loads(run.study_file))
    results = change(elicitree.analyse(file))
    run.finish(**columns_of(file, results))
    return Run.objects.get(pk=run.pk)


@pytest.fixture
def dashboard_of(lead, lead_browser):
    def open_dashboard(file, **query):
        study = create(file, lead)
        finished(study, lead)
        return lead_browser.get(url("studies:dashboard", study), query)

    return open_dashboard


def words_on(page):
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", page.text)).split())


def test_cut_sets_of_one_rank_each_lead_to_their_own_highlight(dashboard_of):
    events = [{"id": name, "probability": 0.1} for name in "AB"]
    file = {"format": 1, "events": events, "gates": [{"id": "T&1", "type": "or", "inputs": ["A", "B"]}]}
    links = re.findall(r'class="rank" href="([^"]+)"', dashboard_of(file).text)
    assert links == [f"?result=T%261&amp;cut_set={position}#diagram" for position in (1, 2)]


def test_a_run_from_before_threats_and_losses_still_opens(study, lead, lead_browser):
    later = ("threats", "event_trees", "expected_loss")
    run = finished(study, lead, lambda results: {key: value for key, value in results.items() if key not in later})
    assert "How likely?" in lead_browser.get(url("studies:dashboard", study)).text
    assert {lead_browser.get(url("api:table", run, table)).status_code for table in table_names()} == {200}


def test_a_runs_file_reads_the_same_without_the_checks(lead):
    scale = [
        {"id": "0.5", "shape": [0, 0.2, 0.4]},
        {"id": "L", "shape": [0, 0.1, 0.2]},
        {"id": "M", "shape": [0, 1, 1]},
    ]
    numbered = tank(scale=scale)
    numbered["events"][0]["ratings"] = {"E1": "0.5"}
    for study in (create(numbered, lead), *(files.create_study(example(name), lead, "Copied") for name in SUMMARIES)):
        run = finished(study, lead)
        assert analysis_of(run).file == examine(json.loads(run.study_file))[0]


def of_size(count):
    experts = [{"id": f"E{number}"} for number in range(1, count // 10 + 2)]
    events = [{"id": f"X{n}", "ratings": {expert["id"]: "L" for expert in experts}} for n in range(count)]
    gates = [{"id": f"G{n}", "type": "or", "inputs": [f"X{n}"], "limits": {"tolerable": 0.1}} for n in range(count)]
    top = {"id": "TOP", "type": "or", "inputs": [gate["id"] for gate in gates]}
    return {"format": 1, "experts": experts, "events": events, "gates": [top, *gates]}


def test_the_number_of_queries_does_not_grow_with_the_study(lead, lead_browser):
    def queries(study, words):
        with CaptureQueriesContext(connection) as captured:
            assert words in lead_browser.get(url("studies:dashboard", study)).text
        return len(captured)

    def first_again_and_changed(study):
        finished(study, lead)
        counts = [queries(study, "Up to date"), queries(study, "Up to date")]
        revisions.edit(study, lambda document: document | {"title": "Changed"}, lead, "Changed", based_on=None)
        return [*counts, queries(study, "Out of date"), queries(study, "Out of date")]

    small, large = (first_again_and_changed(create(of_size(count), lead)) for count in (2, 120))
    assert small == large


def test_the_history_of_records_shows_on_the_records_page_too(lead, lead_browser):
    file = pumps()
    file["events"][0] |= {"prior_weight": 10, "records": [{"count": 14, "out_of": 20, "date": "2024-03-01"}]}
    study = create(file, lead)
    assert "data-history" not in lead_browser.get(url("studies:records", study)).text
    finished(study, lead)
    for page in ("studies:dashboard", "studies:records"):
        assert 'data-history="LOSS"' in lead_browser.get(url(page, study)).text

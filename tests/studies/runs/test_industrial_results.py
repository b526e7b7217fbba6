"""Common causes, Monte Carlo, bounds and a long run's stage, on the pages and in the tables."""

import csv
import io
import json
import re
from datetime import timedelta

import pytest
from django.utils import timezone

from elicitation.models import Panel
from jobs.child import Limits, OverLimit
from presentation.renderers.tables import table_names
from studies import queueing
from studies.models import Run
from tests.people import browser_of, create, release_as_pooled, replace, tank_rated, url
from tests.scenarios import pumps, words_on
from tests.studies.industrial import three_pumps
from tests.studies.runs.test_dashboard import finished


def table(browser, run, name):
    return list(csv.DictReader(io.StringIO(browser.get(url("api:table", run, name)).text)))


def page_of(browser, run, **query):
    return browser.get(url("studies:run", run.study_id, run.number), query)


def explained(browser, run, **query):
    return browser.get(url("studies:event", run.study_id, run.number), query)


def test_parts_are_named_in_words_and_lead_to_their_working(lead, lead_browser):
    run = finished(create(three_pumps(), lead), lead)

    page = page_of(lead_browser, run, cut_set=1)
    assert "Feed pumps: all 3 members together PUMPS[A+B+C] 3.00 × 10⁻⁴" in words_on(page)
    assert "Feed pumps: Pump A fails, alone PUMPS[A] and Feed pumps: Pump B fails + Pump C fails, together" in words_on(
        page
    )
    assert "own chance" not in page.text
    assert "?id=PUMPS%5BB%2BC%5D" in page.text

    part = words_on(explained(lead_browser, run, id="PUMPS[B+C]"))
    assert "x(2) = 0.1 × (1 − 0.3) / 2 = 0.0350" in part
    assert "Q × x(2) = 0.0100 × 0.0350 = 3.50 × 10⁻⁴" in part
    assert "f(2) = 0.1, f(3) = 0.3" in words_on(explained(lead_browser, run, group="PUMPS"))
    member = words_on(explained(lead_browser, run, id="B"))
    assert "The same value as Pump A fails" in member
    assert re.findall(r"PUMPS\[\S+\]", member) == ["PUMPS[B]", "PUMPS[A+B]", "PUMPS[B+C]", "PUMPS[A+B+C]"]
    for unknown in ({"id": "PUMPS[C+B]"}, {"id": "PUMPS"}, {"group": "A"}):
        assert explained(lead_browser, run, **unknown).status_code == 404

    tables = {name: table(lead_browser, run, name) for name in table_names()}
    shares = [(row["members"], float(row["share"])) for row in tables["common-causes"]]
    assert shares[2:4] == [("C", 0.9), ("A B", pytest.approx(0.035))]
    assert tables["importance"][0]["label"] == "Feed pumps: Pump A fails, alone"
    assert tables["cut-sets"][0]["events"] == "PUMPS[A+B+C]"


@pytest.mark.parametrize(("model", "factors"), [("beta", [0.1]), ("mgl", [0.1, 0.3]), ("alpha", [0.9, 0.07, 0.03])])
def test_a_calculator_gets_each_share_from_its_working(lead, lead_browser, model, factors):
    file = three_pumps()
    file["common_causes"][0] |= {"model": model, "factors": factors}
    run = finished(create(file, lead), lead)
    workings = re.findall('data-label="Worked out">(.*?)<', explained(lead_browser, run, group="PUMPS").text)
    shares = {
        len(one["members"]): one["share"] for one in json.loads(run.results)["common_causes"]["PUMPS"]["parts"].values()
    }
    assert [eval(one.replace("×", "*").replace("−", "-")) for one in workings] == pytest.approx(list(shares.values()))


def test_a_part_can_be_the_leading_cause_of_a_rated_group(lead, lead_browser):
    file = three_pumps(experts=[{"id": "E1"}, {"id": "E2"}], method={"weighting": "equal"})
    file["events"][0] = {"id": "A", "label": "Pump A fails", "ratings": {"E1": "L", "E2": "M"}}
    file["scenarios"] = [{"id": "ONE", "observed": ["A"]}]
    run = finished(create(file, lead), lead)
    leaders = re.findall('data-label="Leading cause">(.*?)<', page_of(lead_browser, run).text)
    assert leaders[0] == "Feed pumps: all 3 members together" and set(leaders[1:]) == {"As analysed"}
    assert "The same value as Pump A fails" in words_on(explained(lead_browser, run, id="C"))
    assert "Pump B fails" in words_on(lead_browser.get(url("studies:scenarios", run.study_id)))


def test_a_reviewer_of_a_confidential_panel_gets_no_samples_of_its_experts(study, lead, reviewer):
    file = tank_rated({"E1": "VL", "E2": "VH"}, {"E1": "L"}, monte_carlo={"samples": 100})
    replace(study, file | {"experts": [{"id": "E1"}, {"id": "E2"}], "method": {"weighting": "equal"}}, lead)
    Panel.objects.update(is_confidential=True)
    run = finished(study, lead)
    release_as_pooled(study)
    mean = repr(json.loads(run.results)["monte_carlo"]["results"]["TOP"]["mean"])

    for user, sees in ((lead, True), (reviewer, False)):
        browser = browser_of(user)
        page = page_of(browser, run).text
        assert ("95th percentile" in page, "monte-carlo.csv" in page) == (sees, sees)
        assert ("Only leads see these figures." in page) != sees
        for address in (url("api:results", run), url("api:table", run, "monte-carlo")):
            assert (mean in browser.get(address).text) == sees


def test_a_long_run_shows_its_stage_and_keeps_it_when_cancelled(study, lead, lead_browser):
    run = queueing.RUNS.claim(queueing.start(study, lead).pk)
    stage, began = "Counting the cut sets of <TOP>", timezone.now() - timedelta(minutes=2)
    Run.objects.update(stage=stage, started_at=began)

    for page in (url("studies:dashboard", study), run.get_absolute_url(), url("studies:run-progress", study, 1)):
        assert f"{stage} · 2 min" in words_on(lead_browser.get(page))
    state = lead_browser.get(url("api:run", run)).json()
    assert state["stage"] == stage and state["elapsed_seconds"] >= 120

    lead_browser.post(url("studies:cancel", study, 1))
    assert f"at the stage “{stage}”" in words_on(page_of(lead_browser, run))
    assert words_on(lead_browser.get(url("studies:run-progress", study, 1))) == ""


def test_a_study_whose_only_run_met_a_limit_is_not_called_ready(study, lead, lead_browser):
    queueing.start(study, lead)
    message = queueing.ANALYSES.explain_limit(OverLimit("time-limit", Limits(600, 4096), "Solving the logic"))
    errors = [{"code": "time-limit", "where": "study", "message": message}]
    Run.objects.update(status=Run.Status.FAILED, errors=errors)
    words = words_on(lead_browser.get(url("studies:dashboard", study)))
    assert "at the stage “Solving the logic”. Analyse independent subtrees" in words
    assert "The study is ready" not in words


def test_an_events_page_says_how_it_is_sampled(lead, lead_browser):
    file = pumps(monte_carlo={"samples": 10})
    file["events"][0]["distribution"] = {"type": "uniform", "half_width": 0.1}
    run = finished(create(file, lead), lead)
    assert "sampled as uniform with half width 0.1" in words_on(explained(lead_browser, run, id="PUMP"))

"""Common causes, Monte Carlo, bounds and a long run's stage, on the pages and in the tables."""

import csv
import io
import json
import re
from datetime import timedelta

import pytest
from django.utils import timezone

from elicitation.models import Panel
from jobs.child import Limits
from presentation.renderers.tables import TABLES
from studies import queueing
from studies.models import Run
from studies.runs import attempts
from studies.runs.limits import out_of_memory, out_of_time
from tests.people import browser_of, create, release_as_pooled, replace, tank_rated, url
from tests.scenarios import pumps, words_on
from tests.studies.industrial import bounded, three_pumps
from tests.studies.test_dashboard import finished, fire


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

    tables = {name: table(lead_browser, run, name) for name in TABLES}
    shares = [(row["members"], float(row["share"])) for row in tables["common-causes"]]
    assert shares[2:4] == [("C", 0.9), ("A B", pytest.approx(0.035))]
    assert tables["importance"][0]["label"] == "Feed pumps: Pump A fails, alone"
    assert tables["cut-sets"][0]["events"] == "PUMPS[A+B+C]"


@pytest.mark.parametrize(("model", "factors"), [("beta", [0.1]), ("mgl", [0.1, 0.3]), ("alpha", [0.9, 0.07, 0.03])])
def test_a_calculator_gets_each_share_from_its_working(lead, lead_browser, model, factors):
    file = three_pumps()
    file["common_causes"][0] |= {"model": model, "factors": factors}
    sizes = explained(lead_browser, finished(create(file, lead), lead), group="PUMPS").context["sizes"]
    worked = [eval(one["worked"].replace("×", "*").replace("−", "-")) for one in sizes]
    assert worked == pytest.approx([one["share"] for one in sizes])


def test_a_part_can_be_the_leading_cause_of_a_rated_group(lead, lead_browser):
    file = three_pumps(experts=[{"id": "E1"}, {"id": "E2"}], method={"weighting": "equal"})
    file["events"][0] = {"id": "A", "label": "Pump A fails", "ratings": {"E1": "L", "E2": "M"}}
    file["scenarios"] = [{"id": "ONE", "observed": ["A"]}]
    run = finished(create(file, lead), lead)
    page = page_of(lead_browser, run)
    leaders = {row["leader"].name for row in page.context["results"]["survival"]["results"][0]["rows"]}
    assert leaders == {"Feed pumps: all 3 members together"}
    assert "The same value as Pump A fails" in words_on(explained(lead_browser, run, id="C"))
    assert "Pump B fails" in words_on(lead_browser.get(url("studies:scenarios", run.study_id)))


def test_monte_carlo_stands_beside_the_fuzzy_result(lead, lead_browser):
    file = pumps(monte_carlo={"samples": 2000, "seed": 7})
    file["events"][0]["distribution"] = {"type": "uniform", "half_width": 0.1}
    file["events"][1]["probability"] = [0.1, 0.2, 0.3]
    run = finished(create(file, lead), lead)
    sampled = json.loads(run.results)["monte_carlo"]["results"]["LOSS"]

    page = page_of(lead_browser, run)
    words = words_on(page)
    assert "2,000 samples, seed 7" in words
    assert f"{sampled['mean']:.3f} probability Mean of the samples · standard error" in words
    assert f"95th percentile{sampled['percentiles']['95']:.3f}" in words
    assert "The 95th percentile is above the acceptable limit of 0.250." in words
    assert "Not sampled: Seal leaks SEAL." in words
    counts = re.findall(r'<td class="number">(\d+)</td>', page.text[page.text.index("The histogram as a table") :])
    assert list(map(int, counts[:40])) == sampled["histogram"]["counts"]
    assert "sampled as uniform with half width 0.1" in words_on(explained(lead_browser, run, id="PUMP"))

    (row,) = table(lead_browser, run, "monte-carlo")
    assert (row["id"], row["samples"], row["seed"]) == ("LOSS", "2000", "7")
    assert [float(row[key]) for key in ("mean", "standard_error")] == [sampled["mean"], sampled["standard_error"]]
    assert {rank: float(row[f"percentile_{rank}"]) for rank in ("5", "50", "95")} == sampled["percentiles"]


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


def test_samples_without_a_spread_get_no_histogram(lead, lead_browser):
    page = page_of(lead_browser, finished(create(pumps(monte_carlo={"samples": 10}), lead), lead))
    assert "The samples have no spread to draw." in page.text
    assert "The histogram as a table" not in page.text


def test_a_bounded_result_is_never_shown_as_one_figure(lead, lead_browser):
    run = finished(create(pumps(), lead), lead, bounded(pumps(), "gates", "LOSS", 0.2399, 0.3101))
    words = words_on(page_of(lead_browser, run, cut_set=1))
    assert "1 result is not exact." in words
    assert "between 0.239 and 0.311 probability Not exact" in words
    assert (
        "Its value lies between 0.239 and 0.311. The verdict goes by the upper bound, which is above the acceptable "
        "limit of 0.250 but within the tolerable limit of 0.500. The lower bound would be acceptable."
    ) in words
    assert "it has no importance measures or cut sets" in words
    assert "How possible" not in words and "Height: how possible" not in words

    tables = {name: table(lead_browser, run, name) for name in TABLES}
    for (row,) in (tables["outcomes"], tables["gates"]):
        assert [row[f"point_{key}"] for key in ("exact", "low", "high")] == ["false", "0.2399", "0.3101"]
    assert tables["importance"] == tables["cut-sets"] == []


def test_a_bounded_outcome_marks_its_row_its_place_on_the_matrix_and_the_loss(lead, lead_browser):
    run = finished(create(fire(), lead), lead, bounded(fire(), "outcomes", "FIRE", 0, 0.002))
    words = words_on(page_of(lead_browser, run))
    assert "between 0 and 2.00 × 10⁻³" in words
    assert "Not exact Placed by its upper bound" in words
    assert "It rests on the upper bounds of outcomes" in words
    exact = {row["id"]: row["point_exact"] for row in table(lead_browser, run, "expected-loss")}
    assert exact == {"": "false", "FIRE": "false", "POOL": "true"}
    assert [row["point_high"] for row in table(lead_browser, run, "risk")] == ["", "0.002"]


def test_a_large_tree_of_single_values_is_summed_up(lead, lead_browser):
    """Each of five trains fails by one event, or by two at once: 6⁵ cut sets of 5 to 10 events."""
    events, gates = [], [{"id": "TOP", "type": "and", "inputs": [f"T{train}" for train in range(5)]}]
    for train in range(5):
        names = [f"e{train}{number}" for number in range(7)]
        events += [{"id": name, "probability": 0.01} for name in names]
        gates += [{"id": f"T{train}", "type": "or", "inputs": [*names[2:], f"P{train}"]}]
        gates += [{"id": f"P{train}", "type": "and", "inputs": names[:2]}]
    page = page_of(lead_browser, finished(create({"format": 1, "events": events, "gates": gates}, lead), lead))
    words = words_on(page)
    assert "It has 7,776 in all, of 5 to 10 events each. How many of each size Events Cut sets 5 3,125 6" in words
    assert "The most probable are shown, and others tie with the last." in words
    assert "Export has 20 more events, of which 10 tie with the last shown." in words
    assert "All 35 events have single values, each 0.0100." in words
    assert "Fuzzy" not in words


def test_a_long_run_shows_its_stage_and_keeps_it_when_cancelled(study, lead, lead_browser):
    run = attempts.claim(queueing.start(study, lead).pk)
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
    errors = [problem.as_json() for problem in out_of_time(Limits(600, 4096), "Solving the logic").problems]
    Run.objects.update(status=Run.Status.FAILED, errors=errors)
    words = words_on(lead_browser.get(url("studies:dashboard", study)))
    assert "at the stage “Solving the logic”. Analyse independent subtrees" in words
    assert "The study is ready" not in words


def test_the_advice_at_a_limit_suits_the_stage():
    limits = Limits(600, 4096)
    assert [problem.message for problem in out_of_time(limits, "Drawing Monte Carlo samples").problems] == [
        "The analysis was stopped at its limit of 600 seconds, at the stage “Drawing Monte Carlo samples”. "
        "Ask for fewer Monte Carlo samples. Or have ELICITREE_RUN_SECONDS raised on the server."
    ]
    assert "Split the study" in out_of_memory(limits, "Reading the study").problems[0].message

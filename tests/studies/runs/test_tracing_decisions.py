"""The traces of totals, curves and measures, read as in `test_tracing`."""

import html
import re

import pytest

from elicitation.models import Panel
from tests.engine.judged_losses import LINES, blast, rated_blast, two_losses, wearing_blast
from tests.people import browser_of, release_as_pooled
from tests.scenarios import words_on
from tests.studies.runs.test_tracing import checked, near, traced  # noqa: F401


@pytest.fixture
def trace_of(traced):  # noqa: F811
    return traced


def test_each_total_of_several_losses_is_worked_out_to_its_verdict(trace_of):
    trace = trace_of(two_losses())

    for total in trace.results["expected_loss"]:
        figures = checked(trace(of="total-loss", unit=total["unit"]))
        assert [figures["Expected loss"], figures["Fuzzy value"]] == near([total["point"], total["fuzzy"]["value"]])
    for unit, part in trace.results["outcomes"]["BLAST"]["expected_losses"].items():
        assert checked(trace(id="BLAST", of="loss", unit=unit))["Expected loss"] == near(part["point"])
    page = trace(of="total-loss", unit="deaths per year")
    assert "Its verdict: intolerable" in page.text
    assert "id=BLAST&amp;of=loss&amp;unit=deaths" in page.text


def test_a_step_is_set_against_what_each_line_allows_in_a_year(trace_of):
    trace = trace_of(blast({"frequency": 0.01 / 8760, "unit": "per hour"}, curve_limits=LINES))
    page = trace(of="curve", unit="deaths per hour")
    figures = checked(page)

    assert figures["A loss of 2 or more"] == near(1e-4 / 8760)
    assert [figures["In a year"], figures["The tolerable line at 50"]] == near([1e-5, 8e-6])
    assert "Its verdict: intolerable" in page.text
    assert "Point, at a loss of 50 or more" in page.text


def test_a_verdict_that_time_or_a_scenario_gives_is_traced(trace_of):
    trace = trace_of(wearing_blast(limits={"tolerable": 0.01}) | {"scenarios": [{"id": "dry", "set": {"IGN": 0.5}}]})

    assert re.search(r"Peak in the timeline\s+Intolerable\s+0.02675", words_on(trace(of="total-loss", unit="deaths")))
    in_scenario = checked(trace(of="judged-loss", key="total of deaths", scenario="dry"))
    assert in_scenario["Expected loss"] == near(trace.results["expected_loss"][0]["point"] * 50)


def test_a_calculator_repeats_each_figure_of_each_measure(trace_of):
    trace = trace_of(two_losses())

    for id, measure in trace.results["measures"].items():
        figures = checked(trace(of="measure", measure=id))
        assert figures["Cost"] == near(measure["cost"])
        for figure, name in (("point", "point"), ("fuzzy", "fuzzy value"), ("worst", "top of the range")):
            assert figures[f"Averted (deaths), {name}"] == near(measure["averted"]["deaths"][figure])
            assert figures[f"Cost per unit (deaths), {name}"] == near(measure["cost_per_averted"]["deaths"][figure])
            assert figures[f"Benefit, {name}"] == near(measure["benefit"][figure])
            assert figures[f"Most worth spending, {name}"] == near(measure["justified"][figure])
    assert "The total does not move." in trace(of="measure", measure="move").text


def test_each_link_from_the_results_to_a_loss_or_a_measure_leads_to_its_working(trace_of, lead_browser):
    trace = trace_of(two_losses() | {"scenarios": [{"id": "dry", "set": {"IGN": 0.5}}]})
    page = lead_browser.get(trace.run.get_absolute_url())
    links = {html.unescape(one) for one in re.findall(r'href="([^"#]*\?[^"#]*of=[^"#]*)', page.text)}
    links = {one: of[1] for one in links if (of := re.search("of=(total-loss|loss|curve|judged-loss|measure)", one))}

    assert set(links.values()) >= {"total-loss", "loss", "curve", "judged-loss", "measure"}
    for link in links:
        checked(lead_browser.get(link))


def test_what_a_run_lacks_is_not_found(trace_of):
    trace = trace_of(two_losses())
    queries = [
        {"of": "curve", "unit": "deaths"},
        {"of": "measure", "measure": "FIRE"},
        {"of": "loss", "id": "SPILL"},
        {"of": "loss", "id": "FIRE", "unit": "GBP"},
        {"of": "judged-loss", "key": "total of deaths", "scenario": "none"},
    ]
    assert [trace(**query).status_code for query in queries] == [404] * len(queries)


def test_a_reviewer_traces_a_measure_in_the_pooled_edition_only(trace_of, reviewer):
    trace = trace_of(rated_blast())
    trace.run.study.memberships.create(user=reviewer, role="reviewer")
    Panel.objects.update(is_confidential=True)
    browser = browser_of(reviewer)

    assert trace(browser, of="measure", measure="guard").status_code == 404
    release_as_pooled(trace.run.study)
    assert checked(trace(browser, of="measure", measure="guard"))["Cost"] == 8000
    trace.run.release.dangers = ["Unequal weights."]
    trace.run.release.save()
    assert trace(browser, of="measure", measure="guard").status_code == 403

"""Profiles, masses, record histories and scenarios."""

import math
import re

import pytest

from engine.study.validation import validate
from presentation.charts.axes import height_over
from presentation.clock import clock_of
from presentation.renderers.tables import offered_tables
from tests.markup import words_on
from tests.presentation.shown import Shown
from tests.scenarios import figure_on, pumps, wearing


def test_a_profile_says_when_it_first_crosses_each_limit():
    page = Shown(wearing(scenarios=[{"id": "s", "observed_at": [{"at": 24, "observed": ["not LOSS"]}]}]))
    assert figure_on(page, 'data-profile="LOSS"', "last") == pytest.approx(1 - 0.8 * math.exp(-0.48))
    assert "First crosses the acceptable limit of 0.250 after 2 days." in words_on(page)
    assert "Over time: Flow is lost is above its tolerable limit after 10 days." in words_on(page)
    assert re.findall('class="crossing" cx="(.+?)%"', page.text) == ["20", "100"]
    rows = page.table("timeline")
    assert [(row["scenario"], float(row["time"])) for row in rows] == [
        (s, 24 * n) for s in ("", "s") for n in range(11)
    ]
    assert float(rows[-1]["LOSS"]) == pytest.approx(1 - math.exp(-0.002 * 216))
    assert [row["scenario"] for row in page.table("scenarios")] == ["s"]


def test_ten_thousand_steps_are_thinned_and_keep_their_crossing():
    page = Shown(wearing(1, 10_000), profile="LOSS")
    assert len(re.search('<polyline class="line" points="(.+?)"', page.text)[1].split()) < 250
    assert "33 hours First above the acceptable limit" in words_on(page).replace("hoursFirst", "hours First")
    assert page.text.partition("The profile as a table")[2].partition("</tbody>")[0].count('scope="row"') < 30


def test_among_many_results_those_that_cross_a_limit_are_drawn_and_any_can_be_chosen():
    file = wearing()
    file["gates"][:0] = [{"id": f"G{n}", "type": "and", "inputs": ["PUMP", "SEAL"]} for n in range(20)]
    page = Shown(file)
    assert re.findall('data-profile="(.+?)"', page.text) == ["LOSS", *(f"G{n}" for n in range(11))]
    assert "9 more are in the list above" in words_on(page)
    assert re.findall('data-profile="(.+?)"', Shown(file, profile="PUMP").text) == ["PUMP"]


@pytest.mark.parametrize(
    ("unit", "step", "steps", "span"),
    [
        ("hour", 24, 14, "14 days, in steps of 1 day"),
        ("hour", 1, 48, "48 hours, in steps of 1 hour"),
        ("hour", 730, 12, "12 months, in steps of 1 month"),
        ("Days", 365, 2, "2 years, in steps of 1 year"),
        ("cycles", 100, 50, "5,000 cycles, in steps of 100 cycles"),
    ],
)
def test_times_are_in_a_readable_unit(unit, step, steps, span):
    assert clock_of(validate(wearing(step, steps, time_unit=unit))).span == span


def test_masses_are_shown_as_an_interval():
    file = pumps(experts=[{"id": "E1"}, {"id": "E2"}], focus=["PUMP", "LOSS"])
    masses = {"E1": {"occurs": 0.3, "does_not": 0.7}, "E2": {"occurs": 0.5, "does_not": 0.4}}
    file["events"][0] = {"id": "PUMP", "masses": masses}
    page = Shown(file)
    expected = {"belief": (0.3 + 0.5) / 2, "plausibility": (0.3 + 0.6) / 2, "conflict": 0.5 - 0.3}
    assert {name: figure_on(page, 'data-masses="PUMP"', name) for name in expected} == pytest.approx(expected)
    assert "Midway between belief and plausibility" in page.text
    assert page.text.count("An interval: no value in it is favoured") == 2
    assert "Height: how possible" not in page.text
    pump, seal = page.table("events")
    assert {name: float(pump[name]) for name in expected} == pytest.approx(expected)
    assert seal["belief"] == ""


def test_the_history_of_records_stands_alone_and_says_when_the_verdict_changed():
    file = pumps()
    records = [{"count": 0, "out_of": 10, "date": "2024-01-01"}, {"count": 14, "out_of": 20, "date": "2024-03-01"}]
    file["events"][0] |= {"prior_weight": 10, "records": [*records, {"count": 15, "out_of": 20, "date": "2024-06-01"}]}
    page = Shown(file)
    assert figure_on(page, 'data-history="PUMP"', "last") == pytest.approx(0.5)
    # In March its point is at the limit of 0.5, and its fuzzy value just above.
    assert "From 0.280 to 0.600 by 1 Jun 2024. It has been intolerable since 1 Mar 2024, which its point" in words_on(
        page
    )
    assert [(row["date"], row["verdict"]) for row in page.table("record-history") if row["id"] == "LOSS"] == [
        ("", "tolerable"),
        ("2024-01-01", "acceptable"),
        ("2024-03-01", "intolerable"),
        ("2024-06-01", "intolerable"),
    ]


def test_scenarios_are_summed_up_and_exported():
    page = Shown(pumps(scenarios=[{"id": "new", "label": "=New seals", "set": {"SEAL": 0.1}}]))
    assert "=New seals Acceptable “Flow is lost” becomes acceptable. Flow is lostPoint 0.280 0.190 −32%" in words_on(
        page
    )
    rows = {row["id"]: row for row in page.table("scenarios")}
    assert (rows["LOSS"]["verdict_before"], rows["LOSS"]["verdict_after"]) == ("tolerable", "acceptable")
    assert (rows["SEAL"]["scenario_label"], float(rows["SEAL"]["variation"])) == ("'=New seals", -0.5)


def test_a_scenario_is_not_summed_up_by_what_it_observes_at_a_time():
    file = wearing(scenarios=[{"id": "LOST", "observed_at": [{"at": 48, "observed": ["LOSS"]}]}])
    file["gates"].append({"id": "BOTH", "type": "and", "inputs": ["PUMP", "SEAL"]})
    assert "BOTHPoint, at its peak over time" in words_on(Shown(file))


def test_a_cut_set_may_hold_a_gates_own_chance():
    file = pumps()
    file["gates"][0] |= {"type": "noisy-or", "strengths": {"PUMP": 0.5, "SEAL": 1}, "leak": 0.01}
    page = Shown(file)
    assert "Chance of Flow is lost (from Pump fails)" in words_on(page)
    assert "Chance of Flow is lost (leak)" in words_on(page)
    assert {row["events"]: float(row["probability"]) for row in page.table("cut-sets")} == pytest.approx(
        {"SEAL": 0.2, "PUMP LOSS_(from_PUMP)": 0.05, "LOSS_(leak)": 0.01}
    )


def test_a_study_without_any_of_this_shows_and_offers_none():
    page = Shown(pumps())
    assert not re.search("data-(profile|history|masses|scenario)", page.text)
    assert "timeline" not in offered_tables(page.analysis)
    assert page.table("scenarios") == page.table("timeline") == page.table("record-history") == []


def test_a_rare_line_is_logarithmic_and_keeps_0_apart():
    height = height_over([[0, 1e-6, 1e-5]], {"tolerable": 1e-4})
    assert [height.at(value) for value in (1e-4, 1e-5, 1e-6, 0)] == [0, 43, 86, 100]
    assert not height_over([[0, 1e-6, 0.3]], {}).axis.is_log

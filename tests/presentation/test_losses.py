"""The totals of losses, their curves, and the layers of protection."""

import math
import re

import pytest

from engine.study.criteria import CurveLimits
from presentation.blocks import Table
from presentation.charts.chart import Chart
from presentation.charts.loss_curves import curve_plot
from presentation.renderers.chapters import chapters_of, charts_of
from presentation.renderers.terminal import results_as_text
from presentation.spans import plain
from studies.examples import example
from tests.engine.test_layers import bow_tie
from tests.markup import words_on
from tests.presentation.shown import Shown, fire


@pytest.fixture(scope="module")
def farm():
    return Shown(example("tank-farm"), skip=["variations"])


def with_losses(pool, blaze, **changes):
    file = fire(**changes)
    for outcome, losses in zip(file["event_trees"][0]["outcomes"], (pool, blaze), strict=True):
        del outcome["loss"], outcome["loss_unit"], outcome["severity"]
        outcome |= {"losses": losses} if losses else {}
    return file


def card(page, unit):
    return words_on(type("Card", (), {"text": page.text.split(f'data-total="{unit}">')[1].split("</section>")[0]}))


def tables(page, chapter):
    return {one.caption: one for one in chapters_of(page.analysis, {})[chapter] if isinstance(one, Table)}


@pytest.mark.parametrize(
    ("judge_by", "headline"),
    [
        ("point", "Acceptable 1.60 × 10⁻⁴ deaths per year Point"),
        ("worse", "Tolerable 6.00 × 10⁻⁴ deaths per year Fuzzy value"),
        ("worst", "Intolerable 2.00 × 10⁻³ deaths per year Top of the range"),
    ],
)
def test_a_total_leads_with_the_figure_that_decided(judge_by, headline):
    units = [{"unit": "deaths", "limits": {"acceptable": 2e-4, "tolerable": 1e-3}}]
    page = Shown(with_losses({}, {"deaths": 2}, loss_units=units, method={"judge_by": judge_by}))
    assert card(page, "deaths per year").startswith(f"Deaths {headline}")
    [row] = tables(page, "Expected loss")["The total of each loss"].rows
    bold = [span.text for cell in row if isinstance(cell, list) for span in cell if span.style == "strong"]
    assert bold[0].replace("\xa0", " ") in headline
    assert page.table("expected-loss")[0]["verdict"] == headline.split()[0].lower()


def test_a_total_by_the_hour_stands_against_its_limits_by_the_year():
    lines = {"tolerable": {"loss": 1, "frequency": 1}}
    file = with_losses(
        {}, {"deaths": 2}, loss_units=[{"unit": "deaths", "limits": {"tolerable": 1}, "curve_limits": lines}]
    )
    file["events"][0] |= {"frequency": 0.01, "unit": "per hour"}
    page = Shown(file)
    assert card(page, "deaths per hour").startswith("Deaths Intolerable 1.75 deaths per year")
    total, step = page.table("expected-loss")[0], page.table("loss-curves")[0]
    assert (float(total["limit_tolerable"]), total["unit"]) == (pytest.approx(1 / 8760), "deaths per hour")
    assert (float(step["value"]), step["unit"], step["verdict"]) == (pytest.approx(0.876), "per year", "intolerable")


def test_each_total_names_the_outcomes_that_it_leaves_out_in_every_medium():
    """Every outcome has some loss here, and the report once counted only those that had none."""
    page = Shown(with_losses({"EUR": 10}, {"deaths": 2}))
    said = [f"It leaves out 1 outcome with no such loss: “{id}”." for id in ("FIRE", "POOL")]
    notes = [one.note for caption, one in tables(page, "Expected loss").items() if "by outcome" in caption]
    for words, note, unit in zip(said, notes, ("EUR", "deaths"), strict=True):
        assert words in note
        assert words in card(page, f"{unit} per year")
        assert words in results_as_text(page.analysis, "")
    assert "leaves out" not in Shown(with_losses({"EUR": 1, "days": 1}, {"EUR": 2, "days": 0})).text


def test_a_total_names_outcomes_that_are_counted_apart_and_branches_without_one():
    file = with_losses({"EUR": 10}, {"EUR": 20})
    file["event_trees"].append(
        {"id": "U", "initiator": "IGN", "outcomes": [{"id": "X", "path": ["B"], "losses": {"EUR": 1}}]}
    )
    file["events"].append({"id": "B", "probability": 0.5})
    words = card(Shown(file), "EUR per year")
    assert "“X” is in another total" in words
    assert "the branches of “U” that have no outcome" in words


def test_the_drivers_are_shares_and_never_a_condition(farm):
    words = card(farm, "deaths per year")
    assert "By outcome 87% Explosion in office hours 13% Explosion at night" in words
    assert "Its curve is tolerable" in words
    assert "88% Gauge sticks during a fill" in words
    assert farm.results["expected_loss"][1]["importance"]["CALM"]["criticality"] == pytest.approx(1)
    assert "Wind" not in words
    assert {row["event"] for row in farm.table("loss-drivers") if row["role"]} == {"CALM", "DAY"}


def test_a_curve_is_drawn_only_where_it_says_something(farm):
    assert re.findall(r"Loss curve \(F-N\) of (\w+)", farm.text) == ["GBP", "deaths"]
    assert [one.name for one in charts_of(farm.analysis)["outcomes"] if "curve" in one.name] == [
        "loss-curve-1",
        "loss-curve-2",
    ]
    assert Shown(with_losses({"EUR": 5}, {"EUR": 5})).parts("losses", Chart) == []
    assert {row["loss_unit"] for row in farm.table("loss-curves")} == {"GBP", "deaths", "chance that the operator dies"}


def test_the_table_of_a_curve_reads_each_curve_at_every_step_and_marks_the_one_that_decided(farm):
    rows = tables(farm, "Expected loss")["Steps of the curve of deaths, per year"].rows
    assert [plain(row[0]) for row in rows] == ["4", "6", "60", "65", "120"]
    assert plain(rows[1][1]) == plain(rows[2][1]) != plain(rows[0][1])
    bold = [
        (row[0], place)
        for row in rows
        for place, cell in enumerate(row)
        if isinstance(cell, list) and cell[0].style == "strong"
    ]
    assert bold == [("65", 2)]


@pytest.mark.parametrize("slope", [0, 1, 2, 10])
def test_a_step_on_a_line_is_drawn_on_it(slope):
    lines = CurveLimits.model_validate({"tolerable": {"loss": 30, "frequency": 1e-4, "slope": slope}, "from": 5})
    steps = [[2, 1e-2], [30, 1e-4]]
    drawn = curve_plot({"point": steps, "fuzzy": steps, "worst": steps}, lines, "deaths", "per year", (30, 1e-4))
    marks = {mark.kind: mark.points for mark in drawn.marks}
    (x1, y1), (x2, y2), [(x, y)] = *marks["limit tolerable"], marks["crossing"]
    assert y == pytest.approx(y1 + (y2 - y1) * (x - x1) / (x2 - x1), abs=0.1)
    assert (x, y) in marks["steps-line"]
    assert x1 > marks["steps-line"][1][0]


@pytest.mark.parametrize("steps", [[[1, 0.0]], [[1e-90, 1e-300], [1e90, 1e-300]], [[1e-300, 1e90]]])
def test_extreme_curves_stay_within_their_axes(steps):
    lines = CurveLimits.model_validate({"tolerable": {"loss": 1e50, "frequency": 1e-4, "slope": 10}})
    drawn = curve_plot({"point": steps, "fuzzy": steps, "worst": steps}, lines, "x", None)
    assert all(math.isfinite(one) and 0 <= one <= 100 for mark in drawn.marks for at in mark.points for one in at)


def test_the_totals_of_an_earlier_run_still_show():
    def earlier(results):
        del results["layers"]
        totals = [{key: one[key] for key in ("point", "fuzzy", "unit", "outcomes")} for one in results["expected_loss"]]
        return results | {"expected_loss": totals}

    page = Shown(fire(), earlier)
    assert card(page, "EUR per year").endswith("By outcome 95% FIRE 4.7% POOL")
    assert len(tables(page, "Expected loss")) == 2
    assert "Total" in results_as_text(page.analysis, "")
    assert [page.table(name) for name in ("loss-curves", "loss-drivers", "layers", "reductions")] == [[]] * 4


def test_a_unit_stays_text():
    unit = '<b onload="x">&'
    page = Shown(with_losses({unit: 1}, {unit: 2}, loss_units=[{"unit": unit, "limits": {"tolerable": 1e-9}}]))
    assert "Loss curve" in page.text
    assert "<b onload" not in page.text + "".join(one.svg for one in charts_of(page.analysis)["outcomes"])


def test_a_worksheet_names_what_its_layers_share_and_what_the_limits_need(farm):
    words = words_on(farm)
    assert "Not independent Shares “Instrument power is lost” with “High-high trip fails”. 0.0518" in words
    assert "Plain product 2.92 × 10⁻⁵ Exact, per year 4.45 × 10⁻⁵" in words
    assert "Set by “Any explosion”: 1.03 × 10⁻⁴ against a limit of 1.00 × 10⁻⁴." in words
    assert "Reducing this one alone takes 1.25-fold. 1.03-fold" in words
    assert "A threat's worksheet ends at the top event." in words
    assert len(tables(farm, "Layers of protection")) == 3
    rows = [row for row in farm.table("layers") if row["start"] == "MISCOUNT"]
    assert math.prod(float(row["value"]) for row in rows[:4]) == pytest.approx(float(rows[4]["value"]))
    assert [bool(row["not_independent"]) for row in rows] == [False, False, True, True, False, False]
    needs = [(row["verdict"], row["enough_alone"]) for row in farm.table("reductions") if row["of"] == "blast"]
    assert needs == [("tolerable", "true"), ("acceptable", "false")] * 2


def test_a_worksheet_names_a_barrier_after_the_top_event_that_shares_an_event():
    file = bow_tie()
    file["event_trees"][0]["outcomes"] = [{"id": "FIRE", "path": ["POWER"]}, {"id": "SAFE", "path": ["not POWER"]}]
    assert "Shares “POWER” with “NO-B”, and with “POWER” after the top event." in words_on(Shown(file))


def test_a_worksheet_names_a_common_cause_and_tests():
    events = [{"id": "F", "frequency": 1, "unit": "per year"}, {"id": "A", "rate": 1e-6, "test_interval": 100}]
    causes = [{"id": "A", "label": "Both pumps", "model": "beta", "members": ["A", "B"], "factors": [0.1]}]
    trees = [{"id": "T", "initiator": "F", "outcomes": [{"id": "O", "path": ["A", "B"]}]}]
    file = {
        "format": 1,
        "events": [*events, {"id": "B", "same_as": "A"}],
        "common_causes": causes,
        "event_trees": trees,
    }
    words = words_on(Shown(file))
    assert "T, on the way to “O”" in words
    assert "Shares the common cause “Both pumps” with “B”. Tested together with “B”" in words

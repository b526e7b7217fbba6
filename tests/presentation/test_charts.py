"""Each kind of chart, as the page and paper set it."""

import math
import re
from datetime import datetime

import pytest
from defusedxml.ElementTree import fromstring

from elicitree import analyse
from engine.notation import figure
from engine.study.validation import validate
from presentation.charts import plots, screen, strips
from presentation.charts.axes import height_over
from presentation.charts.chart import Chart, Row
from presentation.charts.paper import figures

EVENTS = [{"id": "A", "probability": 0.001, "error_factors": [10, 10]}, {"id": "B", "probability": 0.01}]
FUZZY, SINGLE = analyse(validate({"format": 1, "events": EVENTS}))["events"].values()
BOUNDED = SINGLE | {"point_bounds": [0.01, 0.01]}
LIMITS = {"acceptable": 1e-4, "tolerable": 1e-2}
SAMPLED = {
    "mean": 0.5,
    "percentiles": {"5": 0.11, "50": 0.2, "95": 0.38},
    "histogram": {"edges": [0.1, 0.2, 0.3, 0.4], "counts": [60, 0, 30], "scale": "linear"},
}
DATES = [datetime(2025, 3, 1), datetime(2026, 1, 9)]

PLOTS = [
    plots.membership_curve(FUZZY, LIMITS),
    plots.pooled_shape([0.1, 0.2, 0.2, 0.4], [[0, 0.1, 0.1, 0.2], [0.2, 0.3, 0.3, 0.6]]),
    plots.histogram(SAMPLED, 90, None),
    plots.over_time("Leak", [0, 1e-3, 0.1], None, LIMITS, end=2, units="years", before=[0, 0, 0], crossings=[1]),
    plots.stairs("Leak", [0.1, 0.2, 0.15], DATES, "per year", {}),
]
STRIPS = [
    strips.ranges([(FUZZY, LIMITS), (BOUNDED, {})]),
    strips.changes([(1e-3, 0, LIMITS)], [None]),
    strips.variations([((0.1, 0.1), (0.2, 0.2)), ((0.1, 0.3), (0.2, 0.4)), (None, None)], {}, None, fuzzy_first=True),
    strips.swings([(0.1, 0.3)], 0.2, None),
    strips.beliefs([(0.2, 0.2)]),
    strips.bars([2, -1, None]),
    strips.shapes([[0, 0, 0.1, 0.2], [0.1, 0.5, 0.5, 1]]),
]


def marks(markup, kind):
    return fromstring(markup).findall(f".//*[@class='{kind}']")


def kinds(markup):
    return {one.get("class") for one in fromstring(markup).iterfind(".//*[@class]")} - {"grid", "axis"}


def printed(drawing, subject="Row"):
    rows = [Row(subject, []) for _ in getattr(drawing, "rows", ())]
    return figures(Chart("name", "Caption.", drawing, rows=rows))


def words(markup):
    return [one.text for one in fromstring(markup).iterfind(".//{*}text")]


def widths(drawing):
    return [re.findall(r' width="([\d.]+)%"', screen.strip(drawing, row)) for row in range(len(drawing.rows))]


@pytest.mark.parametrize("plot", PLOTS)
def test_a_plot_has_the_same_marks_and_scale_on_the_page_and_on_paper(plot):
    page, [paper] = screen.plot(plot), printed(plot)
    assert kinds(page) == kinds(paper.svg) != set()
    assert set() != set(words(page)) <= set(words(paper.svg))
    assert fromstring(page).get("aria-label")
    assert "style" not in page and '%"' not in paper.svg


@pytest.mark.parametrize("drawing", STRIPS)
def test_strips_have_the_same_marks_and_scale_on_the_page_and_on_paper(drawing):
    [paper] = printed(drawing)
    assert set().union(*(kinds(screen.strip(drawing, row)) for row in range(len(drawing.rows)))) == kinds(paper.svg)
    assert set() != set(words(screen.axis_labels(drawing))) <= set(words(paper.svg))


def test_a_range_stands_on_a_logarithmic_axis_between_its_limits():
    drawing = strips.ranges([(FUZZY, LIMITS)])
    row = screen.strip(drawing, 0)
    assert words(screen.axis_labels(drawing)) == ["10⁻⁴", "10⁻³", "10⁻²"]
    assert [marks(row, f"limit {name}")[0].get("x1") for name in LIMITS] == ["0%", "100%"]
    assert marks(row, "point")[0].get("cx") == "50%"


def test_a_limit_of_0_is_left_off_a_logarithmic_axis_and_its_legend():
    drawing = strips.ranges([(FUZZY, {"acceptable": 0})])
    assert "limit" not in screen.strip(drawing, 0) + screen.legend(drawing)


def test_a_result_that_has_only_bounds_shows_no_point():
    assert kinds(screen.strip(strips.ranges([(BOUNDED, {})]), 0)) == {"bounds"}


def test_paper_gives_the_figures_that_the_page_has_beside_its_chart():
    curve = plots.membership_curve(FUZZY, {})
    assert '<span class="key point">Point</span>' in screen.legend(curve)
    assert {f"Point {figure(0.001)}", "Probability (logarithmic)"} <= set(words(printed(curve)[0].svg))


def test_a_mean_beyond_the_histogram_is_told_and_not_drawn():
    plot = plots.histogram(SAMPLED, 90, None)
    assert [one.get("height") for one in marks(screen.plot(plot), "bin")] == ["83.33%", "41.67%"]
    assert not marks(screen.plot(plot), "own")
    assert printed(plot)[0].caption == "Caption. The mean, 0.500, lies beyond the chart."


def test_a_long_line_is_thinned_and_keeps_its_spike():
    values = [0.1] * 10_001
    values[4321] = 1
    [line] = marks(screen.plot(plots.over_time("Leak", values, None, {}, end=10, units="years")), "line")
    assert "43.21,0" in line.get("points").split()
    assert len(line.get("points").split()) < 250


def test_a_rare_line_is_logarithmic_and_keeps_0_apart():
    height = height_over([[0, 1e-6, 1e-5]], {"tolerable": 1e-4})
    assert [height.at(value) for value in (1e-4, 1e-5, 1e-6, 0)] == [0, 43, 86, 100]
    assert not height_over([[0, 1e-6, 0.3]], {}).axis.is_log


def test_the_longest_bar_fills_its_cell_and_on_paper_has_a_round_value_beyond_it():
    assert widths(strips.bars([0.57])) == [["100"]]
    assert "0.6" in words(printed(strips.bars([0.57]))[0].svg)


def test_bars_go_by_their_size_and_infinity_stands_clear_of_the_others():
    assert widths(strips.bars([4, -1, 0, None])) == [["100"], ["25"], [], []]
    assert widths(strips.bars([math.inf, 4])) == [["100"], ["50"]]
    assert widths(strips.bars([20], up_to=100)) == [["20"]]


@pytest.mark.parametrize("values", [[], [0, None], [math.inf], [1e-300]])
def test_bars_with_no_scale_are_not_printed(values):
    assert printed(strips.bars(values)) == []


def test_a_waterfall_joins_each_bar_to_the_next():
    drawing = strips.waterfall([("total", 2), ("rise", 2), ("fall", -1), ("total", 3)])
    spans = [[round(x / 24.9, 6) for x, _ in row[-1].points] for row in drawing.rows]
    assert spans == [[0, 2], [2, 4], [3, 4], [0, 3]]


def test_many_rows_are_printed_in_parts_of_about_one_height():
    parts = printed(strips.bars([1] * 41))
    assert [(one.name, one.caption) for one in parts] == [(f"name-{n}", f"Caption. Part {n} of 2.") for n in (1, 2)]
    assert sorted(words(one.svg).count("Row") for one in parts) == [20, 21]


def test_what_users_wrote_stays_text():
    name = '<script>"x" & y'
    plot = plots.over_time(name, [0.1, 0.2], name, {}, end=1, units=name)
    assert fromstring(screen.plot(plot)).get("aria-label").startswith(name)
    assert f"Time in {name}" in "".join(fromstring(f"<p>{screen.legend(plot)}</p>").itertext())
    assert f"Frequency, {name}" in words(printed(plot)[0].svg)
    assert name in words(printed(strips.bars([1]), name)[0].svg)

"""Figures that stand side by side can be compared as they stand."""

import re

import pytest

import elicitree
from engine.study.validation import validate
from presentation.blocks import Listing
from presentation.diagrams.scene import Scene
from presentation.diagrams.screen import draw
from presentation.renderers.terminal import results_as_text
from presentation.sections import View
from presentation.sections.outcomes import ranges
from presentation.sections.panel import beside_equal_weights
from presentation.sections.scenario_charts import change_strips
from presentation.sections.scenario_findings import findings_of
from presentation.sections.verdicts import _goes_by_bound
from presentation.spans import plain
from presentation.words import number
from tests.markup import words_on
from tests.presentation.printed import report_of, said
from tests.presentation.shown import Shown, one_gate, panel_of_three


def mixed_threats():
    """1e-6 an hour is 8.76e-3 a year, so the threat with the smaller figure is the greater."""
    events = [
        {"id": "Y", "frequency": 1e-3, "unit": "/yr"},
        {"id": "H", "frequency": 1e-6, "unit": "per hour"},
        {"id": "B", "probability": 1 / 1830},
    ]
    threats = [{"id": "YEARLY", "initiator": "Y", "path": []}, {"id": "HOURLY", "initiator": "H", "path": []}]
    outcomes = [{"id": "FIRE", "path": ["B"]}, {"id": "SAFE", "path": ["not B"]}]
    tree = {"id": "T", "threats": threats, "outcomes": outcomes}
    return {"format": 1, "events": events, "event_trees": [tree], "focus": ["FIRE"]}


def mixed_outcomes():
    trees = [
        {"id": f"T{id}", "initiator": id, "outcomes": [{"id": f"O{id}", "path": [], "loss": 10, "loss_unit": "EUR"}]}
        for id in "YH"
    ]
    groups = [{"id": f"G{id}", "outcomes": [f"O{id}"]} for id in "YH"] + [{"id": "ALL", "outcomes": ["OY", "OH"]}]
    return {"format": 1, "events": mixed_threats()["events"][:2], "event_trees": trees, "groups": groups}


def points_along(strips):
    return [next(mark.points[0][0] for mark in row if mark.kind == "point") for row in strips.rows]


def falls(places):
    return len(places) > 1 and places == sorted(set(places), reverse=True)


def diagram_of(file):
    page = Shown(file)
    return " ".join(re.sub("<[^>]*>", " ", draw(Scene(page.analysis.file, page.results)).svg).split())


def test_threats_are_ranked_and_drawn_in_the_unit_of_their_sum():
    page = Shown(mixed_threats())
    assert page.column("ranges", "Name") == ["T", "HOURLY", "YEARLY"]
    assert falls(points_along(page.parts("ranges", Listing)[0].strips))
    assert "HOURLY · per hourIts point is 8.76 × 10⁻³ per year 1.00 × 10⁻⁶" in words_on(page)
    assert "per hour (8.76 × 10⁻³ per year)" in results_as_text(page.analysis, "a.yaml").replace("\xa0", " ")
    assert "1.00 × 10⁻⁶ per hour = 8.76 × 10⁻³ per year" in diagram_of(mixed_threats())


def test_the_report_converts_them_too():
    [blocks] = [one.blocks for one in report_of(mixed_threats()).chapters if one.title == "Results"]
    assert "Its point is 8.76 × 10⁻³ per year" in " ".join(said(blocks).split())
    chart = next(ranges.write(View(Shown(mixed_threats()).analysis, "report")))
    assert falls(points_along(chart.drawing))
    assert chart.drawing.across.title == "Frequency, per year"
    assert chart.rows[1].note.replace("\xa0", " ") == "per hour; drawn as 8.76 × 10⁻³ per year"


def test_groups_losses_and_events_are_converted_likewise():
    page = Shown(mixed_outcomes() | {"focus": ["ALL"]})
    assert page.column("ranges", "Name") == ["ALL", "GH", "GY"]
    for section in ("ranges", "losses"):
        assert falls(points_along(page.parts(section, Listing)[0].strips))
    assert falls(points_along(page.parts("events", Listing)[0].strips)[::-1])
    assert "Its point is 0.0876 EUR per year" in words_on(page)


def test_the_panels_spans_are_drawn_in_one_unit():
    file = mixed_outcomes() | {"experts": [{"id": "E1", "weight": 1}, {"id": "E2", "weight": 1}], "focus": ["OH", "OY"]}
    file["events"].append({"id": "R", "ratings": {"E1": "L", "E2": "H"}})
    for tree in file["event_trees"]:
        tree["outcomes"][0]["path"] = ["R"]
    strips = Shown(file).parts("panel_span", Listing)[0].strips
    assert falls(points_along(strips)[:2])


@pytest.mark.parametrize(
    ("method", "offset", "type", "marks"),
    [
        ({}, 0, "and", ["Tested together"]),
        ({}, 4380, "and", ["Tests staggered"]),
        ({}, 0, "or", []),
        ({"proof_tests": "independent"}, 0, "and", []),
    ],
)
def test_a_gate_that_is_not_the_product_of_its_inputs_says_why(method, offset, type, marks):
    tested = {"rate": 2.5e-6, "test_interval": 8760}
    events = [{"id": "A", **tested}, {"id": "B", "test_offset": offset, **tested}, {"id": "C", "probability": 0.1}]
    gates = [
        {"id": "TOP", "type": "and", "inputs": ["BOTH", "C"]},
        {"id": "BOTH", "type": type, "inputs": ["A", "SIDE"]},
        {"id": "SIDE", "type": "or", "inputs": ["B"]},
    ]
    file = {"format": 1, "method": method, "events": events, "gates": gates}
    assert re.findall("(?<!“)(?:Tested together|Tests staggered)", diagram_of(file)) == marks
    page = Shown(file)
    assert re.findall("“(.*?)” marks", Scene(page.analysis.file, page.results).figures_note) == marks


def weighed(change=lambda results: results):
    """Give the cells beside equal weights of a study judged at worst, and its two results, each analysed alone."""
    file = panel_of_three({"acceptable": 1e-9}, method={"judge_by": "worst", "weighting": "given"})
    equal = file | {"experts": [one | {"weight": 1} for one in file["experts"]]}
    [id] = validate(file).focus_ids
    [listing] = beside_equal_weights(Shown(file, change).analysis, [id])
    results = [elicitree.analyse(validate(one))["gates"][id] for one in (file, equal)]
    return [plain(field.value(id)) for field in listing.fields[1:]], results


def test_the_top_of_the_range_stands_beside_that_with_equal_weights():
    cells, results = weighed()
    assert cells == [f"{number(one['fuzzy']['support'][1])} top of the range Intolerable" for one in results]


def test_points_stand_side_by_side_where_a_variation_lacks_its_top():
    def without_tops(results):
        for variation in results["robustness"]["variations"]:
            for figures in (variation["figures"] or {}).values():
                del figures["worst"]
        return results

    page = Shown(panel_of_three({"acceptable": 1e-9}, method={"judge_by": "worst", "weighting": "given"}), without_tops)
    assert re.search("With equal weights: point [^I]+ Intolerable by the top of the range", words_on(page))
    cells, (own, equal) = weighed(without_tops)
    assert cells == [
        f"{number(own['point'])} point Intolerable by the top of the range, {number(own['fuzzy']['support'][1])}",
        f"{number(equal['point'])} point Intolerable by the top of the range",
    ]


def test_a_barriers_factor_reads_the_same_in_its_sentence_and_its_row():
    words = words_on(Shown(mixed_threats()))
    assert "would be 1,830 times as likely" in words
    assert "× 1,830" in words


@pytest.mark.parametrize(("limit", "written"), [(0.2, "0.125"), (0.1245, "0.1241")])
def test_an_upper_bound_is_rounded_up_but_not_across_a_limit(limit, written):
    def bounded(results):
        results["gates"]["TOP"]["point_bounds"] = [0.1212, 0.1241]
        return results

    analysis = Shown(one_gate(0.1241, acceptable=limit), bounded).analysis
    assert _goes_by_bound(analysis, "TOP", "worst").endswith(f"upper bound of its range, {written}")


def test_a_scenarios_results_are_drawn_in_one_unit():
    file = mixed_outcomes() | {"scenarios": [{"id": "S", "set": {"Y": 2e-3}}]}
    [found] = findings_of(Shown(file).analysis)
    drawing = change_strips(found.changes(["OH", "OY"]))
    assert falls(points_along(drawing))
    assert drawing.remark == "Frequencies are drawn per year."

"""The variations, split panels, weights and leverage."""

import re

import pytest

import elicitree
from engine.notation import figure
from presentation.renderers.tables import table_names
from presentation.sections.variation_figures import Variation
from presentation.sections.variation_words import sentence
from tests.presentation.shown import Shown, panel_of_three
from tests.studies.runs.test_dashboard import words_on


def said(page):
    return page.paragraphs("survival")


def varied(point, verdict=None, fuzzy=None, expert="", **others):
    words = f"without {expert}" if expert else "with equal weights"
    verdicts = (verdict,) if verdict else ()
    return Variation(words, expert, point=(point,) * 2, fuzzy=(fuzzy or point,) * 2, verdicts=verdicts, **others)


@pytest.mark.parametrize(
    ("own", "variations", "expected"),
    [
        (
            varied(0.1, "acceptable"),
            [varied(0.2, "acceptable")],
            "Acceptable in the one variation.",
        ),
        (
            varied(0.3, "tolerable"),
            [varied(0.3, "tolerable"), varied(0.1, "tolerable", 0.4)],
            "Tolerable in both variations.",
        ),
        (
            varied(0.3, "intolerable", leader="A"),
            [varied(0.3, "intolerable")] * 3 + [Variation("without E1", "E1")],
            "Intolerable in all 3 variations that can be computed; the leading cause stays the same. "
            "It cannot be computed without E1.",
        ),
        (
            varied(0.3, "tolerable"),
            [
                varied(0.1, "acceptable"),
                varied(0.1, "acceptable", expert="E1"),
                varied(0.6, "intolerable", expert="E2"),
            ],
            "Tolerable as analysed, but acceptable with equal weights or without E1, and intolerable without E2.",
        ),
        (
            varied(0.3),
            [varied(0.1 * number, expert=f"E{number}", leader_changes=True) for number in range(1, 6)],
            "The point, 0.300 as analysed, runs from 0.100 to 0.500 in all 5 variations; "
            "the leading cause changes without any one of 5 experts.",
        ),
        (varied(0.3), [varied(0.3)] * 3, "The point stays at 0.300 in all 3 variations."),
        (varied(0.3), [Variation("without E1", "E1")], "No variation can be computed."),
    ],
)
def test_the_sentence_says_no_more_than_the_figures(own, variations, expected):
    assert sentence(own, variations, fuzzy_first=False) == expected


def test_a_verdict_that_survives_is_told_only_under_trust():
    page = Shown(panel_of_three({"acceptable": 0.9}))
    assert said(page)[0].startswith("Acceptable in all 8 variations; the leading cause changes ")
    assert said(page)[0].endswith("without E2.")
    assert 'id="fragile"' not in page.text
    assert "<b>fails" not in page.text


def test_a_verdict_that_does_not_survive_is_told_beside_it():
    page = Shown(panel_of_three({"acceptable": 0.006}))
    assert said(page)[0].startswith("Intolerable as analysed, but acceptable ")
    warning = "With equal weights, with similarity pooling or without E2, the study would be acceptable."
    assert warning in words_on(page).partition("How likely?")[0]


def test_a_tie_among_the_leaders_is_no_change():
    file = panel_of_three()
    file["events"][0]["ratings"] = {"E1": "L", "E2": "M", "E3": "M"}
    file["events"][1]["ratings"] = {"E1": "M", "E2": "M", "E3": "L"}
    assert said(Shown(file))[0].endswith("the leading cause stays the same.")


def test_an_event_that_one_expert_rated_cannot_do_without_them():
    file = panel_of_three()
    file["events"][2]["ratings"] = {"E1": "abstain", "E2": "abstain", "E3": "VL"}
    page = Shown(file)
    assert "in all 7 variations that can be computed" in said(page)[0]
    assert said(page)[0].endswith("It cannot be computed without E3.")


def test_the_picker_reaches_every_result_and_a_fragile_one_comes_first():
    gates = [{"id": f"G{number}", "type": "or", "inputs": ["A", "B", "C"]} for number in range(6)]
    gates[5]["limits"] = {"acceptable": 0.006}
    file = panel_of_three(gates=gates)
    assert re.findall(r"Each variation of (\w+)", words_on(Shown(file, varied="nothing"))) == ["G5", "G0", "G1", "G2"]
    page = Shown(file, varied="G4", moved="G2")
    assert re.findall(r"Each variation of (\w+)", words_on(page)) == ["G4"]
    assert "How far the point of G2," in words_on(page)


def test_the_equal_weight_result_stands_beside_the_weighted_one():
    equal = panel_of_three(method={"weighting": "equal"})
    value = figure(elicitree.analyse(equal)["gates"]["TOP"]["fuzzy"]["value"])
    words = words_on(Shown(panel_of_three(method={"weighting": "given", "headline": "fuzzy"})))
    assert f"With equal weights: {value}" in words
    assert value in words.partition("Beside equal weights")[2]
    assert "ith equal weights" not in words_on(Shown(equal))


def test_a_split_panel_is_flagged_from_the_top():
    words = words_on(Shown(panel_of_three()))
    assert "The panel is split on 1 event" in words.partition("How likely?")[0]
    assert "Seal <b>fails</b> A Split panel" in words
    assert "B Split panel" not in words


def test_the_weights_card_names_the_worst_pair():
    pairwise = {"E1": {"E2": 3, "E3": 0.2}, "E2": {"E3": 3}}
    page = Shown(panel_of_three(method={"weighting": "pairwise", "pairwise": pairwise}))
    first, second = page.results["weighting"]["worst_pair"]["experts"]
    assert f"The pair that most hurts the ratio is {first} against {second}, given as" in words_on(page)


def test_calibration_is_on_the_weights_card_and_in_the_table():
    quantiles = {"E1": [1, 4, 9], "E2": [6, 7, 8], "E3": [2, 6, 7]}
    questions = [{"id": "Q1", "answer": 5, "quantiles": quantiles}]
    page = Shown(panel_of_three(method={"weighting": "calibration", "calibration": {"questions": questions}}))
    own = page.results["experts"]["E2"]
    assert f"Calibration {figure(own['calibration'])} · information {figure(own['information'])}" in words_on(page)
    assert float(page.table("experts")[1]["information"]) == own["information"]


def test_the_tables_hold_the_variations_and_the_leverage():
    page = Shown(panel_of_three({"acceptable": 0.9}))
    results = page.results
    base, *rows = page.table("variations")
    assert (base["kind"], float(base["point"]), base["verdict"]) == (
        "base",
        results["gates"]["TOP"]["point"],
        "acceptable",
    )
    assert [(row["kind"], row["value"], float(row["fuzzy"])) for row in rows] == [
        (one["kind"], one["value"], one["figures"]["TOP"]["fuzzy"]) for one in results["robustness"]["variations"]
    ]
    assert [(row["event"], float(row["swing"])) for row in page.table("leverage")] == [
        (one["event"], one["swing"]) for one in results["leverage"]["TOP"]
    ]
    assert [row["split"] for row in page.table("events")] == ["true", "false", "false"]


def test_a_run_from_before_the_variations_still_opens():
    def as_before(results):
        del results["robustness"], results["leverage"], results["events"]["A"]["split"]
        return results

    page = Shown(panel_of_three({"acceptable": 0.006}), as_before)
    assert "The panel's weights" in words_on(page)
    assert "survive" not in page.text
    tables = {table: page.table(table) for table in table_names()}
    assert tables["variations"] == tables["leverage"] == []
    assert [row["split"] for row in tables["events"]] == [""] * 3

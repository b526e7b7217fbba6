"""The study's verdict is the engine's in every medium, and the figure in bold is the one that decided."""

import io
import re
from pathlib import Path

import pytest
from openpyxl import load_workbook

import elicitree
from engine.analysis.rounding import rounded
from engine.study.syntax import parse
from engine.study.validation import validate
from presentation.analysis import RoundedAnalysis
from presentation.blocks import Finding, Listing
from presentation.diagrams.scene import Scene
from presentation.diagrams.screen import draw
from presentation.renderers.terminal import results_as_text
from presentation.report import cover, file_of
from presentation.report.contents import document_of
from presentation.report.subject import subject_of_files
from presentation.sections import View
from presentation.sections.rounded import scenarios
from presentation.spans import plain
from tests.presentation.printed import report_of, said, subject_of_file
from tests.presentation.shown import Shown, fire, one_gate, panel_of_three
from tests.studies.runs.test_dashboard import words_on

CASES = Path(__file__).parents[1] / "engine" / "cases" / "verdicts"


def case(name):
    return parse((CASES / f"{name}.yaml").read_text()).document


def findings(file):
    return [one for one in report_of(file).summary.blocks if isinstance(one, Finding)]


def rounded_edition(file):
    study = validate(file)
    return RoundedAnalysis(study, rounded(study, elicitree.analyse(study), ()))


def wearing(**outcome):
    """Harm is 1e-6 as the study stands, and 1 − exp(−0.0005) = 5.00e-4 after five years."""
    events = [{"id": "WEAR", "rate": 1e-4, "mission_time": 0.01}]
    trees = [{"id": "T", "initiator": "WEAR", "outcomes": [{"id": "HARM", "path": []} | outcome]}]
    gates = [{"id": "OTHER", "type": "or", "inputs": ["WEAR"], "limits": {"acceptable": 0.1}}]
    timeline = {"time_unit": "year", "timeline": {"step": 1, "steps": 5}}
    return {"format": 1, "events": events, "gates": gates, "event_trees": trees, "focus": ["OTHER"]} | timeline


@pytest.mark.parametrize(
    ("judge_by", "verdict", "figure", "named"),
    [
        ("worse", "Tolerable", "0.0600", "the worse of the point and the fuzzy value"),
        ("point", "Acceptable", "0.0150", "the point"),
        ("fuzzy", "Tolerable", "0.0600", "the fuzzy value"),
        ("worst", "Intolerable", "0.200", "the top of the fuzzy range"),
    ],
)
def test_every_medium_leads_with_the_figure_that_decided(judge_by, verdict, figure, named):
    """The fuzzy value of this triangle is (0.01 + 2 × 0.015 + 0.2) / 4."""
    file = one_gate([0.01, 0.015, 0.2], acceptable=0.02, tolerable=0.1) | {"method": {"judge_by": judge_by}}
    page = Shown(file)
    assert re.findall(r'class="headline"><strong>(.*?)<', page.text) == [verdict, figure]
    assert words_on(page).count(f"judged by {named}.") == 1
    [finding] = findings(file)
    assert (finding.figure, finding.verdict.text) == (figure, verdict)
    assert f"Span(text='{figure}', style='strong'" in said(report_of(file).chapters)
    assert f"\nVerdict: {verdict}, by {named}.\n" in results_as_text(page.analysis, "a.yaml")
    assert ("Verdict", f"{verdict}, by {named}.") in cover.workbook_facts(subject_of_file(file))
    assert page.table("gates")[0]["verdict"] == verdict.lower()
    assert page.table("verdict") == [{"overall": verdict.lower(), "complete": "true", "judge_by": judge_by}]
    assert re.search(f">{figure}<.*>{verdict}<", draw(Scene(page.analysis.file, page.results)).svg, re.DOTALL)


def test_a_table_has_the_deciding_figure_of_each_row_in_bold():
    page = Shown(fire())
    rows = re.findall(r'<td class="number strong" data-label="(\w+)"', page.text.partition("Outcomes: T")[2])
    # The pool is occasional by its point and frequent by its fuzzy value, and the fire rare and unlikely.
    assert rows[:2] == ["Fuzzy", "Fuzzy"]
    assert [(row["verdict"], row["decided_by"]) for row in page.table("risk")] == [
        ("tolerable", "fuzzy"),
        ("intolerable", "fuzzy"),
    ]


@pytest.mark.parametrize(("severity", "limit"), [("catastrophic", 1), ("slight", 1e-9)])
def test_a_result_with_limits_and_a_severity_has_one_badge_which_is_the_worse(severity, limit):
    file = fire(focus=["FIRE"])
    file["event_trees"][0]["outcomes"] = [
        {"id": "POOL", "path": ["not IGN"]},
        {"id": "FIRE", "path": ["IGN"], "severity": severity, "limits": {"acceptable": limit}},
    ]
    page = Shown(file)
    assert set(re.findall(r'class="badge \w+">(\w+able)<', page.text)) == {"Intolerable"}
    assert page.text.partition("How likely?")[0].count('class="badge') == 1


@pytest.mark.parametrize(
    ("name", "gap"),
    [
        ("missing-branch", "1 event tree has branches without an outcome"),
        ("not-placed", "1 outcome has no place on the risk matrix"),
    ],
)
def test_what_is_not_fully_judged_never_reads_as_acceptable(name, gap):
    page, report = Shown(file := case(name)), report_of(file)
    assert f"Is the risk tolerable? Not fully judged {gap}" in words_on(page)
    assert 'href="#left-out"' in page.text
    assert plain(report.summary.blocks[0].text).startswith(f"The risk is not fully judged: {gap}.")
    assert dict(report.cover.pairs)["Verdict"] == f"Not fully judged: {gap}."
    assert f"Verdict: Not fully judged: {gap}." in results_as_text(page.analysis, "a.yaml")
    assert page.table("verdict") == [{"overall": "", "complete": "false", "judge_by": "worse"}]
    for_reviewers = document_of(subject_of_files(rounded_edition(file), ["a.yaml"], {}))
    assert plain(for_reviewers.summary.blocks[0].text).startswith("The risk is not fully judged")


def test_what_is_intolerable_already_is_said_to_be_so_and_not_fully_judged():
    file = case("missing-branch")
    file["event_trees"][0]["outcomes"][1]["limits"] = {"acceptable": 1e-6}
    assert "Is the risk tolerable? Intolerable Not fully judged: 1 event tree" in words_on(Shown(file))
    assert plain(report_of(file).summary.blocks[0].text).startswith(
        "The risk is intolerable by this study's criteria. It is not fully judged: 1 event tree"
    )


def test_a_converted_frequency_stands_beside_its_own():
    """2e-7 an hour is 1.752e-3 a year."""
    page = Shown(file := case("unit-converted"))
    assert "2.00 × 10⁻⁷ per hour (1.75 × 10⁻³ per year), is “Occasional”" in words_on(page)
    assert "On the risk matrix that is 1.75 × 10⁻³ per year." in said(findings(file)[0])
    assert "1.75e-3 per year" in results_as_text(page.analysis, "a.yaml")
    assert float(page.table("risk")[0]["matrix_factor"]) == 8760


@pytest.mark.parametrize("criterion", [{"severity": "catastrophic"}, {"limits": {"acceptable": 1e-4}}])
def test_the_summary_leads_with_a_result_that_only_the_timeline_makes_intolerable(criterion):
    first = findings(file := wearing(**criterion))[0]
    assert (first.title, said(first.figure), first.verdict.text) == ("HARM", "'5.00 × 10⁻⁴'", "Intolerable")
    assert "This is its peak in the timeline, after 5 years." in first.detail
    words = words_on(Shown(file))
    assert "Intolerable HARM In the timeline it reaches 5.00 × 10⁻⁴ after 5 years" in words
    assert "Over time it reaches 5.00 × 10⁻⁴" in words


def test_the_summary_leads_with_an_outcome_that_only_the_matrix_judges():
    assert [one.title for one in findings(fire(focus=["POOL"]))] == ["FIRE", "POOL"]


def test_a_condition_is_no_contributor_in_the_summary():
    events = [{"id": "WIND", "probability": 0.5, "role": "condition"}, {"id": "SEAL", "probability": 0.1}]
    file = {"format": 1, "events": events, "gates": [{"id": "TOP", "type": "and", "inputs": ["WIND", "SEAL"]}]}
    summary = said(report_of(file).summary)
    assert "SEAL" in summary
    assert "WIND" not in summary


def test_a_figure_just_past_its_limit_or_just_short_of_one_shows_it():
    near_limit, near_one = Shown(one_gate(1.0004e-4, acceptable=1e-4)), Shown(one_gate(0.9997, acceptable=0.5))
    assert "TOP Intolerable 1.0004 × 10⁻⁴" in words_on(near_limit)
    assert "TOP 1.0004e-4" in " ".join(results_as_text(near_limit.analysis, "a.yaml").split())
    assert "TOP Intolerable 0.9997" in words_on(near_one)


def test_the_rounded_editions_scenarios_have_the_studys_verdict_in_them():
    file = fire(scenarios=[{"id": "SAFE", "set": {"IGN": 1e-5}}, {"id": "SURE", "set": {"IGN": 1}}])
    [listing] = [one for one in scenarios.write(View(rounded_edition(file), "page")) if isinstance(one, Listing)]
    assert [plain(row.badges) for row in listing.rows] == ["Tolerable", "Intolerable"]


def test_equal_weights_give_the_verdict_of_the_studys_own_rule():
    page = Shown(panel_of_three({"acceptable": 1e-9}))
    assert re.search(r"With equal weights: [\d. ×⁻⁰-⁹¹²³]+ Intolerable", words_on(page))


def test_averaged_masses_are_not_put_down_to_a_rule():
    page = Shown(case("masses-average"))
    assert "Each end is the average of the experts' own." in words_on(page)
    assert "Belief masses, averaged" in results_as_text(page.analysis, "a.yaml")


@pytest.mark.parametrize(("probability", "number_format"), [(0.9997, "0.0000"), (0.99997, "General")])
def test_the_workbook_shows_no_probability_as_one(probability, number_format):
    book = load_workbook(io.BytesIO(file_of(subject_of_file(one_gate(probability, acceptable=0.5)), "xlsx")))
    cell = book["Events"]["C2"]
    assert (cell.value, cell.number_format) == (probability, number_format)

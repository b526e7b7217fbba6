"""What a report says, checked on its blocks."""

import io
import re
import zipfile
from dataclasses import replace
from datetime import UTC, datetime

import pytest
from openpyxl import load_workbook

from engine.analysis import SKIPPABLE
from presentation.blocks import Finding, Table
from presentation.figures import Figure
from presentation.renderers.chapters import charts_of
from presentation.renderers.pdf import as_pdf
from presentation.renderers.workbook import sheets_of
from presentation.report import file_of
from presentation.report.contents import document_of
from presentation.report.subject import SignOff
from studies.examples import SUMMARIES, example
from tests.people import tank, tank_rated
from tests.presentation.printed import chapter, packed, pdf_pages, report_of, said, subject_of_file
from tests.presentation.shown import fire, one_gate
from tests.studies.industrial import bounded, three_pumps

OF_A_SERVER = re.compile(r"(?i)\b(?:run \d|this run|a run|revision|round|bundle|reviewer|a lead|study's lead|page)\b")


@pytest.mark.parametrize(
    ("name", "used", "unused"),
    [
        ("xinda-pipeline", ["geometric mean", "no conversion", "ratio of 0.61"], ["Onisawa", "Hsu", "cut set"]),
        ("drilling-kick", ["Yager", "Onisawa", "dynamic Bayesian", "Invented function tests"], ["Dempster", "λτ"]),
    ],
)
def test_the_method_is_the_studys_own(name, used, unused):
    document = report_of(example(name))
    tables = [block for one in document.chapters for block in one.blocks if isinstance(block, Table)]

    assert [words for words in used if words not in said(document)] == []
    assert [words for words in unused if words in said(chapter(document, "Method"))] == []
    assert all(table.rows and {len(row) for row in table.rows} == {len(table.columns)} for table in tables)


def test_the_models_tables_fill_the_page_before_turned_diagrams():
    file = fire()
    file["events"] += [{"id": f"A{n}", "probability": 0.1} for n in range(7)]
    paths = [[*(f"A{n}" for n in range(last)), f"not A{last}"] for last in range(6)] + [[f"A{n}" for n in range(6)]]
    outcomes = [{"id": f"O{n}", "path": path, "description": "A note"} for n, path in enumerate(paths)]
    file["event_trees"][0]["outcomes"] = outcomes
    notes, sheet, *_ = chapter(report_of(file), "The model").blocks

    assert isinstance(notes, Table) and sheet.is_landscape


def test_chapters_without_content_are_left_out():
    document = report_of({"format": 1, "events": [{"id": "A", "probability": 0.1}]})

    assert [one.title for one in document.chapters] == ["Inputs", "Sign-off and verification"]
    assert document.status.text == "Draft: not signed off"


def test_a_bound_never_passes_for_a_value():
    file = one_gate(0.01, acceptable=0.02)
    document = report_of(file, bounded(file, "gates", "TOP", 0.001234, 0.04001))
    finding = next(block for block in document.summary.blocks if isinstance(block, Finding))

    assert (packed(finding.figure), finding.verdict.text) == ("1.23×10⁻³to0.0401", "Intolerable")
    assert "1.23 × 10⁻³ to 0.0401" in said(chapter(document, "Results"))
    assert "Not exact." in said(chapter(document, "Warnings"))


def test_the_summary_shows_the_worst_verdict_whatever_the_focus():
    document = report_of(fire(focus=["POOL"]))
    findings = [(one.title, one.verdict.text) for one in document.summary.blocks if isinstance(one, Finding)]

    assert findings[0] == ("FIRE", "Intolerable")


def test_common_causes_and_samples_have_their_chapters():
    file = three_pumps(monte_carlo={"samples": 100, "seed": 7})
    file["events"][0]["distribution"] = {"type": "lognormal", "error_factor": 3}
    document = report_of(file)

    assert "'0.0100', '3.00 × 10⁻⁴'" in said(chapter(document, "Common causes"))
    assert "seed 7" in said(chapter(document, "Monte Carlo"))


def test_the_fullest_summary_fits_its_page():
    long = "WOMBAT VALVE MALFUNCTION " * 40
    file = tank_rated({"E1": "VL", "E3": "VH"}, {"E1": "L", "E3": "H"}, timeline={"step": 1, "steps": 2}, title=long)
    file["experts"].append({"id": "E3", "title": "Engineer", "years": 7, "education": "HND"})
    file["events"] += [{"id": f"A{n}", "probability": 1e-4, "error_factors": [3, 3], "over": 1} for n in range(6)]
    inputs, limits = [event["id"] for event in file["events"]], {"acceptable": 1.1e-4, "tolerable": 0.04}
    file["gates"] = [{"id": f"G{n}", "type": "or", "inputs": inputs, "limits": limits} for n in range(5)]
    for element in (*file["events"], *file["gates"]):
        element["label"] = f"{element['id']} {long}"
    document = report_of(file, scope=long, assumptions=[long], recommendations=[long, long])
    _, summary, after = pdf_pages(as_pdf(replace(document, chapters=[chapter(document, "Sign-off and verification")])))

    assert all(words in summary for words in ("Scope.", "Maincontributors", "Beforerelying", "Thefirstof2"))
    assert "Howtoverify" in after


def test_a_long_list_keeps_what_matters_and_says_that_it_is_cut():
    events = [{"id": f"A{place}", "probability": (place + 1) * 1e-6} for place in range(130)]
    gate = {"id": "TOP", "type": "or", "inputs": [event["id"] for event in events]}
    document = report_of({"format": 1, "events": events, "gates": [gate]})
    (table,) = [block for block in chapter(document, "Inputs").blocks if not isinstance(block, Figure)]

    assert re.findall(r"A\d+", said(table.rows)) == [f"A{place}" for place in range(30, 130)]
    assert "30 more events are left out here; the workbook has all." in table.note


def test_the_summary_says_whose_matrix_it_is():
    assert "by Elicitree's default risk matrix" in said(report_of(fire()).summary)


def test_the_summary_says_what_is_intolerable_at_worst_and_quotes_a_remark():
    signed = SignOff("Rae", datetime.now(UTC), "Only if tested.", 0, "d" * 64, is_of_this_wording=True)
    document = report_of(one_gate([0.02, 0.04, 0.15], acceptable=0.01, tolerable=0.1), sign_offs=[signed])

    assert all(words in said(document.summary) for words in ("is tolerable", "would be intolerable", "Only if tested."))
    assert "It has 1 minimal cut set: 1 with 1 event. Its probability is 0.0400." in said(document)


def test_charts_say_where_they_stop():
    file = fire(scenarios=[{"id": f"S{n}", "observed": ["IGN"]} for n in range(21)])
    figures = charts_of(subject_of_file(file).analysis)["scenarios"]

    assert "Only the first 20 of 21 scenarios are drawn" in figures[-1].caption


def test_a_case_of_a_table_names_its_negations_last():
    gate = {"id": "TOP", "type": "table", "rows": [{"when": ["not A", "B"], "then": 0.5}], "otherwise": 0.1}
    events = [{"id": name, "probability": 0.1} for name in "AB"]
    file = one_gate(0.1) | {"events": events, "gates": [gate]}
    assert "If “B” and not “A”" in said(chapter(report_of(file), "The model"))


def test_a_table_beyond_a_sheets_limits_goes_on_with_its_header_and_first_columns():
    rows = [list("abcde"), [1, 2, 3, 4, 5], [6, 7, 8, 9, 10]]
    assert list(sheets_of(iter(rows), most_rows=2, most_columns=4)) == [
        [list("abcd"), [1, 2, 3, 4]],
        [list("abe"), [1, 2, 5]],
        [list("abcd"), [6, 7, 8, 9]],
        [list("abe"), [6, 7, 10]],
    ]


def test_the_archive_has_each_chart_in_both_forms():
    subject = subject_of_file(tank(experts=tank()["experts"][:1]))
    with zipfile.ZipFile(io.BytesIO(file_of(subject, "charts"))) as archive:
        names = [line.split(",")[0] for line in archive.read("captions.csv").decode().splitlines()[1:]]
        assert len(archive.namelist()) == 2 * len(names) + 1 > 5
        for name in names:
            assert archive.read(f"svg/{name}.svg").startswith(b"<svg")
            assert archive.read(f"png/{name}.png").startswith(b"\x89PNG")


@pytest.mark.parametrize("name", SUMMARIES)
def test_the_report_of_a_file_tells_of_nothing_that_only_a_server_has(name):
    document = document_of(subject_of_file(example(name)))
    titles = [one.title for one in document.chapters]

    assert OF_A_SERVER.findall(re.sub("<svg.*?</svg>", "", said(document))) == []
    assert (titles[0], document.status.text) == ("Background", "From a file: not signed off")
    assert "Verification" in titles


def test_the_report_of_a_file_has_its_experts_names_and_reasons():
    file = tank(experts=[{"id": "E1", "label": "Ada"}, {"id": "E2"}], method={})
    file["events"][0] |= {"ratings": {"E1": "M", "E2": "abstain"}, "rationales": {"E1": "It stuck twice."}}
    document = document_of(subject_of_file(file))

    assert "the answers of 1 expert about 2 events." in said(chapter(document, "The panel"))
    assert all(words in said(chapter(document, "The experts' answers")) for words in ("Ada (E1)", "It stuck twice."))


@pytest.mark.parametrize("skip", [*([part] for part in SKIPPABLE), SKIPPABLE])
def test_a_report_does_without_what_was_skipped_and_says_so(skip):
    file = tank_rated({"E1": "M"}, {"E1": "L"}, focus=["LATE", "TOP"], method={}, monte_carlo={"samples": 100})
    file["gates"][1]["limits"] = {"acceptable": 0.1}
    file["scenarios"] = [{"id": "S", "observed": ["GAUGE"]}]
    subject = subject_of_file(file, skip=skip)
    document = document_of(subject)

    assert document.status.text == "From a file: not signed off · Partial"
    assert "The analysis was told to skip" in dict(document.cover.pairs)["Left out"]
    assert ("minimal cut set" in said(document)) == ("cut-sets" not in skip)
    assert "Left out" in [row[0] for row in load_workbook(io.BytesIO(file_of(subject, "xlsx")))["Cover"].values]

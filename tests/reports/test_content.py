"""What a report says, and that every output of a run says the same."""

import csv
import html
import io
import json
import re
from dataclasses import replace
from xml.etree import ElementTree
from zipfile import ZipFile

import docx
import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

from engine.notation import figure
from presentation.blocks import Figure, Finding, Table
from presentation.renderers.pdf import as_pdf
from presentation.renderers.word import as_docx
from presentation.report.contents import document_of
from reports.making import file_of
from reports.subject import subject_of
from studies import files, statements
from studies.demo import STATEMENTS
from studies.examples import SUMMARIES, example
from studies.models import Statements
from studies.review import signing
from tests.people import create, tank, tank_rated, url
from tests.studies.industrial import bounded, three_pumps
from tests.studies.test_dashboard import finished, fire, one_gate, words_on

LABELS = ["=1+1", "<b>x</b>", "#let x", "$a_b$", "泄漏"]


def report_of(file, lead, *change):
    return document_of(subject_of(finished(create(file, lead), lead, *change)))


def said(part):
    return repr(part).replace("\\xa0", " ")


def section(document, title):
    return next(one for one in document.sections if one.title == title)


def packed(text):
    """Without spaces, which a PDF's text has wherever a line was broken."""
    return "".join(text.split())


def pdf_pages(content):
    return [packed(page.extract_text()) for page in PdfReader(io.BytesIO(content)).pages]


def docx_rows(content):
    tables = docx.Document(io.BytesIO(content)).tables
    return [[" ".join(cell.text.split()) for cell in row.cells] for table in tables for row in table.rows]


def csv_rows(browser, run, table):
    return list(csv.DictReader(io.StringIO(browser.get(url("api:table", run, table)).text)))


def test_every_output_has_the_figures_of_the_results(lead, lead_browser):
    file = fire(groups=[{"id": "ANY", "outcomes": ["POOL", "FIRE"]}])
    for element in (*file["event_trees"][0]["outcomes"], *file["groups"]):
        element["label"] = element["id"].capitalize()
    run = finished(create(file, lead), lead)
    results, subject = json.loads(run.results), subject_of(run)
    document = document_of(subject)
    dashboard = words_on(lead_browser.get(url("studies:dashboard", run.study)))
    in_csv = {row["id"]: row for row in csv_rows(lead_browser, run, "outcomes")}
    header, *rows = load_workbook(io.BytesIO(file_of(subject, "xlsx")))["Outcomes"].values
    in_workbook = {row[0]: dict(zip(header, row, strict=True)) for row in rows}
    in_docx, in_pdf = docx_rows(as_docx(document)), "".join(pdf_pages(as_pdf(document)))

    assert figure(results["outcomes"]["FIRE"]["point"]) == "8.00 × 10⁻⁵"
    assert list(in_csv) == list(in_workbook) == ["ANY", "POOL", "FIRE"]
    for name, result in (results["groups"] | results["outcomes"]).items():
        exact = [result["point"], result["fuzzy"]["value"], *result["fuzzy"]["support"]]
        columns = ("point", "fuzzy", "support_low", "support_high")
        point, value, low, high = map(figure, exact)
        members = " Any of POOL and FIRE" if name == "ANY" else ""
        row = [f"{name.capitalize()} ({name}){members}", point, value, f"{low} to {high}"]
        assert [float(in_csv[name][column]) for column in columns] == exact
        assert [in_workbook[name][column] for column in columns] == pytest.approx(exact, rel=1e-15, abs=0)
        assert [one for one in (point, value, low, high) if one not in dashboard] == []
        assert row in [cells[-4:] for cells in in_docx]
        assert packed("".join(row)) in in_pdf


def test_labels_stay_text_in_every_output(lead, lead_browser):
    events = [{"id": f"A{place}", "label": label, "probability": 0.01} for place, label in enumerate(LABELS)]
    gate = {"id": "TOP", "label": " ".join(LABELS), "type": "or", "inputs": [event["id"] for event in events]}
    study = create({"format": 1, "title": LABELS[1], "events": events, "gates": [gate]}, lead)
    statements.save(study, Statements(LABELS[2], tuple(LABELS), tuple(LABELS)), lead)
    run = finished(study, lead)
    subject = subject_of(run)
    dashboard = lead_browser.get(url("studies:dashboard", study)).text
    book = load_workbook(io.BytesIO(file_of(subject, "xlsx")))
    cells = [cell for sheet in book for row in sheet for cell in row]
    in_docx, in_pdf = docx_rows(file_of(subject, "docx")), "".join(pdf_pages(file_of(subject, "pdf")))
    charts, bundle = (ZipFile(io.BytesIO(file_of(subject, kind))) for kind in ("charts", "bundle"))
    drawings = [ElementTree.fromstring(charts.read(name)) for name in charts.namelist() if name.endswith(".svg")]
    drawn = {text for drawing in drawings for text in drawing.itertext()}
    bundled = json.loads(bundle.read(next(name for name in bundle.namelist() if name.startswith("study"))))

    assert "<b>x</b>" not in dashboard
    assert [row["label"] for row in csv_rows(lead_browser, run, "events")] == ["'=1+1", *LABELS[1:]]
    assert [cell.coordinate for cell in cells if cell.data_type == "f"] == []
    assert [event["label"] for event in bundled["events"]] == LABELS
    for place, label in enumerate(LABELS):
        assert html.escape(label) in dashboard
        assert label in [cell.value for cell in cells]
        assert f"{label} (A{place})" in [row[0] for row in in_docx]
        assert packed(f"{label} (A{place})") in in_pdf
        assert label in drawn


@pytest.mark.parametrize(
    ("name", "used", "unused"),
    [
        ("xinda-pipeline", ["geometric mean", "no conversion", "ratio of 0.61"], ["Onisawa", "Hsu", "cut set"]),
        ("drilling-kick", ["Yager", "Onisawa", "dynamic Bayesian", "Invented function tests"], ["Dempster", "λτ"]),
    ],
)
def test_the_method_is_the_studys_own(name, used, unused, lead):
    run = finished(files.create_study(example(name), lead, "Copied"), lead)
    document = document_of(subject_of(run))
    tables = [block for one in document.sections for block in one.blocks if isinstance(block, Table)]

    assert [words for words in used if words not in said(document)] == []
    assert [words for words in unused if words in said(section(document, "Method"))] == []
    assert all(table.rows and {len(row) for row in table.rows} == {len(table.columns)} for table in tables)


def test_the_models_tables_fill_the_page_before_turned_diagrams(lead):
    file = fire()
    file["events"] += [{"id": f"A{n}", "probability": 0.1} for n in range(7)]
    paths = [[*(f"A{n}" for n in range(last)), f"not A{last}"] for last in range(6)] + [[f"A{n}" for n in range(6)]]
    outcomes = [{"id": f"O{n}", "path": path, "description": "A note"} for n, path in enumerate(paths)]
    file["event_trees"][0]["outcomes"] = outcomes
    notes, sheet, *_ = section(report_of(file, lead), "The model").blocks

    assert isinstance(notes, Table) and sheet.is_landscape


def test_every_example_has_a_scope():
    assert list(STATEMENTS) == list(SUMMARIES)


def test_sections_without_content_are_left_out(lead):
    document = report_of({"format": 1, "events": [{"id": "A", "probability": 0.1}]}, lead)

    assert [one.title for one in document.sections] == ["Inputs", "Sign-off and verification"]
    assert document.status.text == "Draft: not signed off"


def test_a_pooled_report_shows_no_expert(lead):
    file = tank()
    file["experts"][0]["label"] = "Planted name"
    file["events"][0]["rationales"] = {"E1": "Planted reason"}
    study = create(file, lead)
    study.panel.seats.update(email="planted@example.org", conflict_of_interest="Planted conflict")
    study.panel.is_confidential = True
    study.panel.save()
    run = finished(study, lead)
    full, pooled = (said(document_of(subject_of(run, edition))) for edition in ("full", "pooled"))
    for_leads = ["Planted name", "Planted reason", "Technician", "E2, who", "leads only", run.sha256]

    assert [words for words in for_leads if words not in full] == []
    secrets = (*(set(for_leads) - {"leads only"}), run.sha256[:12], "'E1", "weigh the same")
    assert [words for words in secrets if words in pooled] == []
    assert "leads only. It is pooled, but could be solved for who said what." in pooled
    assert [words for words in ("planted@", "Planted conflict") if words in full + pooled] == []
    assert run.pooled_sha256 in pooled
    assert "These results await 1 expert." in pooled


def test_a_signed_report_has_the_words_that_were_signed(study, lead, reviewer):
    statements.save(study, Statements("Tank 4", ("It is full",), ("Test the gauge",)), lead)
    run = finished(study, lead)
    sign_off = signing.sign(run, reviewer, "Agreed")
    statements.save(study, Statements("Tank 5"), lead)
    document = document_of(subject_of(run))

    assert document.status.text == "Signed off with remarks (see “Sign-off”) · Provisional"
    assert "Sign-off and verification" in dict(document.cover.pairs)["Remarks"]
    assert "Tank 4" in said(document) and "Tank 5" not in said(document)
    assert "Test the gauge" in said(section(document, "Recommendations"))
    assert sign_off.sha256 in said(section(document, "Sign-off and verification"))


def test_a_bound_never_passes_for_a_value(lead):
    file = one_gate(0.01, acceptable=0.02)
    document = report_of(file, lead, bounded(file, "gates", "TOP", 0.001234, 0.04001))
    finding = next(block for block in document.summary.blocks if isinstance(block, Finding))

    assert (packed(finding.figure), finding.verdict.text) == ("1.23×10⁻³to0.0401", "Intolerable")
    assert "1.23 × 10⁻³ to 0.0401" in said(section(document, "Results"))
    assert "Not exact." in said(section(document, "Warnings"))


def test_the_summary_shows_the_worst_verdict_whatever_the_focus(lead):
    document = report_of(fire(focus=["POOL"]), lead)
    findings = [(one.title, one.verdict.text) for one in document.summary.blocks if isinstance(one, Finding)]

    assert findings[0] == ("FIRE", "Intolerable")


def test_common_causes_and_samples_have_their_sections(lead):
    file = three_pumps(monte_carlo={"samples": 100, "seed": 7})
    file["events"][0]["distribution"] = {"type": "lognormal", "error_factor": 3}
    document = report_of(file, lead)

    assert "'0.0100', '3.00 × 10⁻⁴'" in said(section(document, "Common causes"))
    assert "seed 7" in said(section(document, "Monte Carlo"))


def test_the_fullest_summary_fits_its_page(lead):
    long = "WOMBAT VALVE MALFUNCTION " * 40
    file = tank_rated({"E1": "VL", "E3": "VH"}, {"E1": "L", "E3": "H"}, timeline={"step": 1, "steps": 2}, title=long)
    file["experts"].append({"id": "E3", "title": "Engineer", "years": 7, "education": "HND"})
    file["events"] += [{"id": f"A{n}", "probability": 1e-4, "error_factors": [3, 3], "over": 1} for n in range(6)]
    inputs, limits = [event["id"] for event in file["events"]], {"acceptable": 1.1e-4, "tolerable": 0.04}
    file["gates"] = [{"id": f"G{n}", "type": "or", "inputs": inputs, "limits": limits} for n in range(5)]
    for element in (*file["events"], *file["gates"]):
        element["label"] = f"{element['id']} {long}"
    study = create(file, lead)
    statements.save(study, Statements(long, (long,), (long, long)), lead)
    document = document_of(subject_of(finished(study, lead)))
    _, summary, after = pdf_pages(as_pdf(replace(document, sections=[section(document, "Sign-off and verification")])))

    assert all(words in summary for words in ("Scope.", "Maincontributors", "Beforerelying", "Thefirstof2"))
    assert "Howtoverify" in after


def test_a_long_list_keeps_what_matters_and_says_that_it_is_cut(lead):
    events = [{"id": f"A{place}", "probability": (place + 1) * 1e-6} for place in range(130)]
    gate = {"id": "TOP", "type": "or", "inputs": [event["id"] for event in events]}
    document = report_of({"format": 1, "events": events, "gates": [gate]}, lead)
    (table,) = [block for block in section(document, "Inputs").blocks if not isinstance(block, Figure)]

    assert re.findall(r"A\d+", said(table.rows)) == [f"A{place}" for place in range(30, 130)]
    assert "30 more events are left out here; the workbook has all." in table.note

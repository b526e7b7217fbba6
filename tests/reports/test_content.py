"""What a report says, and that every output of a run says the same."""

import csv
import html
import io
import json
from xml.etree import ElementTree
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook

from engine.notation import figure
from presentation.renderers.pdf import as_pdf
from presentation.renderers.word import as_docx
from presentation.report import file_of
from presentation.report.contents import document_of
from reports.subject import subject_of
from studies import statements
from studies.demo import STATEMENTS
from studies.examples import SUMMARIES
from studies.models import Statements
from studies.review import signing
from tests.people import create, tank, url
from tests.presentation.printed import chapter, docx_rows, packed, pdf_pages, said
from tests.presentation.shown import fire
from tests.studies.runs.test_dashboard import finished, words_on

LABELS = ["=1+1", "<b>x</b>", "#let x", "$a_b$", "泄漏"]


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
        assert row in [cells[start : start + 4] for cells in in_docx for start in (0, 1)]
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


def test_every_example_has_a_scope():
    assert list(STATEMENTS) == list(SUMMARIES)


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
    assert "Test the gauge" in said(chapter(document, "Recommendations"))
    assert sign_off.sha256 in said(chapter(document, "Sign-off and verification"))

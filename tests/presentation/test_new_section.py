"""A new section is one file, and no medium makes what it does not show."""

import io
import sys

import openpyxl
import pytest

from presentation import sections
from presentation.renderers.chapters import charts_of
from presentation.renderers.tables import offered_tables, table_names
from presentation.renderers.terminal import results_as_text
from presentation.report import file_of
from tests.markup import words_on
from tests.people import url
from tests.presentation.printed import docx_rows, packed, pdf_pages, subject_of_file
from tests.presentation.shown import Shown
from tests.scenarios import analysed, pumps

SECTION = """
from presentation.blocks import Listing, Named, Number, Paragraph
from presentation.charts import strips
from presentation.charts.chart import Chart, Row
from presentation.sections import section

ASKED = []


def odds(point):
    ASKED.append(point)
    return point / (1 - point)


@section("Odds", table="odds")
def odds_of_events(view):
    events, results = view.file.events, view.results["events"]
    yield Paragraph("Odds are p / (1 - p).")
    fields = [
        Named("Event", lambda event: event, key="id"),
        Number("Odds", lambda event: odds(results[event.id]["point"]), key="odds"),
    ]
    yield Listing("The odds of each event", fields, events, most=1, noun="event")
    if not view.is_data:
        rows = [Row(event, ["low"]) for event in events]
        yield Chart("odds", "The events' points.", strips.bars([0.1, 0.2]), ["Height"], rows)
"""


@pytest.fixture
def new_section(tmp_path, monkeypatch):
    (tmp_path / "odds.py").write_text(SECTION)
    monkeypatch.setattr(sections, "__path__", [*sections.__path__, str(tmp_path)])
    sections.every_section.cache_clear()
    yield
    sections.every_section.cache_clear()
    del sys.modules["presentation.sections.odds"]


@pytest.fixture
def file():
    file = pumps()
    file["events"][0]["label"] = "=<b>Pump</b>"
    return file


def test_it_shows_on_the_dashboard_and_in_the_export_menu(new_section, file, lead, lead_browser):
    study = analysed(file, lead)
    page = lead_browser.get(url("studies:dashboard", study))
    words = words_on(page)
    assert (
        "Odds Odds are p / (1 - p). The odds of each event Event Odds =<b>Pump</b> PUMP 0.111 1 more is in Export."
        in words
    )
    assert "The events' points." in words
    assert "<b>Pump" not in page.text
    address = url("api:table", study.runs.get(), "odds")
    assert address in page.text
    assert lead_browser.get(address).text.split() == [
        "id,label,odds",
        f"PUMP,'=<b>Pump</b>,{0.1 / 0.9}",
        "SEAL,Seal",
        "leaks,0.25",
    ]


def test_it_shows_in_the_report_the_workbook_and_the_terminal(new_section, file):
    subject = subject_of_file(file)
    pdf = "".join(pdf_pages(file_of(subject, "pdf")))
    assert packed("=<b>Pump</b> (PUMP) 0.111 1 more event is left out here") in pdf
    assert packed("The events' points.") in pdf
    assert ["=<b>Pump</b> (PUMP)", "0.111"] in docx_rows(file_of(subject, "docx"))
    sheet = openpyxl.load_workbook(io.BytesIO(file_of(subject, "xlsx")))["Odds"]
    assert list(sheet.values) == [
        ("id", "label", "odds"),
        ("PUMP", "=<b>Pump</b>", pytest.approx(1 / 9)),
        ("SEAL", "Seal leaks", 0.25),
    ]
    lines = [line.split() for line in results_as_text(subject.analysis, "study.yaml").splitlines()]
    first = lines.index(["The", "odds", "of", "each", "event:", "the", "first", "1", "of", "2"])
    assert lines[first + 1 : first + 3] == [["Id", "Label", "Odds"], ["PUMP", "=<b>Pump</b>", "0.111"]]
    assert [one.name for one in charts_of(subject.analysis)["odds-of-events"]] == ["odds"]


def test_the_rounded_edition_does_not_get_it_unasked(new_section):
    assert "odds" in table_names()
    assert "odds" not in table_names(is_rounded=True)


def test_only_the_cells_that_are_shown_are_computed(new_section, file):
    page = Shown(file)
    assert "odds" in offered_tables(page.analysis) and page.table("events")
    asked = sys.modules["presentation.sections.odds"].ASKED
    assert asked == []
    assert page.text
    assert asked == [0.1]

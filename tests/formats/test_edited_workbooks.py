"""Whole workbooks after a person has edited them, and files that only look like one."""

import datetime

import pytest

from engine.formats import as_workbook, read_any
from engine.formats.sheets import xlsx_archive
from tests.formats.books import book_of, exported, messages, normal, repacked, saved, under
from tests.people import tank


def problems_of(book):
    return messages(read_any, saved(book), open_panel=True)


def test_a_workbook_made_from_nothing():
    book = book_of(
        events=[["Pump station"], [], ["ID", "probability", "Notes"], ["A", "5 %", "mine"], [], ["B", "0,1; 0,2; 0,4"]],
        GATES=[["Id", "Type", "Inputs"], ["TOP", "AND", "A, not B"]],
        Notes=[["Anything"]],
    )
    study = read_any(saved(book))
    assert [event.probability for event in study.events] == [0.05, (0.1, 0.2, 0.4)]
    assert (study.gates[0].type, study.gates[0].inputs) == ("and", ("A", "not B"))


def test_the_studys_own_problems_name_their_cells():
    book = exported(tank())
    cell = under(book["Events"], "Probability", 4)
    cell.value = 1.5
    under(book["Gates"], "Inputs", 2).value = "GAUGE, LAT"
    first, second = problems_of(book)
    assert first.startswith(f"Sheet Events, cell {cell.coordinate}: event VALVE: probability 1.5 is above 1.")
    assert second == "Sheet Gates, cell E2: gate TOP uses LAT in inputs, which is not defined. Did you mean LATE?"


@pytest.mark.parametrize(
    ("sheet", "header", "row", "value", "said"),
    [
        ("Events", "Probability", 4, "1,000", "can be read in two ways"),
        ("Events", "Probability", 4, datetime.date(2024, 3, 1), "is a date"),
        ("Events", "Probability", 4, "=1/100", "formula with no stored value"),
        ("Events", "Probability", 4, "#DIV/0!", "is an error"),
        ("Events", "Label", 2, "long:7", "not on the sheet Long texts"),
        ("Events", "Rate", 1, "Rat", "Did you mean Rate?"),
        ("Events", "Rate", 1, "Probability", "twice"),
        ("Method", "Setting", 2, "Weigting", "Did you mean Weighting?"),
        ("Ratings", "E1", 2, 0.01, "does not say of what kind"),
        ("Ratings", "E1", 2, "Medum", "Did you mean Medium?"),
        ("Ratings", "Event", 2, "GAUG", "Did you mean GAUGE?"),
        ("Ratings", "Event", 3, "GAUGE", "two rows"),
    ],
)
def test_a_bad_cell_is_named(sheet, header, row, value, said):
    book = exported(tank())
    cell = under(book[sheet], header, row)
    cell.value = value
    [message] = problems_of(book)
    assert message.startswith(f"Sheet {sheet}, cell {cell.coordinate}: ") and said in message


def test_a_misspelt_sheet_is_not_passed_over():
    book = exported(tank())
    book["Gates"].title = "Gate"
    assert "Did you mean Gates?" in problems_of(book)[0]


def test_a_single_table_is_sent_to_the_import():
    assert "import it there" in problems_of(book_of(Sheet1=[["Id", "Probability"], ["A", 0.1]]))[0]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda xml: xml[:200], "damaged"),
        (lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml, "damaged"),
        (lambda xml: xml + b" " * xlsx_archive.UNPACKED_BYTES, "100 MB when unpacked"),
        (lambda xml: xml.replace(b"</sheetData>", b'<row r="999999999"/></sheetData>'), "5,000,000 cells"),
    ],
    ids=["cut short", "entities", "swelling", "far row"],
)
def test_a_damaged_or_swollen_file_is_refused(change, said):
    assert said in messages(read_any, repacked(as_workbook(normal(tank())), change))[0]


def test_an_old_workbook_is_told_from_text():
    assert "save it as .xlsx" in messages(read_any, b"\xd0\xcf\x11\xe0\xa1\xb1")[0]


def test_a_formulas_stored_value_is_read():
    content = saved(book_of(Events=[["Id", "Probability"], ["A", "=1/4"]]))
    stored = repacked(content, lambda xml: xml.replace(b"<v />", b"<v>0.25</v>").replace(b"<v></v>", b"<v>0.25</v>"))
    assert read_any(stored).events[0].probability == 0.25

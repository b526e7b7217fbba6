import io
import zipfile

import pytest
from openpyxl import load_workbook

from presentation.renderers.tables import TABLES
from presentation.renderers.workbook import as_workbook, sheets_of
from reports.chart_files import as_chart_files
from reports.subject import subject_of
from studies import queueing, statements
from studies.access import get_run
from studies.review import signing
from tests.people import work

TEXTS = ("=1+1", "#N/A", "<b>x</b>", "泄漏")


@pytest.fixture
def run(study, lead):
    queueing.start(study, lead)
    return get_run(lead, work()[-1].pk)


def as_stored(cell):
    """The file has 16 digits of a number, one more than Excel keeps."""
    return float(f"{cell:.16g}") if isinstance(cell, float) else None if cell == "" else cell


def test_the_workbook_has_a_cover_and_the_tables_numbers(run, lead, reviewer):
    scope = "word " * 1500 + "\nSecond paragraph."
    statements.save(run.study, statements.Statements(scope, TEXTS, ("Test the valve.",)), lead)
    signing.sign(get_run(reviewer, run.pk), reviewer, remark="Checked.")
    subject = subject_of(run)
    book = load_workbook(io.BytesIO(as_workbook(subject)))

    cover = {cell.value: cell.data_type for cell in book["Cover"]["B"] if cell.value}
    assert {
        *TEXTS,
        "Second paragraph.",
        "Signed off with remarks, given below",
        run.sha256,
        subject.sign_offs[0].sha256,
    } <= cover.keys()
    assert set(cover.values()) == {"s"}
    for name in ("outcomes", "events", "importance", "experts"):
        sheet = book[name.capitalize()]
        assert sheet.freeze_panes == "B2"
        for written, row in zip(sheet.values, TABLES[name](subject.analysis), strict=True):
            assert list(written) == [as_stored(cell) for cell in row]


def test_a_pooled_workbook_has_no_experts_and_no_hash_of_the_full_file(run):
    book = load_workbook(io.BytesIO(as_workbook(subject_of(run, "pooled"))))
    assert "Experts" not in book.sheetnames
    assert run.sha256 not in [cell.value for cell in book["Cover"]["B"]]


def test_a_table_beyond_a_sheets_limits_goes_on_with_its_header_and_first_columns():
    rows = [list("abcde"), [1, 2, 3, 4, 5], [6, 7, 8, 9, 10]]
    assert list(sheets_of(iter(rows), most_rows=2, most_columns=4)) == [
        [list("abcd"), [1, 2, 3, 4]],
        [list("abe"), [1, 2, 5]],
        [list("abcd"), [6, 7, 8, 9]],
        [list("abe"), [6, 7, 10]],
    ]


def test_the_archive_has_each_chart_in_both_forms(run):
    with zipfile.ZipFile(io.BytesIO(as_chart_files(subject_of(run)))) as archive:
        names = [line.split(",")[0] for line in archive.read("captions.csv").decode().splitlines()[1:]]
        assert len(archive.namelist()) == 2 * len(names) + 1 > 5
        for name in names:
            assert archive.read(f"svg/{name}.svg").startswith(b"<svg")
            assert archive.read(f"png/{name}.png").startswith(b"\x89PNG")

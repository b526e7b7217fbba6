import io

import pytest
from openpyxl import load_workbook

from presentation.renderers.tables import table_rows
from presentation.report import file_of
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
    book = load_workbook(io.BytesIO(file_of(subject, "xlsx")))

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
        for written, row in zip(sheet.values, table_rows(subject.analysis, name), strict=True):
            assert list(written) == [as_stored(cell) for cell in row]


def test_a_pooled_workbook_has_no_experts_and_no_hash_of_the_full_file(run):
    book = load_workbook(io.BytesIO(file_of(subject_of(run, "pooled"), "xlsx")))
    assert "Experts" not in book.sheetnames
    assert run.sha256 not in [cell.value for cell in book["Cover"]["B"]]

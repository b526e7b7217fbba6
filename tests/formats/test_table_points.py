"""A whole workbook treats the text 8.760 as a single table does."""

import pytest

from engine.formats.workbook.reading import read_workbook
from tests.formats.books import book_of, messages, saved


def workbook(rate, interval):
    return saved(book_of(Events=[["Id", "Label", "Rate", "Test interval"], ["A", "1.5", rate, interval]]))


@pytest.mark.parametrize("rate", ["0,00002", "2e-5", 2e-5])
def test_a_point_that_could_part_thousands_is_refused(rate):
    [message] = messages(read_workbook, workbook(rate, "8.760"))
    assert message.startswith("Sheet Events, cell D2") and "two ways" in message


@pytest.mark.parametrize(("rate", "interval"), [("0.00002", "8.760"), ("0,00002", 8.76), (2e-5, "8.7600")])
def test_a_point_that_is_surely_decimal_is_read(rate, interval):
    assert read_workbook(workbook(rate, interval)).events[0].test_interval == 8.76

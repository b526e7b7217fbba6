"""Workbooks as people make and edit them."""

import io
import zipfile

import openpyxl
import pytest

from engine.formats import as_workbook
from engine.study.parts import as_document
from engine.study.problems import StudyError
from engine.study.validation import validate


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def repacked(content, change, part="sheet1.xml"):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name.endswith(part) else old.read(name))
    return file.getvalue()


def book_of(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def opened(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def normal(document):
    return as_document(validate(document, open_panel=True))


def exported(document):
    return opened(as_workbook(normal(document)))


def under(sheet, header, row):
    return sheet.cell(row, [cell.value for cell in sheet[1]].index(header) + 1)


def messages(read, *arguments, **options):
    with pytest.raises(StudyError) as raised:
        read(*arguments, **options)
    return [problem.message for problem in raised.value.problems]

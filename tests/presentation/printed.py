"""Making a report without a database, and reading one back."""

import io
from dataclasses import replace

import docx
from pypdf import PdfReader

import elicitree
from engine.study.validation import validate
from presentation.analysis import Analysis
from presentation.report.contents import document_of
from presentation.report.subject import Hashes, PanelToday, Run, subject_of_files

RUN = Run(
    number=1,
    revision_number=1,
    study_title="Study",
    hashes=Hashes("a" * 64, "b" * 64),
    pooled_hashes=None,
    counted_experts=2,
    answered_by="",
    shortfall="",
    panel_today=lambda: PanelToday(0, 0, 0, 0, None),
    notes_on=lambda event: {},
    bundle=bytes,
)


def subject_of_file(file, change=lambda results: results, skip=()):
    study = validate(file) if isinstance(file, dict) else file
    analysis = Analysis(study, change(elicitree.analyse(study, skip)))
    return subject_of_files(analysis, ["study.yaml"], {"study.yaml": "c" * 64}, skip)


def report_of(file, *change, **particulars):
    """The report of a run of this file, with any other fields of its subject."""
    return document_of(replace(subject_of_file(file, *change), **{"origin": RUN} | particulars))


def said(part):
    return repr(part).replace("\\xa0", " ")


def chapter(document, title):
    return next(one for one in document.chapters if one.title == title)


def packed(text):
    """Without spaces, which a PDF's text has wherever a line was broken."""
    return "".join(text.split())


def pdf_pages(content):
    return [packed(page.extract_text()) for page in PdfReader(io.BytesIO(content)).pages]


def docx_rows(content):
    tables = docx.Document(io.BytesIO(content)).tables
    return [[" ".join(cell.text.split()) for cell in row.cells] for table in tables for row in table.rows]

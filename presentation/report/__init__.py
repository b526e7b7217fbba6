"""The report on a run or on a study file. Start at `file_of` below, which makes any file from a `subject`.

`contents` puts the chapters in order. The chapters of results come from `presentation.sections`, and those that only
a report has are here: `cover`, `summary`, `method`, `panel`, `inputs` and `sign_off`.
"""

import io
import zipfile

from presentation import register
from presentation.analysis import Analysis
from presentation.report import cover
from presentation.report.subject import Subject


def file_of(subject: Subject, kind: str) -> bytes:
    """Make a `pdf`, `docx` or `xlsx`, the `charts`, or a run's `bundle`. Raises StudyError for a missing font."""
    # Renderers are imported here, so that a process loads only those that it uses. Each is slow to load.
    match kind:
        case "pdf":
            from presentation.renderers.pdf import as_pdf
            from presentation.report.contents import document_of

            return as_pdf(document_of(subject))
        case "docx":
            from presentation.renderers.word import as_docx
            from presentation.report.contents import document_of

            return as_docx(document_of(subject))
        case "xlsx":
            return _workbook(subject)
        case "charts" if isinstance(subject.analysis, Analysis):
            return _charts(subject.analysis)
        case "bundle" if subject.run:
            return subject.run.bundle()
    raise ValueError(f"There is no {kind} of this subject.")


def _workbook(subject: Subject) -> bytes:
    from presentation.renderers.tables import offered_tables, table_rows
    from presentation.renderers.workbook import as_workbook

    held = "two significant digits" if subject.is_rounded else "full precision, and show it rounded"
    tables = {name: table_rows(subject.analysis, name) for name in offered_tables(subject.analysis)}
    if register.is_worth_reporting(subject.register):
        tables["register"] = register.rows_of(subject.register, subject.register_day)
    return as_workbook(
        cover.workbook_title(subject),
        cover.workbook_facts(subject),
        tables,
        of_numbers=f"The cells hold {held}. A value with no unit is a probability.",
        in_full="the CSV file" if subject.run else "the study file or its results",
    )


def _charts(analysis: Analysis) -> bytes:
    """Pack each chart and diagram as SVG and as PNG. They name no expert, so they may be kept when one is erased."""
    from presentation.diagrams.paper import diagrams_of
    from presentation.renderers.chapters import charts_of
    from presentation.renderers.tables import as_csv
    from presentation.renderers.typesetter import as_pngs

    sections = {**charts_of(analysis), "diagrams": diagrams_of(analysis)}
    figures = [(section, figure) for section, own in sections.items() for figure in own]
    # The numbers keep the files in order, and apart where two ids differ only in case.
    names = [f"{number:03}-{figure.name}" for number, (_, figure) in enumerate(figures, 1)]
    captions = [[name, section, figure.caption] for name, (section, figure) in zip(names, figures, strict=True)]
    pictures = as_pngs([figure for _, figure in figures])
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        # Without the mark, Excel reads a CSV file in the machine's own encoding.
        archive.writestr("captions.csv", "\ufeff" + as_csv([["file", "section", "caption"], *captions]))
        for name, (_, figure), picture in zip(names, figures, pictures, strict=True):
            archive.writestr(f"svg/{name}.svg", figure.svg)
            archive.writestr(f"png/{name}.png", picture, zipfile.ZIP_STORED)
    return file.getvalue()

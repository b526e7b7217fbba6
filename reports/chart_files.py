"""Each chart and diagram of a run as SVG and as PNG, in a zip archive."""

import io
import zipfile

from presentation.renderers.tables import as_csv
from presentation.renderers.typesetter import as_pngs
from reports.figures.charts import charts_of
from reports.figures.diagrams import diagrams_of
from reports.subject import Subject


def as_chart_files(subject: Subject) -> bytes:
    """It names no expert, so it may be kept when one is erased."""
    sections = {**charts_of(subject.analysis), "diagrams": diagrams_of(subject.analysis)}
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

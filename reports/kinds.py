"""The files that can be made from a run."""

import re
import unicodedata
from dataclasses import dataclass

_OFFICE = "application/vnd.openxmlformats-officedocument"
# File systems allow 255 bytes, and a letter can take four.
_MOST_LETTERS = 50


@dataclass(frozen=True)
class Kind:
    name: str
    holds: str
    ending: str
    content_type: str
    shows_sign_offs: bool = True
    # The statements, and whatever else can be edited after the run, such as the experts' names.
    shows_the_study: bool = True
    can_be_rounded: bool = True

    @property
    def format(self) -> str:
        return self.ending.rpartition(".")[2].upper()


KINDS = {
    "pdf": Kind("Report", "The whole report, to read and to file.", "report.pdf", "application/pdf"),
    "docx": Kind(
        "Editable report", "The same report, for Word.", "report.docx", f"{_OFFICE}.wordprocessingml.document"
    ),
    "xlsx": Kind("Workbook", "All tables, with numbers in the cells.", "tables.xlsx", f"{_OFFICE}.spreadsheetml.sheet"),
    "charts": Kind(
        "Charts",
        "Each chart as SVG and PNG.",
        "charts.zip",
        "application/zip",
        shows_sign_offs=False,
        shows_the_study=False,
        can_be_rounded=False,
    ),
    "bundle": Kind(
        "Bundle",
        "The study file, results and sign-offs, which anyone can check without this server.",
        "bundle.zip",
        "application/zip",
        shows_the_study=False,
        can_be_rounded=False,
    ),
}


def kinds_in(edition: str) -> list[str]:
    return [name for name, kind in KINDS.items() if kind.can_be_rounded or edition != "rounded"]


def filename_of(title: str, run_number: int, kind: str, *, is_signed: bool, edition: str = "full") -> str:
    """Name a run's file, keeping only the letters and digits of its title, in any script.

    >>> filename_of('../Kick: "well" 7\\r\\n', 3, "pdf", is_signed=False)
    'kick-well-7-run-3-draft-report.pdf'
    >>> filename_of("泄漏 \\u202e", 3, "bundle", is_signed=False), filename_of("?", 3, "docx", is_signed=True)
    ('泄漏-run-3-bundle.zip', 'study-run-3-signed-report.docx')
    """
    plain = unicodedata.normalize("NFKC", title).lower()
    kept = "".join(one if unicodedata.category(one)[0] in "LMN" else "-" for one in plain)
    stem = re.sub("-+", "-", kept).strip("-")[:_MOST_LETTERS].rstrip("-") or "study"
    standing = "signed-" if is_signed else "draft-" if KINDS[kind].shows_the_study else ""
    marked = "" if edition == "full" else f"{edition}-"
    return f"{stem}-run-{run_number}-{standing}{marked}{KINDS[kind].ending}"

"""From a file, or pasted cells, to the document with that table in it."""

import codecs
import json
from collections.abc import Mapping
from dataclasses import dataclass

from engine.formats import is_workbook
from engine.formats.sheets.cells import Meaning, Sheet
from engine.formats.sheets.delimited import read_delimited
from engine.formats.sheets.xlsx_reading import read_xlsx
from engine.formats.tables.element_columns import column_for
from engine.formats.tables.elements import merge_elements
from engine.formats.tables.merge import Merge
from engine.formats.tables.outline import Undecided
from engine.formats.tables.rating_layouts import meaning_of
from engine.formats.tables.ratings import merge_ratings
from engine.study.parts import Document, as_document
from engine.study.problems import Problem, StudyError, refusal
from engine.study.reading import decode
from engine.study.schema import Study
from engine.study.validation import examine

TABLES = ("events", "gates", "experts", "ratings")
# What a later edit, another table or the panel can still supply.
_GAPS = {
    "missing-key",
    "no-events",
    "no-inputs",
    "no-value",
    "no-weight",
    "nobody-left",
    "to-be-rated",
    "unknown-id",
    "unknown-name",
}


@dataclass(frozen=True)
class Upload:
    """A table, with its owner's answers to whatever was Undecided."""

    table: str
    content: bytes
    encoding: str = ""
    sheet: str = ""
    numbers: str = ""  # what ratings that are numbers are: probability or possibility


def merged_table(
    upload: Upload,
    document: Document,
    former_experts: list[Document],
    expert_aliases: Mapping[str, str],
    former_events: Mapping[str, Document],
) -> tuple[Merge, Study]:
    """Do as `merge_table` does, but change no argument, so that the call can be repeated in another process."""
    document, former_experts = json.loads(json.dumps([document, former_experts]))
    merge = Merge(document, former_experts, expert_aliases, former_events)
    return merge, merge_table(upload, merge)


def merge_table(upload: Upload, merge: Merge) -> Study:
    """Change the merge's document, and return it as the engine reads it.

    Raises Undecided, or StudyError with the problems that the table itself brings.
    """
    before = json.dumps(merge.document)
    if upload.table == "ratings":
        sheets = read_sheets(upload.content, upload.encoding, lambda header: meaning_of(header, merge))
        merge_ratings(sheets, merge, upload.sheet, upload.numbers)
    else:
        sheets = read_sheets(upload.content, upload.encoding, lambda header: column_for(upload.table, header))
        merge_elements(upload.table, sheets, merge, upload.sheet)
    _check_types(merge)
    merge.faults.refuse_if_any()
    if not merge.named and not merge.passed_over:
        raise refusal("no-rows", f"There are no {upload.table} below the header.")
    study, problems = examine(merge.source, open_panel=True)
    known = set(map(_identity, examine(json.loads(before), open_panel=True)[1])) if problems else set()
    brought = [problem for problem in problems if _identity(problem) not in known]
    if faults := [problem for problem in brought if problem.code not in _GAPS]:
        raise StudyError(merge.source.in_cells(faults))
    merge.gaps = merge.source.in_cells(brought)
    _take_normal_forms(merge, study)
    return study


def _identity(problem: Problem) -> tuple[str, ...]:
    # The hint that follows the first sentence can change with the study's other ids.
    return problem.code, problem.where, problem.message.partition(". ")[0]


def read_sheets(content: bytes, encoding: str, meaning: Meaning) -> list[Sheet]:
    """Read a workbook, or delimited text in the code page that its owner chose, if any."""
    return read_xlsx(content) if is_workbook(content) else [read_delimited(_text_of(content, encoding), meaning)]


def _text_of(content: bytes, encoding: str) -> str:
    try:
        if encoding and not content.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            content = content.decode(encoding).encode()
        text = decode(content)
    except UnicodeDecodeError:
        raise Undecided("encoding", "The file is not in the encoding that was chosen. Choose another.") from None
    except StudyError as error:
        if error.problems[0].code == "encoding":
            raise Undecided("encoding", "The file is not in UTF-8. Choose the language that it was saved in.") from None
        if error.problems[0].code == "too-large":
            raise
        text = "\0"
    if "\0" in text:
        raise refusal("not-text", "The file is neither a workbook nor text. Save the table as .xlsx or .csv.")
    return text


def _check_types(merge: Merge) -> None:
    """Note a new gate without a type. It can wait for its inputs, but cannot be drawn or edited without that."""
    for named, place in merge.named.items():
        is_untyped = named.section == "gates" and not merge.names["gates"].elements[named.id].get("type")
        if place and is_untyped and not merge.faults.problems:
            merge.faults.add(place, f"the gate {named.id} has no type. Give and, or, atleast, not or xor under Type.")


def _take_normal_forms(merge: Merge, study: Study) -> None:
    """Write the table's values as the engine does, such as 2 for a k of 2.0, and a term's id for its label."""
    touched = {(named.section, named.id) for named in merge.named}
    for section in merge.names:
        for element, read in zip(merge.document.get(section, ()), getattr(study, section), strict=True):
            if (section, element["id"]) in touched:
                element |= {key: value for key, value in as_document(read).items() if key in element}

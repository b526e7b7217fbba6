"""A table of ratings. Events and experts that the study lacks are added."""

from collections.abc import Sequence
from typing import Any

from engine.formats.sheets.cells import BadCell, Cell, Sheet, plain, text_of
from engine.formats.sheets.ratings import BareNumber, of_kind, read_rating
from engine.formats.tables.merge import Merge, Named
from engine.formats.tables.names import By, is_id
from engine.formats.tables.outline import SUMS, Undecided
from engine.formats.tables.rating_layouts import Entry, check_unit, entries_of, in_events_unit
from engine.formats.workbook.layout import terms_of
from engine.study.parts import Document
from engine.study.problems import Path, shown
from engine.study.scales import Term
from engine.study.values import folded

_OWN_VALUES = {"probability": "a probability", "frequency": "a frequency", "rate": "a rate", "masses": "belief masses"}


def merge_ratings(sheets: list[Sheet], merge: Merge, chosen_sheet: str, numbers_are: str) -> None:
    entries, terms = entries_of(sheets, merge, chosen_sheet), terms_of(merge.document)
    entries = _without_remarks(entries, terms, merge)
    reserved = set(map(folded, {cell.text for entry in entries for cell in (entry.event, entry.expert)}))
    notes: dict[str, None] = {}
    bare: list[Cell] = []
    for entry in entries:
        with merge.faults.noting():
            if note := _why_not(entry, merge):
                notes[note] = None
                continue
            event, path = _element("events", entry.event, entry.event_by, entry.event_label, merge, reserved)
            expert = _element("experts", entry.expert, entry.expert_by, None, merge, reserved)[0]["id"]
            check_unit(entry.unit, entry.headings, event)
            try:
                rating = in_events_unit(
                    _rating(entry, event, terms, numbers_are), entry.headings, entry.values[0], event
                )
                _put(entry, rating, event, path, expert, merge)
            except BareNumber:
                bare.append(entry.values[0])
    merge.passed_over += notes
    merge.faults.refuse_if_any()
    if bare:
        place = str(bare[0].place)
        raise Undecided(
            "numbers", f"Some ratings are numbers, such as {shown(bare[0].text)} in {place[0].lower()}{place[1:]}."
        )


def _without_remarks(entries: list[Entry], terms: Sequence[Term], merge: Merge) -> list[Entry]:
    """Drop each column of a grid whose header the study does not know, and which holds not one rating."""
    columns: dict[Cell, list[Entry]] = {}
    for entry in entries:
        for section, cell in (("events", entry.event), ("experts", entry.expert)):
            is_above = cell.place.row < entry.values[0].place.row and cell.place.column == entry.values[0].place.column
            if is_above and (cell in columns or not merge.names[section].matches(cell.text)):
                columns.setdefault(cell, []).append(entry)
    remarks = {cell: None for cell, below in columns.items() if not any(_is_rating(one, terms) for one in below)}
    if not remarks:
        return entries
    kept = [entry for entry in entries if entry.event not in remarks and entry.expert not in remarks]
    if not kept:
        # More likely, the table is on another scale, and its cells had better be named.
        return entries
    merge.passed_over += [
        f"{cell.place}: the column “{shown(cell.text)}” holds no rating, and is not read." for cell in remarks
    ]
    return kept


def _is_rating(entry: Entry, terms: Sequence[Term]) -> bool:
    cell = entry.values[0]
    try:
        read_rating(cell, terms, entry.headings[0].numbers, "possibility")
    except BadCell:
        # A faulty number is to be named, not passed over.
        return bool(cell.fault) or not any(map(str.isalpha, cell.text))
    return True


def _why_not(entry: Entry, merge: Merge) -> str:
    for section, cell in (("events", entry.event), ("experts", entry.expert)):
        if not merge.names[section].matches(cell.text) and plain(cell.text) in SUMS:
            return f"{cell.place}: “{cell.text}” sums up the others, and is not read."
    id = merge.names["events"].find(text_of(entry.event), entry.event, entry.event_by)
    if id is None and merge.names["gates"].matches(entry.event.text, entry.event_by):
        return f"{entry.event.place}: “{shown(entry.event.text)}” is a gate, so its ratings are not read."
    event = merge.names["events"].elements[id] if id else {}
    if other := event.get("same_as"):
        return f"The ratings of {id} are not read, since it takes the value of {other}. Rate that event instead."
    if own := next((words for key, words in _OWN_VALUES.items() if key in event), None):
        hint = "Have it rated on the Model page first."
        return f"The ratings of {id} are not read, since it has {own} of its own. {hint}"
    return ""


def _element(
    section: str, cell: Cell, by: By, label: Cell | None, merge: Merge, reserved: set[str]
) -> tuple[Document, Path]:
    typed = text_of(cell)
    if id := merge.names[section].find(typed, cell, by):
        return merge.element(section, id, cell.place)
    name = text_of(label) if label else None if is_id(typed) else typed
    element, path = merge.element(
        section, merge.new_id(section, typed, reserved), cell.place, **({"label": name} if name else {})
    )
    merge.names[section].also_call(element["id"], typed)
    return element, path


def _rating(entry: Entry, event: Document, terms: Sequence[Term], numbers_are: str) -> Any:
    is_frequency = numbers_are == "probability" and event.get("range") and event.get("unit")
    kind = "frequency" if is_frequency else numbers_are or None
    if len(entry.values) == 1:
        return read_rating(entry.values[0], terms, entry.headings[0].numbers, kind)
    corners = []
    for cell, heading in zip(entry.values, entry.headings, strict=True):
        if isinstance(corner := heading.numbers.read(cell._replace(text=text_of(cell))), list):
            raise BadCell(cell, "holds several numbers. Give one.")
        corners.append(corner)
    if kind is None:
        raise BareNumber(entry.values[0])
    return of_kind(kind, corners)


def _put(entry: Entry, rating: Any, event: Document, path: Path, expert: str, merge: Merge) -> None:
    cell, named = entry.values[0], Named("events", event["id"], expert)
    if earlier := merge.named.get(named):
        where = f"row {earlier.row}" + f" of the sheet {earlier.sheet}" * (earlier.sheet != cell.place.sheet)
        raise BadCell(cell, f"is a second rating of {event['id']} by {expert}, after that in {where}. Keep one.")
    if "ratings" not in event:
        merge.named.setdefault(Named("events", event["id"]), entry.event.place)
    merge.named[named] = merge.source.places[*path, "ratings", expert] = cell.place
    event.setdefault("ratings", {})[expert] = rating
    if entry.rationale:
        merge.source.places[*path, "rationales", expert] = entry.rationale.place
        event.setdefault("rationales", {})[expert] = text_of(entry.rationale)

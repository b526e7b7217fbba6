"""The four ways to lay out ratings, each read as a list of entries, and what their headers say of the numbers."""

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache
from typing import Any

from engine.formats.sheets.cells import BadCell, Cell, Row, Sheet, plain, rows_below
from engine.formats.sheets.numbers import Numbers
from engine.formats.tables.merge import Merge
from engine.formats.tables.names import By
from engine.formats.tables.outline import SUMS, Outline, choose, is_blank, note_unread, outlines, spellings, split_unit
from engine.formats.workbook.layout import LABELS
from engine.study.parts import Document
from engine.study.problems import listed, refusal, shown
from engine.study.units import converted, is_multiplier, is_same_unit, rate_factor
from engine.time_units import per_what

_KINDS = ("probability", "frequency", "possibility")
CORNERS = ("low", "likely", "high")
_WORDS = spellings(
    {
        "event": "events, event id, event code, basic event, basic events",
        "expert": "experts, expert id, expert name, assessor, rater",
        "id": "code, tag, ref",
        "unit": "units",
        "label": f"name, event name, event label, {LABELS}",
        "rating": "ratings, answer, term, judgement, judgment, estimate, value, probability, frequency, possibility",
        "rationale": "rationales, reason, why, justification",
        "low": "lowest, min, minimum",
        "likely": "most likely, best estimate",
        "high": "highest, max, maximum",
        "aside": "description, question, conditions, source, note, notes, comment, comments, remark, remarks, "
        f"no, number, date, title, years, education, weight, email, {', '.join(SUMS)}",
    }
)
_EXPECTED = (
    "A table of ratings starts with a row such as Event, E1, E2; or Expert, PUMP, VALVE; or Event, Expert, Rating."
)


@dataclass(frozen=True)
class Heading:
    cell: Cell
    numbers: Numbers
    unit: str = ""
    kind: str = ""


def heading_of(cell: Cell, numbers: Numbers) -> Heading:
    word, unit = split_unit(cell.text)
    unit = "" if re.fullmatch(r"-|0 ?(-|–|to|\.\.) ?1", unit) else unit
    return Heading(cell, replace(numbers, in_percent=unit == "%"), unit, word if word in _KINDS else "")


def name_and_heading(cell: Cell, numbers: Numbers) -> tuple[Cell, Heading]:
    """Split a header into a new name and a unit. Other words in brackets are part of the name."""
    heading = heading_of(cell, numbers)
    if heading.unit == "%" or per_what(heading.unit) or is_multiplier(heading.unit):
        name = re.sub(r"\s*([(\[][^(\[]*[)\]]|( in )?%)\W*$", "", cell.text)
        return cell._replace(text=name or cell.text), replace(heading, kind="")
    return cell, Heading(cell, numbers)


def check_unit(cell: Cell | None, headings: list[Heading], event: Document) -> None:
    """Refuse a Unit cell that differs from the headers or, where they are silent, the event. It converts nothing."""
    if cell is None or is_blank(cell):
        return
    if above := [heading.unit for heading in headings if heading.unit]:
        if other := next((unit for unit in above if not is_same_unit(cell.text, unit)), None):
            raise BadCell(cell, f"is not the unit in the header, which is {other}. Keep one of the two.")
        return
    own = event.get("unit")
    if not any(is_same_unit(cell.text, unit) for unit in ([own] if own else ["per demand", "probability"])):
        has = f"which is rated {own}" if own else "which has none and is rated as a probability"
        raise BadCell(cell, f"is not the unit of {event['id']}, {has}. Convert the rating, or change the event's unit.")


def in_events_unit(rating: Any, headings: list[Heading], cell: Cell, event: Document) -> Any:
    """Convert each number of a rating from the unit in its header. Terms have no unit."""
    value: Any
    if isinstance(rating, float | list):
        kind, value = "possibility", rating
    elif isinstance(rating, dict) and rating.keys() in ({"probability"}, {"frequency"}):
        [(kind, value)] = rating.items()
    else:
        return rating
    factors = [_factor(heading, kind, cell, event) for heading in headings]
    if 0 < len(bare := [heading.cell.text for heading in headings if not heading.unit]) < len(headings):
        raise BadCell(cell, f"is one of three numbers, of which “{bare[0]}” has no unit. Give all three headers one.")
    value = converted(value, factors[0]) if len(factors) == 1 else list(map(converted, value, factors))
    return value if kind == "possibility" else {kind: value}


def _factor(heading: Heading, kind: str, cell: Cell, event: Document) -> Decimal:
    under = f"is under “{heading.cell.text}”"
    # A column of probabilities may hold the frequencies of those events that have a unit.
    if heading.kind not in ("", kind) and (heading.kind, kind) != ("probability", "frequency"):
        hint = f"Check what the numbers are and whether {event['id']} has a unit, or call the column Rating."
        raise BadCell(cell, f"{under}, but would be read as a {kind}. {hint}")
    if heading.unit in ("", "%"):
        return Decimal(1)
    own = event.get("unit") if kind == "frequency" else None
    if own and (factor := rate_factor(heading.unit, own)):
        return factor
    wanted = f"a frequency {own}" if own else f"a {kind}"
    raise BadCell(cell, f"{under}, which cannot be made {wanted}. Convert the numbers, and take the unit out.")


@dataclass(frozen=True)
class Entry:
    event: Cell
    expert: Cell
    values: list[Cell]  # one, or low, likely and high
    headings: list[Heading]  # of each value
    rationale: Cell | None = None
    event_label: Cell | None = None
    event_by: By = "either"
    expert_by: By = "either"
    unit: Cell | None = None


def meaning_of(header: str, merge: Merge) -> Hashable:
    for section in ("events", "experts"):
        if found := merge.names[section].matches(header):
            return section, found[0]
    # Low and High are also terms, and would make a row of ratings pass for the header.
    return None if (word := _word(header)) in ("aside", "unit", *CORNERS) else word


def _word(text: str) -> str | None:
    return _WORDS.get(split_unit(text)[0])


def _columns(outline: Outline) -> dict[str, int]:
    return {word: index for index, word in reversed(_words(outline).items()) if word}


def _words(outline: Outline) -> dict[int, str | None]:
    """Tell what each column is for. Ref is the id only where no other column is."""
    texts = {index: plain(cell.text) for index, cell in outline.header.items()}
    has_id = any(text in ("id", "code", "tag", "eventid", "eventcode") for text in texts.values())
    return {
        index: "aside" if has_id and texts[index] == "ref" else _word(cell.text)
        for index, cell in outline.header.items()
    }


def _is_listed(outline: Outline) -> bool:
    """Tell whether there is a row for each rating, as opposed to a grid of them."""
    return "rating" in (columns := _columns(outline)) or all(corner in columns for corner in CORNERS)


def entries_of(sheets: list[Sheet], merge: Merge, chosen_sheet: str) -> list[Entry]:
    """Read one sheet for each expert, or else one for all."""
    found = outlines(sheets, lambda text: meaning_of(text, merge), _EXPECTED)
    chosen = [one for one in found if _is_listed(one) and "expert" not in _columns(one)]
    if not chosen or any(plain(one.sheet.name) == "ratings" and one not in chosen for one in found):
        chosen = [choose(found, "ratings", chosen_sheet)]
    note_unread(sheets, chosen, merge)
    entries: list[Entry] = []
    for outline in chosen:
        entries += _listed(outline, merge) if _is_listed(outline) else _grid(outline, merge)
    return entries


def _by(outline: Outline, names: list[Cell]) -> By:
    """Tell how a row names things: by id if the first name's header says so, or if a label follows."""
    return "id" if names[1:] or _announces_ids(outline.header[names[0].place.column].text) else "either"


# Every cell of a table asks this of the same few headers.
@lru_cache(maxsize=16)
def _announces_ids(header: str) -> bool:
    return _word(header) == "id" or plain(header).endswith(("id", "code"))


def _listed(outline: Outline, merge: Merge) -> Iterator[Entry]:
    columns = _columns(outline)
    naming = [columns[word] for word in ("id", "event", "label") if word in columns][:2]
    if not naming:
        raise refusal("no-header", f"No column says which event a rating is about. {_EXPECTED}")
    corners = [columns[corner] for corner in CORNERS] if all(corner in columns for corner in CORNERS) else []
    used = {
        *naming,
        *corners,
        *(columns[word] for word in ("expert", "rating", "rationale", "unit") if word in columns),
    }
    for column in sorted(outline.header.keys() - used):
        if _word(outline.header[column].text) == "rating":
            merge.faults.add(outline.header[column].place, "this is a second column of ratings. Keep one of the two.")
        outline.pass_over(column, merge, ("Event", "Expert", "Rating", "Rationale"))
    outline.account_for_strays(merge)
    numbers = outline.numbers_in({*corners, columns.get("rating", 0)})
    owner = None if "expert" in columns else _sheets_expert(outline, merge)
    for row in outline.rows:
        rationale, names = row.get(columns.get("rationale", 0)), [row[index] for index in naming if index in row]
        with merge.faults.noting():
            if not (values := _values(row, columns.get("rating", 0), corners)):
                if rationale:
                    merge.passed_over.append(f"{rationale.place}: a rationale with no rating is not read.")
                continue
            if not names or not (expert := owner or row.get(columns["expert"])):
                raise BadCell(values[0], f"is in a row that names no {'expert' if names else 'event'}. Fill it in.")
            headings = [heading_of(outline.header[value.place.column], numbers) for value in values]
            label, expert_by = names[1] if names[1:] else None, "either" if owner else _by(outline, [expert])
            unit = row.get(columns.get("unit", 0))
            yield Entry(names[0], expert, values, headings, rationale, label, _by(outline, names), expert_by, unit)


def _values(row: Row, rating: int, corners: list[int]) -> list[Cell]:
    single, three = (
        [row[one] for one in wanted if one in row and not is_blank(row[one])] for wanted in ([rating], corners)
    )
    if single and three:
        raise BadCell(single[0], "stands beside a low, likely or high number. Keep one of the two.")
    if three and len(three) < len(CORNERS):
        raise BadCell(three[0], "needs the other two of low, likely and high. They may be equal.")
    return single or three


def _sheets_expert(outline: Outline, merge: Merge) -> Cell:
    name = outline.sheet.name.strip()
    says_nobody = not name or re.fullmatch(r"(sheet|tabelle|feuil|hoja|blad|foglio|ark|ratings?) ?\d*", name.lower())
    if says_nobody and not merge.names["experts"].matches(name):
        hint = "Add a column Expert or, in a workbook, name each sheet after its expert."
        raise refusal(
            "no-header", f"Nothing says whose ratings these are{f' on the sheet {name}' * bool(name)}. {hint}"
        )
    return Cell(next(iter(outline.header.values())).place, name)


def _grid(outline: Outline, merge: Merge) -> Iterator[Entry]:
    known = {
        index
        for index, cell in outline.header.items()
        if any(merge.names[one].matches(cell.text) for one in ("events", "experts"))
    }
    words = {index: None if index in known else word for index, word in _words(outline).items()}
    naming = [index for word in ("id", "event", "expert", "label") for index in words if words[index] == word][:2]
    if not naming:
        # The corner is empty, or has words of its own such as Event \ Expert.
        naming = [min(column for row in (outline.header, *outline.rows) for column in row)]
        if naming[0] in known and _word(outline.header[naming[0]].text) not in ("event", "expert"):
            yield from _grid(_under_real_header(outline, naming[0]), merge)
            return
        outline.header.setdefault(
            naming[0], Cell(next(iter(outline.header.values())).place._replace(column=naming[0]), "")
        )
    across = {index: cell for index, cell in outline.header.items() if index not in naming and not words[index]}
    units = next((index for index, word in words.items() if word == "unit"), 0)
    for column in sorted(outline.header.keys() - across.keys() - {*naming, units}):
        outline.pass_over(column, merge)
    outline.account_for_strays(merge)
    numbers = outline.numbers_in(across)
    tops = {
        index: (cell, Heading(cell, numbers)) if index in known else name_and_heading(cell, numbers)
        for index, cell in across.items()
    }
    has_events_down = _has_events_down(outline, naming, [name for name, _ in tops.values()], merge)
    for row in outline.rows:
        names = [row[index] for index in naming if index in row]
        cells = [cell for index, cell in row.items() if index in across and not is_blank(cell)]
        if cells and not names:
            kind = "event" if has_events_down else "expert"
            merge.faults.add(cells[0].place, f"its row names no {kind}. Fill that in.")
        for cell in cells if names else ():
            (above, heading), by = tops[cell.place.column], _by(outline, names)
            if has_events_down:
                yield Entry(
                    names[0], above, [cell], [heading], None, names[1] if names[1:] else None, by, unit=row.get(units)
                )
            else:
                yield Entry(above, names[0], [cell], [heading], expert_by=by, unit=row.get(units))


def _under_real_header(outline: Outline, first: int) -> Outline:
    """Look further up for the header. Where its names are all new, a row of ratings can hold more known ones."""
    sheet = outline.sheet
    above = [(index, row) for index, row in enumerate(sheet.rows[: sheet.rows.index(outline.header)]) if len(row) > 1]
    for index, row in reversed(above):
        if first in row and _word(row[first].text) in ("id", "event", "expert", "label"):
            return Outline(sheet, row, rows_below(sheet, index))
    if not above:
        raise refusal("no-header", f"No column says what each row is about. {_EXPECTED}")
    cells = [cell for column, cell in above[-1][1].items() if column != first]
    names = listed((f"“{shown(cell.text)}”" for cell in cells), "or", most=5)
    corner = cells[0].place._replace(column=first)
    hint = f"To add them, write Event or Expert in cell {corner.letters}{corner.row}."
    raise refusal("no-header", f"No seat on the panel and no event is called {names}. {hint}")


def _has_events_down(outline: Outline, naming: list[int], across: list[Cell], merge: Merge) -> bool:
    """Tell whether rows are events, by the names that the study knows or else by the word in the corner."""
    down = [row[naming[0]] for row in outline.rows if naming[0] in row]

    def count(cells: list[Cell], section: str) -> int:
        return sum(bool(merge.names[section].matches(cell.text)) for cell in cells)

    lean = count(down, "events") + count(across, "experts") - count(down, "experts") - count(across, "events")
    said = {_word(outline.header[index].text) for index in naming} & {"event", "expert"}
    if not lean and len(said) != 1:
        merge.faults.add(outline.header[naming[0]].place, "write Event or Expert here, to say what the rows are.")
        merge.faults.refuse_if_any()
    return lean > 0 if lean else said == {"event"}

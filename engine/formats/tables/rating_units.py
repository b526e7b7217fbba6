"""What the header above a rating says of its numbers."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from engine.formats.sheets.cells import BadCell, Cell
from engine.formats.sheets.numbers import Numbers
from engine.formats.tables.merge import Document
from engine.formats.tables.outline import is_blank, split_unit
from engine.formats.tables.units import converted, is_multiplier, is_same_unit, per_what, rate_factor

_KINDS = ("probability", "frequency", "possibility")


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
    """For a header that is a new name, or a name and a unit. Other words in brackets are part of the name."""
    heading = heading_of(cell, numbers)
    if heading.unit == "%" or per_what(heading.unit) or is_multiplier(heading.unit):
        name = re.sub(r"\s*([(\[][^(\[]*[)\]]|( in )?%)\W*$", "", cell.text)
        return cell._replace(text=name or cell.text), replace(heading, kind="")
    return cell, Heading(cell, numbers)


def check_unit(cell: Cell | None, headings: list[Heading], event: Document) -> None:
    """A Unit cell converts nothing, so it must say what the headers say or, where they are silent, the event."""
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
    """The rating, once each of its numbers is held to its header. Terms have no unit."""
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

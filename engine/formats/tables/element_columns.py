"""Which key each column of a table of events, gates or experts gives."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache

from engine.formats.sheets.cells import Row, plain
from engine.formats.sheets.columns import Column
from engine.formats.sheets.numbers import Numbers
from engine.formats.tables.merge import Merge
from engine.formats.tables.outline import Outline, spellings, split_unit
from engine.formats.workbook.layout import layout_of
from engine.study.parts import described
from engine.study.schema import KINDS
from engine.study.units import is_multiplier, rate_factor, time_factor
from engine.time_units import usual_name

# A column that names the element, by its id or by its label.
NAME = "name"
NAMING = ("id", NAME, "label")
# The headers that name a table's kind of element. The other synonyms are on the schema's keys.
_NAMED_AS = {
    "events": {
        "id": "event id, event code, basic event id",
        NAME: "event, events, basic event, event name",
        "label": "event label",
    },
    "gates": {"id": "gate id", NAME: "gate, gates, gate name"},
    "experts": {"id": "expert id", NAME: "expert, experts, expert name"},
}


@dataclass(frozen=True)
class Given:
    """A column of the table that is being read."""

    column: Column
    numbers: Numbers
    unit: str = ""  # from the header
    factor: Decimal = Decimal(1)  # from that unit to the study's


@cache
def columns_by_name(table: str) -> dict[str, Column]:
    """Give a table's columns by every header that they may have, made plain."""
    columns = {plain(column.header): column for column in layout_of(table).columns if not column.is_spare}
    columns[NAME] = Column((NAME,), "text")
    synonyms = {key: about.synonyms for key, about in described(KINDS[table].part).items() if about.synonyms}
    keys = spellings(synonyms) | spellings(_NAMED_AS[table])
    taken = [name for name, key in keys.items() if name in columns and name != plain(key)]
    assert not taken, f"A key of {table} has the name of another's synonym, and would take its column: {taken}"
    return {name: columns[plain(key)] for name, key in keys.items()} | columns


def column_for(table: str, header: str) -> Column | None:
    name, columns = split_unit(header)[0], columns_by_name(table)
    return columns.get(re.sub(r"^input\d+$", "input", name))


def columns_under(header: Row, table: str) -> dict[int, Column | None]:
    """Find the column that each header stands for, if any. Ref is the id only where no other column is."""
    columns = {index: column_for(table, cell.text) for index, cell in header.items()}
    ids = [index for index, column in columns.items() if column and column.keys == ("id",)]
    refs = [index for index in ids if split_unit(header[index].text)[0] == "ref"]
    return columns | dict.fromkeys(refs if refs != ids else (), columns_by_name(table)["source"])


def given_by(outline: Outline, columns: dict[int, Column | None], table: str, merge: Merge) -> dict[int, Given]:
    """Settle how each column is read, with the unit in its header, and note those that are not."""
    given: dict[int, Given] = {}
    time_unit, about = merge.document.get("time_unit", "hour"), described(KINDS[table].part)
    numbers = outline.numbers_in({index for index, column in columns.items() if column and column.form == "numbers"})
    for index, column in columns.items():
        cell = outline.header[index]
        unit = split_unit(cell.text)[1]
        if column is None:
            outline.pass_over(index, merge, (one.header for one in columns_by_name(table).values()))
        elif column.keys != ("inputs",) and any(other.column == column for other in given.values()):
            merge.faults.add(cell.place, f"“{cell.text}” is a second column for {column.header}. Keep one of the two.")
        elif not unit or column.form != "numbers":
            given[index] = Given(column, numbers)
        elif factor := _factor(about[column.keys[0]].dimension, unit, time_unit):
            given[index] = Given(column, replace(numbers, in_percent=unit == "%"), unit, factor)
        else:
            hint = _instead(about[column.keys[0]].dimension, time_unit)
            merge.faults.add(cell.place, f"“{cell.text}” has a unit that cannot be used. {hint}")
    return given


def _factor(dimension: str, unit: str, time_unit: str) -> Decimal | None:
    """Give the factor from a header's unit to the study's, or None if the unit cannot be used."""
    if dimension == "time":
        return time_factor(unit, time_unit)
    if dimension == "rate":
        return rate_factor(unit, f"per {time_unit}")
    if dimension == "frequency":
        suits = "%" not in unit and not is_multiplier(unit)
    else:
        suits = usual_name(unit) == "year" if dimension == "years" else unit in ("%", "-")
    return Decimal(1) if suits else None


def _instead(dimension: str, time_unit: str) -> str:
    if dimension in ("time", "rate"):
        own = f"per {time_unit}" if dimension == "rate" else time_unit
        return f"The study's time unit is {time_unit}: convert the numbers, and write ({own})."
    return "Convert the numbers, and take it out of the header."

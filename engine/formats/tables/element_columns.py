"""Which key each column of a table of events, gates or experts gives."""

import re
from dataclasses import dataclass, replace
from functools import cache

from engine.formats.sheets.columns import Column
from engine.formats.sheets.headers import plain
from engine.formats.sheets.numbers import Numbers
from engine.formats.tables.merge import Merge
from engine.formats.tables.outline import Outline, spellings, split_unit
from engine.formats.workbook.layout import layout_of

# A column that names the element, by its id or by its label.
NAME = "name"
_ID = "code, tag, ref, identifier, symbol"
_SYNONYMS = {
    "events": {
        "id": f"{_ID}, event id, event code, basic event id",
        NAME: "event, events, basic event, event name",
        "label": "event label",
        "probability": "prob, p, pfd, failure probability",
        "frequency": "freq",
        "rate": "failure rate, lambda, λ",
        "test_interval": "proof test interval",
        "error_factors": "error factor, ef",
        "unit": "units",
    },
    "gates": {
        "id": f"{_ID}, gate id",
        NAME: "gate, gates, gate name",
        "type": "gate type, logic, operator",
        "inputs": "input, children",
    },
    "experts": {
        "id": f"{_ID}, expert id",
        NAME: "expert, experts, expert name",
        "title": "job title, position, professional position",
        "years": "experience, years of experience, years experience, service time",
        "education": "education level, degree, qualification",
    },
}
_TIMES, _RATES = ("test_interval", "mission_time", "over"), ("rate", "repair_rate")
_SHORT_TIMES = {"h": "hour", "hr": "hour", "d": "day", "y": "year", "yr": "year", "a": "year"}


@dataclass(frozen=True)
class Given:
    column: Column
    numbers: Numbers
    unit: str = ""  # of a frequency, from the header


@cache
def columns_by_name(table: str) -> dict[str, Column]:
    columns = {plain(column.header): column for column in layout_of(table).columns if not column.is_spare}
    columns[NAME] = Column((NAME,), "text")
    words = _SYNONYMS[table] | {"source": "reference, data source"}
    return {name: columns[plain(key)] for name, key in spellings(words).items()} | columns


def column_for(table: str, header: str) -> Column | None:
    name, columns = split_unit(header)[0], columns_by_name(table)
    return columns.get(re.sub(r"^input\d+$", "input", name))


def given_by(outline: Outline, table: str, merge: Merge) -> dict[int, Given]:
    given: dict[int, Given] = {}
    time_unit = merge.document.get("time_unit", "hour")
    for index, cell in outline.header.items():
        column, unit = column_for(table, cell.text), split_unit(cell.text)[1]
        if column is None:
            outline.pass_over(index, merge, (one.header for one in columns_by_name(table).values()))
        elif column.keys != ("inputs",) and any(other.column == column for other in given.values()):
            merge.faults.add(cell.place, f"“{cell.text}” is a second column for {column.header}. Keep one of the two.")
        elif unit and column.form == "numbers" and not _suits(column.keys[0], unit, time_unit):
            hint = f"Rates and times are in the study's time unit, which is {time_unit}: convert the numbers. "
            hint = hint if column.keys[0] in (*_TIMES, *_RATES) else ""
            merge.faults.add(
                cell.place, f"“{cell.text}” has a unit that cannot be used. {hint}Take it out of the header."
            )
        else:
            numbers = replace(outline.numbers, in_percent=unit == "%")
            given[index] = Given(column, numbers, unit if column.keys == ("frequency",) else "")
    return given


def _suits(key: str, unit: str, time_unit: str) -> bool:
    time = re.sub(r"^(per |1? ?/ ?)", "", unit.lower()).removesuffix("s")
    time = _SHORT_TIMES.get(time, time)
    if key in (*_TIMES, *_RATES):
        return time == time_unit.lower().removesuffix("s")
    if key == "years":
        return time == "year"
    return unit != "%" if key == "frequency" else unit in ("%", "-")

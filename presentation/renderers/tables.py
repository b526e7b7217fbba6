"""The sections of results as flat tables at full precision, for the CSV files and the workbook."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

from presentation.analysis import Analysis, RoundedAnalysis
from presentation.blocks import Listing, Named, Span, phrase, unboxed
from presentation.sections import AnyEdition, View, sections_of

Cell = str | float | int | bool | None
Rows = Iterator[list[Cell]]


def table_names(*, is_rounded: bool = False) -> list[str]:
    """List every table that a run may have, or those of the rounded edition."""
    return [one.table for one in sections_of("data", RoundedAnalysis if is_rounded else Analysis)]


def offered_tables(analysis: AnyEdition) -> list[str]:
    """List a run's tables, without those of methods that its study does not use or that its edition withholds."""
    own = sections_of("data", type(analysis))
    return [one.table for one in own if not isinstance(analysis, Analysis) or one.is_offered(analysis.results)]


def table_rows(analysis: AnyEdition, name: str) -> Rows:
    """Yield a table's header and then its rows. No other section is asked for anything."""
    section = next(one for one in sections_of("data", type(analysis)) if one.table == name)
    listings = (part for part in unboxed(section.write(View(analysis, "data"))) if isinstance(part, Listing))
    keys = section.columns.split()
    if not keys and (first := next(listings, None)):
        keys, listings = _keys(first), (one for one in chain([first], listings))
    more = section.more_columns(analysis) if section.more_columns and isinstance(analysis, Analysis) else ()
    yield [*keys, *more]
    for listing in listings:
        named = [field for field in listing.fields if field.key and isinstance(field, Named)]
        plain = [field for field in listing.fields if field.key and not isinstance(field, Named)]
        for row in listing.rows:
            cells: dict[str, Any] = {field.key: _raw(field.value(row)) for field in plain}
            for field in named:
                element = field.value(row)
                cells[field.key], cells["label"] = element.id, element.label
            if listing.data:
                cells.update(listing.data(row))
            yield [*map(cells.get, keys), *cells.get("more", ())]


def _keys(listing: Listing[Any]) -> list[str]:
    keys = ([field.key, "label"] if isinstance(field, Named) else [field.key] for field in listing.fields if field.key)
    return list(chain.from_iterable(keys))


def _raw(cell: object) -> object:
    return "".join(span.text for span in phrase(cell)) if isinstance(cell, (Span, list)) else cell


def as_csv(rows: Iterable[Sequence[Cell]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([cell if type(cell) is float else _csv_cell(cell) for cell in row] for row in rows)
    return text.getvalue()


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, bool):
        return "true" if cell else "false"
    # A spreadsheet would run these as formulas.
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell

"""The sections of results as flat tables at full precision, for the CSV files and the workbook."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

from presentation.analysis import Analysis, RoundedAnalysis
from presentation.blocks import Listing, Named, R, unboxed
from presentation.sections import AnyEdition, View, sections_of
from presentation.spans import Span, plain

Cell = str | float | int | bool | None
Rows = Iterator[list[Cell]]
_WRITTEN = {bool, str}  # by `_csv_cell`, which would be slow to call for every number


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
        for cells in map(_cell_reader(listing), listing.rows):
            yield [*map(cells.get, keys), *cells["more"]] if more else list(map(cells.get, keys))


def _cell_reader(listing: Listing[R]) -> Callable[[R], Mapping[str, Any]]:
    """Make the function that gives a row's cells by their keys."""
    fields, data = [field for field in listing.fields if field.key], listing.data

    def cells_of(row: R) -> dict[str, object]:
        cells: dict[str, object] = {}
        for field in fields:
            if isinstance(field, Named):
                element = field.value(row)
                cells[field.key], cells["label"] = element.id, element.label
            else:
                cell = field.value(row)
                cells[field.key] = plain(cell) if isinstance(cell, (Span, list)) else cell
        if data:
            cells.update(data(row))
        return cells

    return data if data and not fields else cells_of


def _keys(listing: Listing[R]) -> list[str]:
    keys = ([field.key, "label"] if isinstance(field, Named) else [field.key] for field in listing.fields if field.key)
    return list(chain.from_iterable(keys))


def as_csv(rows: Iterable[Sequence[Cell]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([_csv_cell(cell) if type(cell) in _WRITTEN else cell for cell in row] for row in rows)
    return text.getvalue()


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, bool):
        return "true" if cell else "false"
    # A spreadsheet would run these as formulas.
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell

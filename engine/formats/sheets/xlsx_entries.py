"""What one column holds in a piece of a sheet, told without parsing it."""

import html
import re
from array import array
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from engine.formats.sheets.xlsx_strings import shown_text
from engine.formats.sheets.xml_tags import Integers, Tags

# Nearly every string is in one style, and matching that is quicker than taking its tags out.
_PLAIN = re.compile(rb"<si><t[^<>]*>([^<]*)</t></si>")
_TAG = re.compile(rb"<[^<>]*>")
_REFERENCE = re.compile(r"&#?\w{1,10};")


class StoredTexts(dict[int, str]):
    """The shared strings by index. Only those that are asked for are made, since parsing all would take seconds."""

    def __init__(self, pieces: Iterator[tuple[Tags, Integers]]) -> None:
        """Each piece comes with the tags that open a string."""
        self._pieces, self._xml, self._starts = pieces, bytearray(), array("q")

    def __missing__(self, index: int) -> str:
        starts = self._starts
        while len(starts) <= index + 1 and (piece := next(self._pieces, None)):
            tags, strings = piece
            starts.frombytes((tags.positions(strings) + len(self._xml)).astype(np.int64).tobytes())
            self._xml += tags.xml
        if index >= len(starts):
            return ""
        start, end = starts[index], starts[index + 1] if index + 1 < len(starts) else len(self._xml)
        plain = _PLAIN.match(self._xml, start, end)
        written = plain[1] if plain else _TAG.sub(b"", self._xml[start:end].partition(b"<rPh")[0])
        self[index] = text = _text(written)
        return text


def _text(written: bytes) -> str:
    text = written.decode(errors="replace")
    return shown_text(_REFERENCE.sub(lambda found: html.unescape(found[0]), text) if "&" in text else text)


def entries_in(
    tags: Tags, rows: Integers, characters: NDArray[np.int32], stored: StoredTexts, column: int, least_cells: int
) -> list[str]:
    """A number comes as the XML has it. `characters` goes by tag."""
    cells, values = tags.opening(b"c"), np.flatnonzero(characters)
    if not len(cells) or not len(rows):
        return []
    # A row that began in the last piece is left out, and a cell's own text in several styles is cut to the first.
    values = values[values > max(rows[0], cells[0])]
    filled, firsts = np.unique(np.searchsorted(cells, values) - 1, return_index=True)
    values, row_of = values[firsts], np.searchsorted(rows, cells[filled]) - 1
    columns = tags.columns(tags.attribute(b"r", cells))
    # Where cells have no address, they follow each other.
    found = columns[filled] if columns.any() else filled + 1 - np.searchsorted(cells, rows)[row_of]
    named = np.flatnonzero((found == column) & (np.bincount(row_of + 1)[row_of + 1] >= least_cells))
    if least_cells > 1:
        # `characters` counts a no-break space, which leaves a cell empty. So one other cell is looked at.
        first, after = (np.searchsorted(row_of, row_of[named] + step) for step in (0, 1))
        other = np.where(named == after - 1, first, after - 1)
        named = named[np.fromiter(map(bool, _texts(tags, cells[filled[other]], values[other], stored)), bool)]
    return list(filter(None, _texts(tags, cells[filled[named]], values[named], stored)))


def _texts(tags: Tags, cells: Integers, values: Integers, stored: StoredTexts) -> list[str]:
    types, starts = tags.attribute(b"t", cells), tags.contents(values)
    is_stored = (tags.at(types) == ord("s")) & (tags.at(types + 1) != ord("t"))
    indexes = np.where(is_stored, tags.numbers(starts), -1)
    spans = zip(indexes.tolist(), starts.tolist(), tags.positions(values + 1).tolist(), strict=True)
    return [stored[index] if index >= 0 else _text(tags.xml[start:end]) for index, start, end in spans]

"""What one column holds in a piece of a sheet, told without parsing it."""

import numpy as np
from numpy.typing import NDArray

from engine.formats.sheets.xml_tags import Integers, Tags


def entries_in(tags: Tags, rows: Integers, characters: NDArray[np.int32], column: int, least_cells: int) -> list[bytes]:
    """Each as the XML has it: a text, a number, or the index of a stored string. `characters` goes by tag."""
    cells, values = tags.opening(b"c"), np.flatnonzero(characters)
    if not len(cells) or not len(rows):
        return []
    # A row that began in the last piece is left out, and a text in several styles counts once.
    values = values[values > max(rows[0], cells[0])]
    filled, firsts = np.unique(np.searchsorted(cells, values) - 1, return_index=True)
    row_of = np.searchsorted(rows, cells[filled]) - 1
    columns = tags.columns(tags.attribute(b"r", cells))
    # Where cells have no address, they follow each other.
    found = columns[filled] if columns.any() else filled + 1 - np.searchsorted(cells, rows)[row_of]
    is_wide = np.bincount(row_of + 1)[row_of + 1] >= least_cells
    return tags.written(values[firsts[(found == column) & is_wide]])

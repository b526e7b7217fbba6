"""How many characters the cells in a piece of a sheet show at the least, told without parsing them."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from engine.formats.sheets.xml_tags import Booleans, Integers, Tags

# A set of places among the first 32 bytes of a number, with a bit for each.
_Places = NDArray[np.uint32]
_Small = NDArray[np.int8]
_WIDTH = 32
_SURE_DIGITS = 15  # Programs store up to 17, of which the last are noise: 0.3 as 0.29999999999999999.
_SHORTEST_TIME = len("0:00:00")


def characters_in(
    tags: Tags, cells: Integers, shared: NDArray[np.int32], is_date: Booleans | None
) -> NDArray[np.int32]:
    """By tag.

    `shared` has the length of each stored string, and `is_date` goes by style. Both end in one for any other. Where the
    styles are not known, any number might be a date.
    """
    types = tags.attribute(b"t", cells)
    kinds, has_formula = tags.at(types), tags.start_with(b"f", cells + 1)
    values = cells + 1 + has_formula + (has_formula & tags.start_with(b"f", cells + 2))
    has_value = tags.start_with(b"v", values)
    is_string = has_value & (kinds == ord("s"))
    is_shared = is_string & (tags.at(types + 1) != ord("t"))
    found = np.zeros(len(tags), np.int32)
    # One stored string can stand in any number of cells. Other results of formulas are no longer than their XML.
    found[values[is_shared]] = shared.take(tags.numbers(tags.contents(values[is_shared])), mode="clip")
    for texts in (tags.texts(), values[is_string & ~is_shared & ~has_formula]):
        found[texts] = tags.lengths(texts)
    is_number = has_value & ~has_formula & ((kinds == ord("n")) | (kinds == ord("<")))
    if is_number.any():
        lengths = number_lengths(tags, tags.contents(values[is_number]))
        if is_date is None:
            dates = lengths > _SHORTEST_TIME
        else:
            dates = is_date.take(tags.numbers(tags.attribute(b"s", cells[is_number])), mode="clip") & (lengths > 0)
        found[values[is_number]] = np.where(dates, _SHORTEST_TIME, lengths)
    return found


def number_lengths(tags: Tags, starts: Integers) -> _Small:
    """Of the numbers that are stored at these positions, as `repr` shows them without a final .0.

    >>> tags = Tags(b"<v>1200</v><v>-0.50</v><v>0.29999999999999999</v><v>1.50E-07</v><v></v>")
    >>> number_lengths(tags, tags.contents(tags.opening(b"v"))).tolist()
    [4, 4, 3, 7, 0]
    """
    padded = np.concatenate([tags.bytes, np.zeros(_WIDTH, np.uint8)])
    stored = sliding_window_view(padded, _WIDTH)[starts]
    is_negative = tags.at(starts) == ord("-")
    digits, points = _places(stored - ord("0") <= 9), _places(stored == ord("."))
    end = _first(~(digits | points | is_negative))
    point = np.minimum(_first(points), end)
    significant = digits & ~_places(stored == ord("0")) & _before(end)
    first = _first(significant)
    sure = first + _SURE_DIGITS + (first < point)
    # Nines before the noise may be rounded away.
    significant &= np.where(end > sure, _before(sure) & ~_places(stored == ord("9")), significant)
    last = _last(significant)
    mantissa = np.maximum(last - first + 1, 0)
    lengths = np.maximum(last + 1, point) - np.minimum(first, point - 1)
    # `repr` gives the very small and the very large an exponent, and so does the file where more than "<" follows.
    is_scientific = (first < end) & ((first - point > 4) | ((point - first > 16) & (point < end)))
    lengths = np.where(is_scientific, mantissa, lengths) + (is_negative & (first < end))
    others = np.flatnonzero(tags.at(starts + end) != ord("<"))
    if len(others):
        exponents = starts[others] + end[others] + 1
        is_small = (tags.at(exponents) == ord("-")) & (point == first + 1)[others]
        power = tags.numbers(exponents + 1)
        # 1e-2 shows as 0.01, and 1e-9 as 1e-09. Past a power of 300, a number may become 0 or inf.
        with_exponent = mantissa[others] + np.where(is_small, np.minimum(power, len("e-05")), -1)
        lengths[others] = np.maximum(with_exponent, 0) * (power < 300) * (end[others] < _WIDTH)
    found: _Small = lengths * (end > 0)
    return found


def _places(found: Booleans) -> _Places:
    return np.packbits(found.ravel(), bitorder="little").view("<u4")


def _before(ends: _Small) -> _Places:
    return (np.uint32(1) << ends.astype(np.uint32)) - np.uint32(1)


def _first(places: _Places) -> _Small:
    """Or 32, without any."""
    return np.bitwise_count(~places & (places - np.uint32(1))).view(np.int8)


def _last(places: _Places) -> _Small:
    """Or -1, without any."""
    found: _Small = np.frexp(places)[1].astype(np.int8) - 1
    return found

"""The tags of a piece of XML as arrays, in which they are counted a hundred times faster than they are parsed."""

import re

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.intp]

_ENDS_NAME = np.isin(np.arange(256), list(b" \t\r\n/>"))
_PRESERVE = b' xml:space="preserve"'
_MOST_DIGITS = _LONGEST_ESCAPE = 10
# In a cell without a formula or a style, which could show it as a shorter time of day. Style 0 is taken for General.
_DECIMAL = re.compile(rb'<c(?: r="\w++")?(?: s="0")?(?: t="n")?><v>(-?\d++\.\d++(?:[eE][-+]?\d++)?)</v>')


class Tags:
    """Of XML without comments. A tag is known by its index, and the methods that find tags give those in order.

    >>> tags = Tags(b'<row r="12"><c r="AB12"><t>a &amp; b</t></c></row>')
    >>> tags.opening(b"c").tolist(), tags.closing(b"row").tolist()
    ([1], [5])
    >>> tags.row_numbers(tags.opening(b"row")).tolist(), tags.column_numbers(tags.opening(b"c")).tolist()
    ([12], [28])
    """

    def __init__(self, xml: bytes, prefix: bytes = b"") -> None:
        """`prefix` stands before each name, with its colon."""
        self._xml, self._prefix = xml, prefix
        self._bytes = np.frombuffer(xml, np.uint8)
        self._starts = np.flatnonzero(self._bytes == ord("<"))
        self._is_closing = self._at(self._starts + 1) == ord("/")
        self._names = self._starts + (1 + len(prefix)) + self._is_closing
        self._initials = self._at(self._names)

    def __len__(self) -> int:
        return len(self._starts)

    def opening(self, name: bytes) -> Integers:
        return self._named(name, np.flatnonzero((self._initials == name[0]) & ~self._is_closing))

    def closing(self, name: bytes) -> Integers:
        return self._named(name, np.flatnonzero((self._initials == name[0]) & self._is_closing))

    def row_numbers(self, rows: Integers) -> Integers:
        """0 for a row that does not start with its number."""
        return self._numbers_after(b'row r="', self._names[rows], range(ord("0"), ord("9") + 1), zero=ord("0"))

    def column_numbers(self, cells: Integers) -> Integers:
        """0 for a cell that does not start with its place."""
        return self._numbers_after(b'c r="', self._names[cells], range(ord("A"), ord("Z") + 1), zero=ord("A") - 1)

    def string_numbers(self) -> Integers:
        """For each cell that holds a shared string, its position among those."""
        types = np.flatnonzero((self._bytes[:-2] == ord("=")) & (self._bytes[2:] == ord("s"))) - 2
        types = types[self._says(b' t="s"', types)]
        values = self._names.take(np.searchsorted(self._starts, types), mode="clip") if len(self) else types[:0]
        values = values[self._says(b"v>", values)]
        return self._numbers_after(b"v>", values, range(ord("0"), ord("9") + 1), zero=ord("0"))

    def texts(self) -> tuple[Integers, Integers]:
        """The <t> tags that hold what a cell shows, and how many characters each has at the least."""
        texts = self.opening(b"t")
        if not len(texts):
            return texts, texts
        if b"rPh" in self._xml:  # how a Japanese text is spoken
            texts = texts[~np.isin(texts - 1, self.opening(b"rPh"))]
        xml, is_visible = self._bytes, self._bytes > ord(" ")
        weights = (is_visible & (xml & 0xC0 != 0x80)).view(np.int8)  # the first byte of each character
        # Spaces at the ends of a text are stripped, and an escape such as &#x1F600; or _x000A_ is one character.
        weights[1:-1] += ((xml[1:-1] == ord(" ")) & is_visible[:-2] & is_visible[2:]).view(np.int8)
        if b"&" in self._xml or b"_" in self._xml:
            weights[:-1][(xml[:-1] == ord("&")) | ((xml[:-1] == ord("_")) & (xml[1:] == ord("x")))] = -_LONGEST_ESCAPE
        ends = np.append(self._starts, len(xml) - 1)[texts + 1]
        with_tag = np.add.reduceat(weights, np.column_stack([self._starts[texts], ends]).ravel(), dtype=np.int32)[::2]
        has_attribute = self._at(self._names[texts] + 1) != ord(">")
        return texts, np.maximum(with_tag - len(b"<t>" + self._prefix) - len(_PRESERVE) * has_attribute, 0)

    def decimal_characters(self) -> int:
        """How many characters the plain decimal numbers show, which only parsing them tells."""
        stored = _DECIMAL.findall(self._xml) if b"." in self._xml else []
        return sum(len(repr(float(number)).removesuffix(".0")) for number in stored)

    def _at(self, positions: Integers) -> NDArray[np.uint8]:
        return self._bytes.take(positions, mode="clip")

    def _says(self, text: bytes, positions: Integers) -> NDArray[np.bool_]:
        found = np.ones(len(positions), bool)
        for offset, byte in enumerate(text if len(positions) else b""):
            found &= self._at(positions + offset) == byte
        return found

    def _named(self, name: bytes, tags: Integers) -> Integers:
        after = self._names[tags] + 1
        return tags[self._says(name[1:], after) & _ENDS_NAME.take(self._at(after + len(name) - 1))]

    def _numbers_after(self, text: bytes, positions: Integers, digits: range, zero: int) -> Integers:
        numbers, goes_on = np.zeros(len(positions), np.intp), self._says(text, positions)
        for offset in range(len(text), len(text) + _MOST_DIGITS):
            found = self._at(positions + offset)
            goes_on &= (found >= digits.start) & (found < digits.stop)
            if not goes_on.any():
                break
            numbers = np.where(goes_on, numbers * len(digits) + found - zero, numbers)
        return numbers

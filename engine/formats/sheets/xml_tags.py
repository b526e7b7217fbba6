"""The tags of a piece of XML as arrays, in which they are counted a hundred times faster than they are parsed."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.intp]
Booleans = NDArray[np.bool_]

_ENDS_NAME = np.isin(np.arange(256), list(b" \t\r\n/>"))
_PRESERVE = b' xml:space="preserve"'
_MOST_DIGITS = 10
_LONGEST_ESCAPE = len("&#x0001F525;")
# What each byte is worth as a digit, or -1.
_DIGITS, _LETTERS = np.full((2, 256), -1)
_DIGITS[ord("0") : ord("9") + 1] = range(10)
_LETTERS[ord("A") : ord("Z") + 1] = _LETTERS[ord("a") : ord("z") + 1] = range(1, 27)


class Tags:
    """Of XML without comments. A tag is known by its index, and the methods that find tags give those in order.

    >>> tags = Tags(b'<row r="12"><c t="inlineStr" r="AB12"><t> a &amp; b </t></c></row>')
    >>> tags.opening(b"c").tolist(), tags.closing(b"row").tolist()
    ([1], [5])
    >>> tags.numbers(tags.attribute(b"r", tags.opening(b"row"))).tolist()
    [12]
    >>> tags.columns(tags.attribute(b"r", tags.opening(b"c"))).tolist(), tags.lengths(tags.opening(b"t")).tolist()
    ([28], [5])
    """

    def __init__(self, xml: bytes, prefix: bytes = b"") -> None:
        """`prefix` stands before each name, with its colon."""
        self.xml, self._prefix = xml, prefix
        # The last "<" is where the text after the last tag ends.
        self.bytes = np.frombuffer(xml + b"<", np.uint8)
        self._starts = np.flatnonzero(self.bytes == ord("<"))
        self._is_closing = self.at(self._starts + 1) == ord("/")
        self._names = self._starts + (1 + len(prefix)) + self._is_closing
        self._initials = self.at(self._names)

    def __len__(self) -> int:
        return len(self._starts) - 1

    def at(self, positions: Integers) -> NDArray[np.uint8]:
        return self.bytes.take(positions, mode="clip")

    def opening(self, name: bytes) -> Integers:
        return self._named(name, np.flatnonzero((self._initials == name[0]) & ~self._is_closing))

    def closing(self, name: bytes) -> Integers:
        return self._named(name, np.flatnonzero((self._initials == name[0]) & self._is_closing))

    def start_with(self, letter: bytes, tags: Integers) -> Booleans:
        """Whether each tag's name does, be it an opening or a closing one."""
        found: Booleans = self._initials.take(tags, mode="clip") == ord(letter)
        return found

    def attribute(self, letter: bytes, tags: Integers) -> Integers:
        """Where the value of each tag's attribute of this name starts. Without one, at a "<"."""
        signs, names = self._equals_signs
        signs = signs[names == ord(letter)]
        signs = np.append(signs[self.at(signs - 2) <= ord(" ")], len(self.xml))
        following = signs[np.searchsorted(signs, self._starts[tags])]
        return np.where(following < self._starts[tags + 1], following + 2, len(self.xml))

    def contents(self, tags: Integers) -> Integers:
        """Where the text after each tag starts, if its name is one letter."""
        after = self._names[tags] + 1
        starts: Integers = after + 1 + len(_PRESERVE) * (self.at(after) != ord(">"))
        return np.minimum(starts, self._starts[tags + 1])

    def positions(self, tags: Integers) -> Integers:
        """Of each tag's "<"."""
        return self._starts[tags]

    def numbers(self, positions: Integers) -> Integers:
        """The whole number that starts at each position, or 0."""
        return self._read(positions, _DIGITS, 10)

    def columns(self, positions: Integers) -> Integers:
        """The number of the column whose letters start at each position, or 0."""
        return self._read(positions, _LETTERS, 26)

    def texts(self) -> Integers:
        """The <t> tags that hold what a cell shows."""
        texts = self.opening(b"t")
        if len(texts) and b"rPh" in self.xml:  # how a Japanese text is spoken
            texts = texts[~np.isin(texts - 1, self.opening(b"rPh"))]
        return texts

    def lengths(self, tags: Integers) -> Integers:
        """How many characters the text after each tag has at the least, once it is unescaped and stripped."""
        starts, ends = self.contents(tags), self._starts[tags + 1]
        front, back = self.at(starts) <= ord(" "), self.at(ends - 1) <= ord(" ")
        if front.any() or back.any():
            # Around each stretch of white space. A text that starts or ends in one goes on to its other edge.
            is_blank = self.bytes <= ord(" ")
            edges = np.concatenate([[0], np.flatnonzero(is_blank[1:] != is_blank[:-1]) + 1])
            starts[front] = edges[np.searchsorted(edges, starts[front], side="right")]
            ends[back] = np.maximum(edges[np.searchsorted(edges, ends[back]) - 1], starts[back])
        lengths: Integers = ends - starts
        if len(tags) and (spare := self._spare_bytes()) is not None:
            lengths -= np.add.reduceat(spare, np.column_stack([starts, ends]).ravel(), dtype=np.int32)[::2]
        return np.maximum(lengths, 0)

    def _spare_bytes(self) -> NDArray[np.uint8] | None:
        """At each position, how many bytes from there on add no character. None if all bytes are characters."""
        xml = self.xml
        if xml.isascii() and not any(sign in xml for sign in (b"&", b"\r", b"_")):
            return None
        spare: NDArray[np.uint8] = ((self.bytes & 0xC0 == 0x80) | (self.bytes == ord("\r"))).view(np.uint8)
        padded = np.frombuffer(xml + b";" * (_LONGEST_ESCAPE + 1), np.uint8)

        def has(sign: str, offset: int) -> Booleans:
            found: Booleans = padded[offset : offset + len(spare)] == ord(sign)
            return found

        if b"&" in xml:
            goes_on = has("&", 0)
            # One as short as &#10; may be white space at an end.
            spare += (goes_on & has("#", 1) & (has(";", 3) | has(";", 4))).view(np.uint8)
            for offset in range(1, _LONGEST_ESCAPE):
                spare += goes_on.view(np.uint8)
                goes_on &= ~has(";", offset)
        if b"_" in xml:
            spare += (has("_", 0) & has("x", 1) & has("0", 2) & has("0", 3)).view(np.uint8) * len("_x000A_")
        return spare

    @cached_property
    def _equals_signs(self) -> tuple[Integers, NDArray[np.uint8]]:
        """With the byte before each."""
        signs = np.flatnonzero(self.bytes == ord("="))
        return signs, self.at(signs - 1)

    def _says(self, text: bytes, positions: Integers) -> Booleans:
        found = np.ones(len(positions), bool)
        for offset, byte in enumerate(text if len(positions) else b""):
            found &= self.at(positions + offset) == byte
        return found

    def _named(self, name: bytes, tags: Integers) -> Integers:
        after = self._names[tags] + 1
        return tags[self._says(name[1:], after) & _ENDS_NAME.take(self.at(after + len(name) - 1))]

    def _read(self, positions: Integers, worth: Integers, base: int) -> Integers:
        numbers, goes_on = np.zeros(len(positions), np.intp), np.ones(len(positions), bool)
        for offset in range(_MOST_DIGITS):
            digits = worth.take(self.at(positions + offset))
            goes_on &= digits >= 0
            if not goes_on.any():
                break
            numbers = np.where(goes_on, numbers * base + digits, numbers)
        return numbers

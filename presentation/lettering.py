"""How wide text can be, and where to break it. The reader's font is unknown, so every width errs on the wide side."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache

# In em, rounded up from DejaVu Sans, the widest font that a browser is likely to fall back on: regular, bold.
_CLASSES = (
    ("ijl'", 0.29, 0.35),
    (" \u00a0.,:;I/\\|·", 0.34, 0.40),
    ("frt-()[]!⁰¹²³⁴⁵⁶⁷⁸⁹", 0.42, 0.50),
    ('cszJ"*?⁻', 0.56, 0.60),
    ("aekovxyFL_`–", 0.62, 0.69),
    ("bdghnpqu0123456789${}", 0.64, 0.72),
    ("ABCEKPRSTVXYZ", 0.73, 0.78),
    ("wDGHNOQU&#+<=>^~×−", 0.84, 0.93),
    ("mMW%@", 1.0, 1.11),
    ("ЖШЩЮЉЊЫФМДЦжшщюљњыфмÆŒæœ", 1.1, 1.33),
)
_KNOWN = {letter: (regular, bold) for letters, regular, bold in _CLASSES for letter in letters}
# By code point: the last of a range, and its width.
_SCRIPTS = (
    (0x01C3, 0.9),
    (0x01F3, 1.45),  # digraphs
    (0x036F, 1.0),
    (0x05FF, 0.8),  # Greek, Cyrillic, Armenian, Hebrew
    (0x08FF, 0.9),  # Arabic
    (0x0B7F, 1.1),
    (0x0DFF, 1.7),  # Tamil to Sinhala
    (0x0FFF, 0.9),  # Thai, Lao, Tibetan
    (0x1DFF, 1.5),
    (0x202F, 1.0),
    (0x2E39, 1.75),  # signs and arrows
    (0x2E3B, 3.0),  # long dashes
    (0xFDEF, 1.3),
    (0xFDFF, 11.0),  # whole Arabic phrases
    (0xFFFF, 1.3),
    (0x11FFF, 1.5),
    (0x1254F, 5.0),  # cuneiform
    (0x10FFFF, 1.5),
)
_NOT_IN_XML = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_NEVER_FIRST = "、。，．：；！？）」』】ー"
_NEVER_LAST = "（「『【"


@lru_cache(maxsize=8192)
def _em(letter: str, bold: bool) -> float:
    base = unicodedata.normalize("NFD", letter)[0]
    if known := _KNOWN.get(letter) or _KNOWN.get(base):
        return known[bold] if base == letter else max(known[bold], 0.4)
    category = unicodedata.category(letter)
    if category in ("Mn", "Me", "Cf"):
        return 0
    if _is_wide(letter):
        return 1.4 if category == "So" else 1.05
    width = next(width for last, width in _SCRIPTS if ord(letter) <= last)
    if "\u0370" <= letter <= "\u052f" and category == "Ll":
        width = 0.7
    return width * (1.15 if bold else 1)


def _is_wide(letter: str) -> bool:
    return unicodedata.east_asian_width(letter) in "WF"


def width_of(text: str, size: float, bold: bool = False) -> float:
    return size * sum(_em(letter, bold) for letter in text)


def printable(text: str) -> str:
    """Put a space for each character that XML cannot hold."""
    return _NOT_IN_XML.sub(" ", text)


def wrap(text: str, room: float, size: float, bold: bool = False) -> list[str]:
    """Break text into lines no wider than `room`, which together hold all of it.

    >>> wrap("Relief valve sticks", 80, 12), wrap("安全弁が開かない", 60, 12)
    (['Relief valve', 'sticks'], ['安全弁が', '開かない'])
    """
    lines, line, used = [], "", 0.0
    for piece in _pieces(printable(text), room / size, bold):
        width = width_of(piece, size, bold)
        if line and used + width > room:
            lines.append(line)
            line, used, piece = "", 0, piece.lstrip(" ")
            width = width_of(piece, size, bold)
        line, used = line + piece, used + width
    return [one.lstrip(" ") for one in (*lines, line) if one]


def _pieces(text: str, room: float, bold: bool) -> Iterator[str]:
    """Yield what stays together on a line, with the space before it."""
    for word in re.findall(r" ?[^ ][^ /_-]*[/_-]*", re.sub(" +", " ", text.strip(" "))):
        for part in [word] if word.isascii() else _cut(word, only_wide=True):
            if width_of(part.lstrip(" "), 1, bold) <= room:
                yield part
            else:
                yield from _cut(part, only_wide=False)


def _cut(word: str, *, only_wide: bool) -> list[str]:
    """Cut a word between its letters, but never before an accent. Chinese and Japanese may break at any wide one."""
    parts: list[str] = []
    for letter in word:
        clings = unicodedata.category(letter) in ("Mn", "Mc", "Me", "Cf")
        clings |= only_wide and (letter in _NEVER_FIRST or not _is_wide(letter))
        if parts and (clings or parts[-1] in (" ", *_NEVER_LAST)):
            parts[-1] += letter
        else:
            parts.append(letter)
    return parts


def directed(lines: list[str], text: str) -> list[str]:
    """Give each line of an Arabic or Hebrew `text` its direction, by an isolate, which leaves its anchor alone."""
    return [f"\u2067{line}\u2069" for line in lines] if runs_leftwards(text) else lines


def runs_leftwards(text: str) -> bool:
    kinds = (kind for kind in map(unicodedata.bidirectional, text) if kind in ("L", "R", "AL"))
    return next(kinds, "L") != "L"

"""Refusing aliases that copy too much, without waiting for the parser to reach them."""

import re
from dataclasses import dataclass
from typing import Any

import yaml

from engine.study import limits
from engine.study.anchors import marks_in
from engine.study.problems import StudyError, refusal

Loader: Any = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
# Neither "R&D" nor "2 * 3". The sign comes first in the pattern, which makes the search fast.
_COULD_BE_ALIAS = re.compile(r"\*(?<!\w.)[\w-]")
_COULD_BE_ANCHOR = re.compile(r"&(?<!\w.)[\w-]")


def size_of(scalar: str) -> int:
    """A long text counts as several values."""
    return 1 + len(scalar) // 20


def too_many_copies(line: int) -> StudyError:
    limit = f"the limit of {limits.VALUES_FROM_ALIASES:,} values"
    return refusal("too-large", f"the file's aliases expand past {limit}. Use fewer of them.", line)


def refuse_alias_bomb(text: str) -> None:
    """Count as the parser does, but parse only what is copied. Any other fault is left for the parser to report."""
    if not (_COULD_BE_ALIAS.search(text) and _COULD_BE_ANCHOR.search(text)):
        return
    lines = "\n" + text.replace("\x85", "\n").replace("\u2028", "\n").replace("\u2029", "\n") + "\n"
    # Joining two files leaves a byte-order mark, which libyaml takes for a space or for text, by what came before.
    if "\n\ufeff" in lines:
        return
    anchors: dict[str, tuple[int, str, int]] = {}  # its place, its opening, and the number of aliases before it
    sizes: dict[str, int | None] = {}
    copied = [0]  # in all, after each alias
    for mark, at, opening in marks_in(lines):
        name = mark[1:]
        if mark[0] == "&":
            anchors[name], sizes[name] = (at, opening, len(copied) - 1), None
            continue
        if name not in anchors:
            return
        if (size := sizes[name] or _expanded_size(lines, *anchors[name], copied)) is None:
            return
        sizes[name] = size
        copied.append(copied[-1] + size)
        if copied[-1] > limits.VALUES_FROM_ALIASES:
            raise too_many_copies(lines.count("\n", 0, at))


def _expanded_size(text: str, anchor: int, opening: str, aliases_before: int, copied: list[int]) -> int | None:
    """Of the value at an anchor, counted no further than the limit. None if it is faulty or has not ended yet."""
    size, depth, aliases = 0, 0, aliases_before
    next_event = Loader(_Excerpt(text, anchor, opening)).get_event
    try:
        while (event := next_event()) and not getattr(event, "anchor", None):
            pass
        while event:
            kind = type(event)
            if kind is yaml.ScalarEvent:
                size += size_of(event.value)
            elif kind is yaml.AliasEvent:
                aliases += 1
            elif isinstance(event, yaml.CollectionStartEvent):
                size, depth = size + 1, depth + 1
            else:
                depth -= 1
            if aliases >= len(copied) or depth > limits.NESTING:
                return None
            if not depth or size > limits.VALUES_FROM_ALIASES:
                return size + copied[aliases] - copied[aliases_before]
            event = next_event()
    except yaml.YAMLError:
        pass
    return None


@dataclass
class _Excerpt:
    """The text from some place on, as a file. It gives little at a time, since little is wanted of it."""

    text: str
    at: int
    opening: str

    def read(self, _: int) -> str:
        piece = self.opening + self.text[self.at : self.at + 256]
        self.at, self.opening = self.at + 256, ""
        return piece

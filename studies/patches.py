"""One JSON text written as what differs from another, from which it comes back letter for letter.

A text is cut at each closing brace, so that a piece is about one element or one record. A patch is the JSON of a list
of `[start, end, pieces]`, each of which replaces a slice of the pieces. Stored revisions rely on both.
"""

import json

_CUT = "}"


class Text:
    """A text that takes patch after patch, each at the cost of what it changes."""

    def __init__(self, text: str) -> None:
        self._pieces = text.split(_CUT)

    def apply(self, patch: str) -> None:
        for start, end, pieces in reversed(json.loads(patch)):
            self._pieces[start:end] = pieces

    def __str__(self) -> str:
        return _CUT.join(self._pieces)


def patch_between(source: str, target: str) -> str:
    """Write the patch that turns the source into the target.

    >>> patch_between("[{1}, {2}, {3}]", "[{1}, {5}, {3}]")
    '[[1,2,[", {5"]]]'
    """
    # Not difflib, whose time is quadratic where many elements change.
    old, new = source.split(_CUT), target.split(_CUT)
    changes, at_old, at_new = [], 0, 0
    while at_old < len(old) or at_new < len(new):
        if at_old < len(old) and at_new < len(new) and old[at_old] == new[at_new]:
            at_old, at_new = at_old + 1, at_new + 1
        else:
            end_old, end_new = _next_in_common(old, at_old, new, at_new)
            changes.append((at_old, end_old, new[at_new:end_new]))
            at_old, at_new = end_old, end_new
    return json.dumps(changes, ensure_ascii=False, separators=(",", ":"))


def _next_in_common(old: list[str], at_old: int, new: list[str], at_new: int) -> tuple[int, int]:
    """Find the nearest places from which both lists go on alike, or else their ends."""
    seen_old: dict[tuple[str, ...], int] = {}
    seen_new: dict[tuple[str, ...], int] = {}
    for step in range(max(len(old) - at_old, len(new) - at_new)):
        # Two pieces, since one alone may be the same in many elements. Of any two in a row, one mostly has a key.
        in_old, in_new = tuple(old[at_old + step : at_old + step + 2]), tuple(new[at_new + step : at_new + step + 2])
        seen_old.setdefault(in_old, at_old + step)
        seen_new.setdefault(in_new, at_new + step)
        for pair in (in_old, in_new):
            if pair and pair in seen_old and pair in seen_new:
                return seen_old[pair], seen_new[pair]
    return len(old), len(new)

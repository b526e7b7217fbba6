"""The arrows of a network, and their legend."""

from collections.abc import Sequence
from itertools import pairwise

from presentation import svg
from presentation.lettering import width_of
from presentation.svg import Block, number, route, tag
from studies.diagrams import symbols
from studies.diagrams.graph import Arc

Point = tuple[float, float]
_HEAD = 8
_LOOP = 17
_SAMPLE = 34
_MEANINGS = {
    Arc("", ""): "Cause to effect",
    Arc("", "", "negated"): "Negated",
    Arc("", "", "chance"): "Used as a chance",
    Arc("", "", previous=True): "State one step earlier",
}


def arrow(arc: Arc, points: Sequence[Point], *, lit: bool = False) -> str:
    """A line that is level at each of its points, with its head at the last."""
    x, y = points[-1]
    sign = 1 if x > points[0][0] else -1
    # The head needs a level run, and so does a ring.
    level = x - sign * (_HEAD + (8 if arc.kind == "negated" else 2))
    path = route(points[0])
    for (x0, y0), (x1, y1) in pairwise([*points[:-1], (level, y), (x - sign * _HEAD, y)]):
        bend = (x0 + x1) / 2
        path += f"H{number(x1)}" if y0 == y1 else "C" + " ".join(map(number, (bend, y0, bend, y1, x1, y1)))
    ring = symbols.negation(x - sign * (_HEAD + 4), y) if arc.kind == "negated" else ""
    return _drawn(arc, path, route((x, y), (x - sign * _HEAD, y - 3.6), (x - sign * _HEAD, y + 3.6)), ring, lit)


def with_loop(box: Block, arc: Arc) -> Block:
    """A box with an arrow from itself on top."""
    x = box.width / 2
    path = f"M{number(x + 14)} {_LOOP}v-{_HEAD}a14 8 0 0 0-28 0"
    head = route((x - 14, _LOOP), (x - 17.6, _LOOP - _HEAD), (x - 10.4, _LOOP - _HEAD))
    ring = symbols.negation(x, 1) if arc.kind == "negated" else ""
    return Block(
        _drawn(arc, path, head, ring, False) + box.at(0, _LOOP), box.width, box.height + _LOOP, box.port + _LOOP
    )


def _drawn(arc: Arc, path: str, head: str, ring: str, lit: bool) -> str:
    colour = svg.ACCENT if lit or arc.previous else svg.WIRE
    line = tag("path", d=path, stroke_width=3 if lit else 1.2, stroke_dasharray="5 3" if arc.previous else None)
    tip = tag("path", d=f"{head}Z", fill=svg.PAPER if arc.kind == "chance" else colour)
    classes = f"arc {arc.kind}" + " previous" * arc.previous + " lit" * lit
    ends = {"data_from": arc.source or None, "data_to": arc.target or None}
    return tag("g", line + tip + ring, class_=classes, fill="none", stroke=colour, **ends)


def legend(drawn: Sequence[Arc], room: float) -> Block:
    """The kinds of arrow that are on the sheet."""
    used = {Arc("", "", arc.kind) for arc in drawn} | {Arc("", "", previous=True) for arc in drawn if arc.previous}
    parts, x, y, widest = [], 0.0, 14.0, 0.0
    for arc, words in _MEANINGS.items():
        if arc not in used:
            continue
        width = _SAMPLE + 6 + width_of(words, 11)
        if x and x + width > room:
            x, y = 0, y + 18
        parts += [
            arrow(arc, [(x, y), (x + _SAMPLE, y)]),
            svg.text(words, x + _SAMPLE + 6, y, 11, svg.QUIET, anchor="start"),
        ]
        widest, x = max(widest, x + width), x + width + 14
    return Block("".join(parts), widest, y + 8)

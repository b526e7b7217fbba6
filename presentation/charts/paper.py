"""Charts as figures for print: SVG that stands alone, with titled axes, a legend, and the words of each row."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from engine.notation import plural
from engine.study.parts import Element
from presentation import svg
from presentation.charts.axes import Ruler
from presentation.charts.chart import Chart, Plot, Row, Strips
from presentation.charts.marks import LOOKS, Key, Mark, dot, element, level, upright
from presentation.charts.matrix import Matrix, matrix_figure
from presentation.figures import LEADING, SMALL, TEXT, WIDTH, Figure, figure_of, lettered, lines_of, turned
from presentation.lettering import width_of
from presentation.svg import Block, stacked

_WIDEST_LABEL, _NARROWEST_STRIP, _GAP = 290, 270, 18
_TALLEST = 860
_BAR = 13
_SURELY_SHOWN = 30
# The kinds of line that stand in a chart, and so in its legend.
_UPRIGHT = ("own", "observed")
_LIMITS = ("limit acceptable", "limit tolerable")


def figures(chart: Chart) -> list[Figure]:
    """Set a chart. Strips take several figures if they need more than a page, and none if they have no scale."""
    drawing = chart.drawing
    if isinstance(drawing, Matrix):
        return [matrix_figure(chart.name, chart.caption, drawing)]
    caption = f"{chart.caption} {drawing.remark}".strip()
    if isinstance(drawing, Plot):
        key = _legend(drawing.legend, drawing.marks, _UPRIGHT if drawing.is_over_time else _UPRIGHT + _LIMITS)
        return [figure_of(chart.name, caption, stacked([_plot(drawing), key]))]
    if not chart.rows or not drawing.across.ticks:
        return []
    caption += f" {chart.hidden:,} more {plural(chart.hidden, 'is', 'are')} not drawn." if chart.hidden else ""
    key = _legend(drawing.legend, (mark for row in drawing.rows for mark in row), _UPRIGHT + _LIMITS)
    parts = [stacked([part, key]) for part in _tables(drawing, chart.heads, chart.rows)]
    if len(parts) == 1:
        return [figure_of(chart.name, caption, parts[0])]
    return [
        figure_of(f"{chart.name}-{number}", f"{caption} Part {number} of {len(parts)}.", part)
        for number, part in enumerate(parts, 1)
    ]


@dataclass(frozen=True)
class _Area:
    """The part of a figure that a drawing's percentages stand for."""

    left: float
    top: float
    width: float
    height: float

    def x(self, percent: float) -> float:
        return self.left + self.width * percent / 100

    def y(self, percent: float) -> float:
        return self.top + self.height * percent / 100

    def drawn(self, marks: Iterable[Mark]) -> str:
        return "".join(element(mark.kind, [(self.x(x), self.y(y)) for x, y in mark.points]) for mark in marks)


def _plot(plot: Plot) -> Block:
    area = _Area(90, 10, WIDTH - 130, 200 if plot.is_over_time else 150)
    axis = _axis(plot.across, area)
    parts = [
        turned(plot.up.full_title, 14, 0, area.height + 2 * area.top),
        area.drawn(level("grid", y=tick.at) for tick in plot.up.ticks),
        *(svg.text(one.label, area.left - 9, area.y(one.at), SMALL, svg.QUIET, anchor="end") for one in plot.up.ticks),
        axis.at(0, area.y(100)),
        area.drawn(plot.marks),
        *(
            svg.text(
                one.words,
                area.x(one.point[0]) + one.by[0],
                area.y(one.point[1]) + one.by[1],
                SMALL,
                svg.INK,
                anchor=one.anchor,
            )
            for one in plot.labels
        ),
    ]
    return Block("".join(parts), WIDTH, area.y(100) + axis.height)


def _axis(ruler: Ruler, area: _Area) -> Block:
    """Set the level axis below an area, leaving out a label that would touch the one before it."""
    ticks = [upright("axis", tick.at, bottom=100 if tick.label else 60) for tick in ruler.ticks]
    parts = [_Area(area.left, 0, area.width, 6).drawn([level("axis", y=0), *ticks])]
    taken = -math.inf
    for tick in ruler.labelled:
        x, half = area.x(tick.at), width_of(tick.label, SMALL) / 2
        if x - half > taken:
            parts.append(svg.text(tick.label, min(x, WIDTH - half), 16, SMALL, svg.QUIET))
            taken = x + half + 4
    middle = area.x(50)
    lines = lines_of(ruler.full_title, 2 * min(middle, WIDTH - middle), 2, SMALL)
    parts.append(lettered(lines, middle, 26 + LEADING * len(lines) / 2, SMALL, anchor="middle"))
    return Block("".join(parts), WIDTH, 27 + LEADING * len(lines))


def _legend(keys: Iterable[Key], marks: Iterable[Mark], standing: Sequence[str]) -> Block:
    """Set the keys of the kinds that are drawn, each after a sample of its mark."""
    drawn = {mark.kind for mark in marks}
    return svg.flowed((_key(key, key.kind in standing) for key in keys if key.kind in drawn), WIDTH, 12, 2)


def _key(key: Key, stands: bool) -> Block:
    shape, words = LOOKS[key.kind].shape, f"{key.words} {key.on_paper}".strip()
    if shape in ("circle", "path") or stands:
        room, sample = 14, upright(key.kind, 50) if stands else dot(key.kind, 50)
    else:
        room, sample = 26, Mark(key.kind, [(0, 10), (100, 90)]) if shape == "rect" else level(key.kind)
        if shape == "polygon":
            sample = Mark(key.kind, [(0, 10), (100, 10), (100, 90), (0, 90)])
    markup = _Area(0, 1, room, 16).drawn([sample]) + svg.text(words, room + 5, 9, SMALL, svg.QUIET, anchor="start")
    return Block(markup, room + 5 + width_of(words, SMALL), 18)


def _tables(strips: Strips, heads: Sequence[str], rows: Sequence[Row]) -> list[Block]:
    """Set each strip between its row's label and its figures, in as many parts as they need pages."""
    columns = zip(heads, *(row.cells for row in rows), strict=True)
    widths = [max(width_of(cell, SMALL) for cell in column) + 10 for column in columns]
    rights = [WIDTH - sum(widths[index + 1 :]) for index in range(len(widths))]
    labels = _labels([row.subject for row in rows])
    wanted = max(*(width_of(one[:80], TEXT) for one in labels), *(width_of(row.note[:80], SMALL) for row in rows)) + 1
    free = WIDTH - sum(widths) - 2 * _GAP
    room = max(min(wanted, _WIDEST_LABEL, max(free - _NARROWEST_STRIP, 150)), 30)

    def area(top: float, height: float) -> _Area:
        return _Area(room + _GAP, top, free - room, height)

    def cells(words: Sequence[str], y: float, fill: str = svg.INK) -> str:
        return "".join(svg.text(one, x, y, SMALL, fill, anchor="end") for one, x in zip(words, rights, strict=True))

    def set_row(words: str, row: Row, marks: Sequence[Mark]) -> Block:
        label, note = lines_of(words, room, 3), lines_of(row.note, room, 2, SMALL)
        height = LEADING * (len(label) + len(note) or 1) + 10
        middle = height / 2
        parts = [
            element("grid", [(0, 0), (WIDTH, 0)]),
            area(0, height).drawn(upright("grid", tick.at) for tick in strips.across.labelled),
            lettered(label, 0, middle - LEADING * len(note) / 2),
            lettered(note, 0, middle + LEADING * len(label) / 2, SMALL, svg.QUIET),
            (area(middle - _BAR / 2, _BAR) if strips.are_bars else area(0, height)).drawn(marks),
            cells(row.cells, middle),
        ]
        return Block("".join(parts), WIDTH, height)

    head, axis = Block(cells(heads, 8, svg.QUIET), WIDTH, 20), _axis(strips.across, area(0, 0))
    pages = _paged([set_row(*one) for one in zip(labels, rows, strips.rows, strict=True)])
    return [stacked([head, *page, axis], gap=0) for page in pages]


def _labels(subjects: Sequence[Element | str]) -> list[str]:
    """Name the subjects, with their ids if the start of two names would not tell them apart."""
    names = [one if isinstance(one, str) else one.name for one in subjects]
    if len({name[:_SURELY_SHOWN] for name in names}) == len(names):
        return names
    return [
        name if isinstance(one, str) or one.id == name else f"{one.id}: {name}"
        for one, name in zip(subjects, names, strict=True)
    ]


def _paged(rows: list[Block]) -> list[list[Block]]:
    """Split rows into parts of about the same height, so that none is left on its own."""
    total = sum(row.height for row in rows)
    count = math.ceil(total / _TALLEST)
    pages: list[list[Block]] = [[] for _ in range(count)]
    y = 0.0
    for row in rows:
        pages[int((y + row.height / 2) * count / total)].append(row)
        y += row.height
    return pages

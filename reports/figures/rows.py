"""A chart with a row for each name: its label, its marks on a common axis, and its figures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from engine.study.parts import Element
from presentation import svg
from presentation.figures import LEADING, SMALL, TEXT, WIDTH, Figure, figure_of, lettered, lines_of, rule, stacked
from presentation.lettering import width_of
from presentation.svg import Block
from reports.figures.axes import grid, level_axis, ticks_of, titled
from reports.figures.marks import Mark, drawn, legend
from studies.dashboard.charts import Axis

_WIDEST_LABEL, _NARROWEST_PLOT = 290, 270
_TALLEST = 860
_GAP = 18
_SURELY_SHOWN = 30


@dataclass(frozen=True)
class Row:
    subject: Element | str
    marks: Sequence[Mark]
    cells: Sequence[str]
    note: str = ""


def row_chart(
    name: str, caption: str, axis: Axis, title: str, heads: Sequence[str], rows: Sequence[Row], *, hidden: int = 0
) -> list[Figure]:
    """More than one figure if the rows need more than a page. `hidden` counts the rows that are left out."""
    if not rows:
        return []
    columns = zip(heads, *(row.cells for row in rows), strict=True)
    widths = [max(width_of(cell, SMALL) for cell in column) + 10 for column in columns]
    rights = [WIDTH - sum(widths[index + 1 :]) for index in range(len(widths))]
    labelled = list(zip(_labels(rows), rows, strict=True))
    wanted = max(max(width_of(label[:80], TEXT), width_of(row.note[:80], SMALL)) for label, row in labelled) + 1
    room = min(wanted, _WIDEST_LABEL, max(WIDTH - sum(widths) - _NARROWEST_PLOT - 2 * _GAP, 150))
    room = max(room, 30)
    left, width = room + _GAP, WIDTH - room - sum(widths) - 2 * _GAP
    head = "".join(svg.text(one, x, 8, SMALL, svg.QUIET, anchor="end") for one, x in zip(heads, rights, strict=True))

    pages = _paged([_row(label, row, room, left, width, rights) for label, row in labelled])
    key = legend([mark for row in rows for mark in row.marks])
    caption += f" {hidden:,} more {'is' if hidden == 1 else 'are'} not drawn." if hidden else ""
    figures = []
    for number, page in enumerate(pages, 1):
        body = stacked(page, gap=0)
        body = Block(grid(axis.marks, left, width, 0, body.height) + body.markup, WIDTH, body.height)
        chart = stacked(
            [Block(head, WIDTH, 20), body, level_axis(ticks_of(axis), titled(title, axis), left, width)], gap=0
        )
        part = f" Part {number} of {len(pages)}." if len(pages) > 1 else ""
        figures.append(figure_of(f"{name}-{number}" if part else name, caption + part, stacked([chart, key])))
    return figures


def _labels(rows: Sequence[Row]) -> list[str]:
    """With their ids, if the start of two labels would not tell them apart."""
    subjects = [row.subject for row in rows]
    names = [one if isinstance(one, str) else one.name for one in subjects]
    if len({name[:_SURELY_SHOWN] for name in names}) == len(names):
        return names
    return [
        name if isinstance(one, str) or one.id == name else f"{one.id}: {name}"
        for one, name in zip(subjects, names, strict=True)
    ]


def _row(words: str, row: Row, room: float, left: float, width: float, rights: Sequence[float]) -> Block:
    label, note = lines_of(words, room, 3), lines_of(row.note, room, 2, SMALL)
    height = LEADING * (len(label) + len(note) or 1) + 10
    middle = height / 2
    parts = [
        rule(0, 0, WIDTH, 0, svg.RULE, 0.7),
        lettered(label, 0, middle - LEADING * len(note) / 2),
        lettered(note, 0, middle + LEADING * len(label) / 2, SMALL, svg.QUIET),
        *(drawn(mark.kind, [left + width * x / 100 for x in mark.at], middle, middle) for mark in row.marks),
        *(svg.text(cell, x, middle, SMALL, anchor="end") for cell, x in zip(row.cells, rights, strict=True)),
    ]
    return Block("".join(parts), WIDTH, height)


def _paged(rows: list[Block]) -> list[list[Block]]:
    """In parts of about the same height, so that no row is left on its own."""
    total = sum(row.height for row in rows)
    count = math.ceil(total / _TALLEST)
    pages: list[list[Block]] = [[] for _ in range(count)]
    y = 0.0
    for row in rows:
        pages[int((y + row.height / 2) * count / total)].append(row)
        y += row.height
    return pages

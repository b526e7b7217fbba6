"""The risk matrix. Every cell names its verdict, and holds its outcomes by their numbers in a key."""

import math
from collections.abc import Iterator

from engine.notation import figure
from presentation import svg
from presentation.figures import LEADING, SMALL, WIDTH, Figure, figure_of, lettered, lines_of, stacked, turned
from presentation.lettering import width_of
from presentation.svg import Block, tag
from studies.dashboard.sections import Section

# Darker with each verdict, so that the zones show in grey.
_GROUNDS = {"acceptable": "#eef6f6", "tolerable": "#f8e2a4", "intolerable": "#e9a39c"}
_LEFT, _PITCH = 170, 26
_MOST_IN_KEY = 24


def matrix_chart(matrix: Section) -> list[Figure]:
    if not matrix["rows"]:
        return []
    width = (WIDTH - _LEFT) / len(matrix["severities"])
    body = stacked([_band(row, width) for row in matrix["bands"]], gap=0)
    title = turned(f"Likelihood, {matrix['unit'] or 'as a probability'}", 14, 0, max(body.height, 160))
    names = [lines_of(severity.name, width - 6, 3, SMALL) for severity in matrix["severities"]]
    tallest = LEADING * max(map(len, names))
    foot = "".join(
        lettered(lines, _LEFT + (column + 0.5) * width, LEADING * len(lines) / 2, SMALL, anchor="middle")
        for column, lines in enumerate(names)
    )
    foot += svg.text("Severity", (_LEFT + WIDTH) / 2, tallest + 12, SMALL)
    key = list(_key(matrix["rows"][:_MOST_IN_KEY]))
    blocks = [Block(title + body.markup, WIDTH, body.height), Block(foot, WIDTH, tallest + 26), *key]
    caption = "The risk matrix. An outcome stands where its point or its fuzzy value falls, whichever is worse."
    caption += f" The key names the {_MOST_IN_KEY} gravest." if len(matrix["rows"]) > _MOST_IN_KEY else ""
    caption += " A: acceptable. T: tolerable. I: intolerable." if _is_narrow(width) else ""
    return [figure_of("risk-matrix", caption, stacked(blocks, gap=4))]


def _is_narrow(width: float) -> bool:
    return width < width_of("Intolerable", 11) + 10


def _band(row: Section, width: float) -> Block:
    across = max(int((width - 6) // _PITCH), 1)
    cells = [[str(one["number"]) for one in cell["outcomes"]] for cell in row["cells"]]
    counts = [
        math.ceil(len(numbers) / across) + bool(cell["more"]) for numbers, cell in zip(cells, row["cells"], strict=True)
    ]
    label = lines_of(row["band"].name, _LEFT - 44, 2, SMALL)
    height = max(24 + _PITCH * max(*counts, 1), LEADING * (len(label) + 1) + 8)
    least = f"from {figure(row['band'].from_)}"
    parts = [
        lettered(label, _LEFT - 8, (height - LEADING) / 2, SMALL, anchor="end"),
        svg.text(least, _LEFT - 8, (height + LEADING * len(label)) / 2, 11, svg.QUIET, anchor="end"),
    ]
    for column, (cell, numbers) in enumerate(zip(row["cells"], cells, strict=True)):
        x, verdict = _LEFT + column * width, cell["verdict"].capitalize()
        parts.append(tag("rect", x=x + 1, y=1, width=width - 2, height=height - 2, fill=_GROUNDS[cell["verdict"]]))
        parts.append(svg.text(verdict[0] if _is_narrow(width) else verdict, x + 6, 12, 11, anchor="start"))
        for place, number in enumerate(numbers):
            parts.append(_marker(number, x + 17 + _PITCH * (place % across), 34 + _PITCH * (place // across)))
        if cell["more"]:
            parts.append(svg.text(f"+{cell['more']:,}", x + 6, height - 15, SMALL, anchor="start"))
    return Block("".join(parts), WIDTH, height)


def _marker(number: str, x: float, y: float) -> str:
    half = max(11, width_of(number, 11) / 2 + 1)
    shape = tag("rect", x=x - half, y=y - 11, width=2 * half, height=22, rx=11, fill=svg.INK)
    return shape + svg.text(number, x, y, 11, svg.PAPER, bold=True)


def _key(rows: list[Section]) -> Iterator[Block]:
    half = math.ceil(len(rows) / 2)
    for index in range(half):
        pair = [(one, lines_of(one["element"].name, WIDTH / 2 - 40, 2, SMALL)) for one in rows[index::half]]
        height = max(22, *(LEADING * len(lines) for _, lines in pair))
        parts = (
            _marker(str(one["number"]), side * WIDTH / 2 + 11, height / 2)
            + lettered(lines, side * WIDTH / 2 + 30, height / 2, SMALL)
            for side, (one, lines) in enumerate(pair)
        )
        yield Block("".join(parts), WIDTH, height)

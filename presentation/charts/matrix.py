"""The risk matrix for print. Every cell names its verdict, and holds its outcomes by their numbers in a key."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from engine.notation import figure
from engine.study.criteria import Likelihood, RiskMatrix
from presentation import svg
from presentation.figures import LEADING, SMALL, WIDTH, Figure, figure_of, lettered, lines_of, turned
from presentation.lettering import width_of
from presentation.svg import Block, stacked, tag

# Darker with each verdict, so that the zones show in grey.
_GROUNDS = {"acceptable": "#eef6f6", "tolerable": "#f8e2a4", "intolerable": "#e9a39c"}
_LEFT, _PITCH = 170, 26
_MOST_IN_KEY = 24
_MOST_IN_A_CELL = 6


@dataclass(frozen=True)
class Matrix:
    grid: RiskMatrix
    outcomes: Sequence[tuple[str, str, str]]  # each one's name, likelihood and severity, in the order of their numbers


def matrix_figure(name: str, caption: str, matrix: Matrix) -> Figure:
    grid, numbers = matrix.grid, defaultdict(list)
    for number, (_, likelihood, severity) in enumerate(matrix.outcomes, 1):
        numbers[likelihood, severity].append(number)
    width = (WIDTH - _LEFT) / len(grid.severities)
    bands = (
        _band(band, grid.verdicts[band.id], [numbers[band.id, severity.id] for severity in grid.severities], width)
        for band in reversed(grid.likelihoods)
    )
    body = stacked(bands, gap=0)
    title = turned(f"Likelihood, {grid.unit or 'as a probability'}", 14, 0, max(body.height, 160))
    names = [lines_of(severity.name, width - 6, 3, SMALL) for severity in grid.severities]
    tallest = LEADING * max(map(len, names))
    foot = "".join(
        lettered(lines, _LEFT + (column + 0.5) * width, LEADING * len(lines) / 2, SMALL, anchor="middle")
        for column, lines in enumerate(names)
    )
    foot += svg.text("Severity", (_LEFT + WIDTH) / 2, tallest + 12, SMALL)
    key = _key([outcome for outcome, _, _ in matrix.outcomes[:_MOST_IN_KEY]])
    blocks = [Block(title + body.markup, WIDTH, body.height), Block(foot, WIDTH, tallest + 26), *key]
    caption += f" The key names the {_MOST_IN_KEY} gravest." if len(matrix.outcomes) > _MOST_IN_KEY else ""
    caption += " A: acceptable. T: tolerable. I: intolerable." if _is_narrow(width) else ""
    return figure_of(name, caption, stacked(blocks, gap=4))


def _is_narrow(width: float) -> bool:
    return width < width_of("Intolerable", 11) + 10


def _band(band: Likelihood, verdicts: Sequence[str], cells: list[list[int]], width: float) -> Block:
    across = max(int((width - 6) // _PITCH), 1)
    counts = [math.ceil(len(cell[:_MOST_IN_A_CELL]) / across) + (len(cell) > _MOST_IN_A_CELL) for cell in cells]
    label = lines_of(band.name, _LEFT - 44, 2, SMALL)
    height = max(24 + _PITCH * max(*counts, 1), LEADING * (len(label) + 1) + 8)
    least = f"from {figure(band.from_)}"
    parts = [
        lettered(label, _LEFT - 8, (height - LEADING) / 2, SMALL, anchor="end"),
        svg.text(least, _LEFT - 8, (height + LEADING * len(label)) / 2, 11, svg.QUIET, anchor="end"),
    ]
    for column, (verdict, numbers) in enumerate(zip(verdicts, cells, strict=True)):
        x, words = _LEFT + column * width, verdict.capitalize()
        parts.append(tag("rect", x=x + 1, y=1, width=width - 2, height=height - 2, fill=_GROUNDS[verdict]))
        parts.append(svg.text(words[0] if _is_narrow(width) else words, x + 6, 12, 11, anchor="start"))
        for place, number in enumerate(numbers[:_MOST_IN_A_CELL]):
            parts.append(_marker(number, x + 17 + _PITCH * (place % across), 34 + _PITCH * (place // across)))
        if more := len(numbers[_MOST_IN_A_CELL:]):
            parts.append(svg.text(f"+{more:,}", x + 6, height - 15, SMALL, anchor="start"))
    return Block("".join(parts), WIDTH, height)


def _marker(number: int, x: float, y: float) -> str:
    half = max(11, width_of(str(number), 11) / 2 + 1)
    shape = tag("rect", x=x - half, y=y - 11, width=2 * half, height=22, rx=11, fill=svg.INK)
    return shape + svg.text(str(number), x, y, 11, svg.PAPER, bold=True)


def _key(names: list[str]) -> Iterator[Block]:
    """Set the outcomes' numbers and names in two columns."""
    half = math.ceil(len(names) / 2)
    for index in range(half):
        pair = [lines_of(name, WIDTH / 2 - 40, 2, SMALL) for name in names[index::half]]
        height = max(22, *(LEADING * len(lines) for lines in pair))
        parts = (
            _marker(index + side * half + 1, side * WIDTH / 2 + 11, height / 2)
            + lettered(lines, side * WIDTH / 2 + 30, height / 2, SMALL)
            for side, lines in enumerate(pair)
        )
        yield Block("".join(parts), WIDTH, height)

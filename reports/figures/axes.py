"""A chart's level axis."""

from collections.abc import Iterable, Mapping
from typing import Any

from reports.figures.canvas import LEADING, SMALL, WIDTH, lettered, lines_of, rule
from studies.dashboard.charts import Axis
from studies.diagrams import svg
from studies.diagrams.svg import Block

Ticks = Iterable[Mapping[str, Any]]


def quantity(unit: str | None) -> str:
    return "Probability" if unit in (None, "probability") else f"Frequency, {unit}"


def titled(words: str, axis: Axis) -> str:
    return f"{words} (logarithmic)" if axis.is_log else words


def grid(ticks: Ticks, left: float, width: float, top: float, bottom: float) -> str:
    return "".join(rule(x, top, x, bottom, svg.RULE) for x in (left + width * tick["x"] / 100 for tick in ticks))


def level_axis(ticks: Ticks, title: str, left: float, width: float) -> Block:
    parts = [rule(left, 0, left + width, 0, svg.QUIET)]
    for tick in ticks:
        x = left + width * tick["x"] / 100
        parts += [rule(x, 0, x, 5, svg.QUIET), svg.text(tick["label"], x, 15, SMALL, svg.QUIET)]
    middle = left + width / 2
    lines = lines_of(title, 2 * min(middle, WIDTH - middle), 2, SMALL)
    parts.append(lettered(lines, middle, 26 + LEADING * len(lines) / 2, SMALL, anchor="middle"))
    return Block("".join(parts), WIDTH, 27 + LEADING * len(lines))

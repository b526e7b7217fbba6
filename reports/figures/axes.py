"""A chart's level axis."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from presentation import svg
from presentation.figures import LEADING, SMALL, WIDTH, lettered, lines_of, rule
from presentation.lettering import width_of
from presentation.svg import Block
from studies.dashboard.charts import Axis

Ticks = Iterable[Mapping[str, Any]]


def quantity(unit: str | None) -> str:
    return "Probability" if unit in (None, "probability") else f"Frequency, {unit}"


def titled(words: str, axis: Axis) -> str:
    return f"{words} (logarithmic)" if axis.is_log else words


def ticks_of(axis: Axis) -> list[Mapping[str, Any]]:
    """Paper has no table to unfold, so a logarithmic axis gets unlabelled ticks to read a value against."""
    if not axis.is_log:
        return list(axis.marks)
    first, last = (round(math.log10(end)) for end in (axis.low, axis.high))
    factors = range(1, 10) if last - first < len(axis.ticks) else [1]
    between = (factor * 10.0**power for power in range(first, last) for factor in factors)
    return [*axis.marks, *({"x": axis.at(value), "label": ""} for value in between)]


def grid(ticks: Ticks, left: float, width: float, top: float, bottom: float) -> str:
    return "".join(
        rule(x, top, x, bottom, svg.RULE) for x in (left + width * tick["x"] / 100 for tick in ticks if tick["label"])
    )


def level_axis(ticks: Ticks, title: str, left: float, width: float) -> Block:
    parts = [rule(left, 0, left + width, 0, svg.QUIET)]
    taken = -math.inf
    for tick in ticks:
        x = left + width * tick["x"] / 100
        parts.append(rule(x, 0, x, 6 if tick["label"] else 3.5, svg.QUIET))
        half = width_of(tick["label"], SMALL) / 2
        if half and x - half > taken:
            parts.append(svg.text(tick["label"], min(x, WIDTH - half), 16, SMALL, svg.QUIET))
            taken = x + half + 4
    middle = left + width / 2
    lines = lines_of(title, 2 * min(middle, WIDTH - middle), 2, SMALL)
    parts.append(lettered(lines, middle, 26 + LEADING * len(lines) / 2, SMALL, anchor="middle"))
    return Block("".join(parts), WIDTH, 27 + LEADING * len(lines))

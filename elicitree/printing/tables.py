"""A table as aligned text, and what its rows say about an element."""

from collections.abc import Sequence
from typing import Any

from engine.notation import figure
from engine.study.common_causes import parts_of
from engine.study.parts import ELEMENT_SECTIONS
from engine.study.problems import listed, shown
from engine.study.schema import Study

MOST_RANKED = 10
Cell = str | float | None


def by_id(results: dict[str, Any]) -> dict[str, Any]:
    """The results of all elements that have a value."""
    return {name: one for section in ELEMENT_SECTIONS for name, one in results[section].items()}


def label_of(study: Study, name: str) -> str:
    if element := study.elements.get(name):
        return shown(element.label or " ", 50)
    # Any other name is that of a part of a common-cause group.
    members = parts_of(study)[name].members
    return shown(f"{members[0]} alone" if len(members) == 1 else f"Common cause of {listed(members, most=3)}", 50)


def table(title: str, header: Sequence[str], rows: Sequence[Sequence[Cell]]) -> str:
    if not rows:
        return ""
    lines = [header, *([cell if isinstance(cell, str) else figure(cell, plain=True) for cell in row] for row in rows)]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    layouts = [f"{'<' if isinstance(cell, str) else '>'}{width}" for cell, width in zip(rows[0], widths, strict=True)]
    body = ("  ".join(map(format, line, layouts)) for line in lines)
    return "\n".join([title, *(f"  {line}".rstrip() for line in body)])


def ranking(title: str, header: Sequence[str], rows: Sequence[Sequence[Cell]]) -> str:
    """A table of only the first rows."""
    if len(rows) > MOST_RANKED:
        title += f": the first {MOST_RANKED} of {len(rows)}"
    return table(title, header, rows[:MOST_RANKED])

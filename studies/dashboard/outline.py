"""Fault trees as an indented list."""

from collections.abc import Mapping
from typing import Any

from engine.study.schema import Gate
from engine.study.schema import Study as StudyFile
from engine.study.values import split_literal

_MOST_LINES = 150
_DEEPEST_INDENT = 8


def outline(file: StudyFile, results: Mapping[str, Any]) -> dict[str, Any]:
    """The lines from the top gates down. What is used again is marked and not unfolded a second time."""
    lines: list[dict[str, Any]] = []
    seen: set[str] = set()
    waiting = [(gate.id, 0) for gate in reversed(file.top_gates)]
    while waiting and len(lines) < _MOST_LINES:
        step, depth = waiting.pop()
        name, negated = split_literal(step)
        element = file.elements[name]
        lines.append(
            {
                "element": element,
                "depth": min(depth, _DEEPEST_INDENT),
                "negated": negated,
                "repeated": name in seen,
                "result": results.get(name),
            }
        )
        if isinstance(element, Gate) and name not in seen:
            waiting.extend((step, depth + 1) for step in reversed(element.inputs))
        seen.add(name)
    return {"lines": lines, "is_cut_short": bool(waiting)}

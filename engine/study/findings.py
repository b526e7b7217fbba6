"""The problems found in one document, each with its element and its place."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from engine.study import limits
from engine.study.problems import Path, Problem, shown, suggestion
from engine.study.syntax import Source

KINDS = {
    "scale": "term",
    "experts": "expert",
    "events": "event",
    "gates": "gate",
    "common_causes": "common-cause group",
    "event_trees": "event tree",
    "threats": "threat",
    "outcomes": "outcome",
    "groups": "group",
    "scenarios": "scenario",
    "severities": "severity",
    "likelihoods": "likelihood",
    "questions": "calibration question",
}
# The lists within an element whose entries go by their number.
ENTRIES = {"records": "record", "rows": "row", "observed_at": "observation"}
_SUBJECTS: dict[Path, str] = {
    ("method",): "the method",
    ("risk_matrix",): "the risk matrix",
    ("timeline",): "the timeline",
    ("monte_carlo",): "the Monte Carlo run",
}
# How deep in the document the elements of a section lie, where that is not just 1.
_DEPTHS: dict[str | int, tuple[int, ...]] = {"event_trees": (1, 3), "risk_matrix": (2,), "method": (3,)}
# Each guess compares a name with all others, so a large file full of faults gets only the first few.
_MOST_GUESSES = 25


@dataclass
class Findings:
    source: Source
    problems: list[Problem] = field(default_factory=list)
    _places: dict[int, tuple[object, Path]] = field(default_factory=dict)
    _unread: dict[Path, set[str]] = field(default_factory=dict)
    _guesses: int = 0

    def remember(self, part: object, path: Path) -> None:
        # Equal parts can stand in two places, so they go by identity. Holding the part keeps its identity unique.
        self._places[id(part)] = (part, path)

    def path_of(self, part: object) -> Path:
        return self._places[id(part)][1]

    def mark_unread(self, path: Path, key: str) -> None:
        self._unread.setdefault(path, set()).add(key)

    def unread(self, part: object) -> set[str]:
        """A part's keys that were reported already, so that no second problem is made of their absence."""
        return self.unread_at(self.path_of(part))

    def unread_at(self, path: Path) -> set[str]:
        return self._unread.get(path, set())

    def guess(self, typed: str, known: Iterable[str], otherwise: str) -> str:
        self._guesses += 1
        return suggestion(typed, known, otherwise) if self._guesses <= _MOST_GUESSES else otherwise

    def typed(self, part: object, *keys: str | int) -> str:
        """The value under these keys of a part, as it was typed."""
        *_, (_, value) = self._walk((*self.path_of(part), *keys))
        return shown(value)

    def add(self, code: str, part: object, keys: Path, predicate: str) -> None:
        self.add_at(code, (*self.path_of(part), *keys), predicate)

    def add_at(self, code: str, path: Path, predicate: str) -> None:
        """Report a problem. The message is the element's name followed by the predicate."""
        subject = _SUBJECTS.get(path[:1], "the study")
        where: list[str] = []
        in_elements = True
        for depth, (step, value) in enumerate(self._walk(path)):
            is_element = isinstance(step, int) and depth in _DEPTHS.get(path[0], (1,))
            if is_element and in_elements and path[depth - 1] in KINDS:
                given = value.get("id") if isinstance(value, dict) else None
                is_named = isinstance(given, str | int | float) and given != ""
                name = shown(given, limits.ID_LENGTH) if is_named else None
                subject = f"{KINDS[str(path[depth - 1])]} {name or f'number {int(step) + 1}'}"
                section = where if path[0] in ("risk_matrix", "method") else [str(path[depth - 1])]
                where = [*section, name or f"#{int(step) + 1}"]
            elif isinstance(step, int):
                in_elements = False
                if path[depth - 1] in ENTRIES:
                    subject = f"{subject} ({ENTRIES[str(path[depth - 1])]} {step + 1})"
            else:
                if depth == 3 and path[2] == "masses":
                    subject = f"{subject} (masses of {shown(step)})"
                where.append(shown(step))
        joint = "" if predicate.startswith(":") else " "
        message = f"{subject}{joint}{predicate}"
        self.problems.append(Problem(code, ".".join(where) or "study", message, self.source.line_of(path)))

    def _walk(self, path: Path) -> Iterator[tuple[str | int, Any]]:
        value = self.source.document
        for step in path:
            if isinstance(value, dict):
                value = value.get(step)
            elif isinstance(value, list | tuple) and isinstance(step, int) and step < len(value):
                value = value[step]
            else:
                value = None
            yield step, value

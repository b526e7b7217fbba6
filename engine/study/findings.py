"""The problems found in one document, each with its element and its place, and the checks that many keys share."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from engine.study import limits
from engine.study.events import Event
from engine.study.parts import Document, Element, Part, described
from engine.study.problems import Path, Problem, listed, shown, suggestion
from engine.study.schema import KINDS, Study
from engine.study.syntax import Source
from engine.study.values import split_literal

# The lists within an element whose entries go by their number.
ENTRIES = {"records": "record", "rows": "row", "observed_at": "observation", "changes": "change"}
# The lists whose entries go by a name.
NOUNS = {section: kind.noun for section, kind in KINDS.items()} | {"loss_units": "loss unit"}
_SUBJECTS: dict[Path, str] = {
    ("method",): "the method",
    ("risk_matrix",): "the risk matrix",
    ("timeline",): "the timeline",
    ("appraisal",): "the appraisal",
    ("monte_carlo",): "the Monte Carlo run",
}
# How deep in the document the elements of a section lie, where that is not just 1.
_DEPTHS: dict[str | int, tuple[int, ...]] = {"event_trees": (1, 3), "risk_matrix": (2,), "method": (3,)}
# Each guess compares a name with all others, so a large file full of faults gets only the first few.
_MOST_GUESSES = 25


@dataclass
class KnownParts:
    """The events and gates of one document, so that reading many that are much like it builds only what differs.

    For documents in normal form, since equal values such as 1 and true count as the same here.
    """

    # The names that they were read by. None until the first document has been read.
    names: object = None
    by_id: dict[tuple[type[Part], str], tuple[Document, Part]] = field(default_factory=dict)


@dataclass
class Findings:
    source: Source
    # What experts can still supply is then not missed.
    open_panel: bool = False
    known: KnownParts | None = None
    problems: list[Problem] = field(default_factory=list)
    _places: dict[int, tuple[object, Path]] = field(default_factory=dict)
    _unread: dict[Path, set[str]] = field(default_factory=dict)
    _guesses: int = 0

    def remember(self, part: object, path: Path) -> None:
        # Equal parts can stand in two places, so they go by identity. Holding the part keeps its identity unique.
        self._places[id(part)] = (part, path)

    @property
    def count(self) -> int:
        """How many parts and problems have been found."""
        return len(self._places) + len(self.problems)

    def has(self, part: object) -> bool:
        return id(part) in self._places

    def path_of(self, part: object) -> Path:
        return self._places[id(part)][1]

    def mark_unread(self, path: Path, key: str) -> None:
        self._unread.setdefault(path, set()).add(key)

    def unread(self, part: object) -> set[str]:
        """Give a part's keys that were reported already, so that no second problem is made of their absence."""
        return self.unread_at(self.path_of(part))

    def unread_at(self, path: Path) -> set[str]:
        return self._unread.get(path, set())

    def guess(self, typed: str, known: Iterable[str], otherwise: str) -> str:
        self._guesses += 1
        return suggestion(typed, known, otherwise) if self._guesses <= _MOST_GUESSES else otherwise

    def typed(self, part: object, *keys: str | int) -> str:
        """Write the value under these keys of a part as it was typed."""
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
            if is_element and in_elements and path[depth - 1] in NOUNS:
                given = value.get("unit" if path[0] == "loss_units" else "id") if isinstance(value, dict) else None
                is_named = isinstance(given, str | int | float) and given != ""
                name = shown(given, limits.ID_LENGTH) if is_named else None
                subject = f"{NOUNS[str(path[depth - 1])]} {name or f'number {int(step) + 1}'}"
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
        limits.spend(len(message))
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


def kind_of(element: Element, findings: Findings) -> str:
    kind = KINDS[str(findings.path_of(element)[-2])].noun
    return f"an {kind}" if kind[0] in "eo" else f"a {kind}"


@cache
def _kinds_allowed(user: type[Part], key: str) -> dict[type[Element], str]:
    about = described(user)[key]
    return {KINDS[section].part: KINDS[section].noun for section in about.refers_to or about.keyed_by}


def referent(study: Study, user: Part, keys: tuple[str, ...], name: str, findings: Findings) -> Element | None:
    """Find the element with this id, or report that there is none of a kind that the key may refer to."""
    element, kinds = study.elements.get(name), _kinds_allowed(type(user), keys[0])
    if type(element) in kinds:  # isinstance is slow to say no to a Pydantic model
        return element
    wanted = listed(kinds.values(), "or")
    if element is not None:
        predicate = f"uses {name} in {keys[0]}, but that is {kind_of(element, findings)}. Name an {wanted} there."
        findings.add("wrong-kind", user, keys, predicate)
    elif not findings.unread(study) & {"events", "gates", "event_trees", "groups"}:
        known = (other.id for other in study.elements.values() if type(other) in kinds and other is not user)
        hint = findings.guess(name, known, f"Add an {wanted} with that id, or take it out.")
        findings.add("unknown-id", user, keys, f"uses {name} in {keys[0]}, which is not defined. {hint}")
    return None


def check_ids(elements: Iterable[Element], predicate: str, findings: Findings) -> None:
    """Report each element that has the id of an earlier one."""
    first: dict[str, Element] = {}
    for element in elements:
        if element.id and first.setdefault(element.id, element) is not element:
            findings.add("id-twice", element, ("id",), predicate)


def check_repeats(user: Part, key: str, steps: Sequence[str], findings: Findings) -> None:
    if len(set(steps)) == len(steps):
        return
    for step, count in Counter(steps).items():
        if count > 1:
            findings.add("input-twice", user, (key,), f"lists {step} twice in {key}. List it once.")


def check_steps(study: Study, user: Part, key: str, steps: Sequence[str], findings: Findings) -> None:
    check_repeats(user, key, steps, findings)
    for name in dict.fromkeys(split_literal(step)[0] for step in steps):
        element = referent(study, user, (key,), name, findings)
        if type(element) is Event and element.is_frequency:
            hint = "A frequency can only start an event tree: make it the initiator, or give it a probability."
            findings.add("frequency-as-input", user, (key,), f"uses {name} in {key}, which is a frequency. {hint}")

"""One row of a table of changes."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Detail(NamedTuple):
    what: str
    old: str
    new: str


@dataclass(frozen=True)
class Line:
    kind: str
    name: str
    id: str
    details: list[Detail] = field(default_factory=list)
    is_new: bool = False

    @property
    def phrase(self) -> str:
        """The line's subject, to stand in a sentence."""
        kind = self.kind[0].lower() + self.kind[1:]
        return f"the {kind} on “{self.name}”" if " by " in kind else f"the {kind} “{self.name}”"


def differing(old: dict[str, str] | None, new: dict[str, str] | None) -> list[Detail]:
    old, new = old or {}, new or {}
    details = (Detail(what, old.get(what, ""), new.get(what, "")) for what in old | new)
    return [detail for detail in details if detail.old != detail.new]


def in_words(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(in_words, value))
    return repr(value).removesuffix(".0") if isinstance(value, float) else "" if value is None else str(value)

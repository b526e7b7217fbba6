"""What is wrong with a study, in the words that the command line, the pages and the API all use."""

import difflib
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from engine.study import limits

Path = tuple[str | int, ...]


@dataclass(frozen=True)
class Problem:
    code: str
    where: str
    message: str
    line: int | None = None

    def as_json(self) -> dict[str, str]:
        return {"code": self.code, "where": self.where, "message": self.message}


class StudyError(Exception):
    """A study that its author can mend."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        super().__init__(problems)
        self.problems = tuple(problems)

    def __reduce__(self) -> tuple[object, ...]:
        # An error comes back from a child process pickled, and a subclass may take other arguments than problems.
        return Exception.__new__, (type(self), *self.args), vars(self)

    def __str__(self) -> str:
        return "\n".join(problem.message for problem in self.problems)


def refusal(code: str, message: str, line: int | None = None) -> StudyError:
    """Make an error about the file as a whole."""
    return StudyError([Problem(code, f"line {line}" if line else "file", message, line)])


def shown(value: object, longest: int = 80) -> str:
    """Write a value as it was typed, cut short and safe to print.

    >>> shown(["0.3", "0.2", {"a": None}])
    '[0.3, 0.2, {a: (empty)}]'
    """
    if longest <= 0:
        return "…"
    if isinstance(value, dict):
        pairs = [f"{shown(key, 30)}: {shown(inner, longest - 20)}" for key, inner in list(value.items())[:8]]
        text = "{" + ", ".join(pairs) + "}"
    elif isinstance(value, list | tuple):
        text = "[" + ", ".join(shown(inner, longest - 20) for inner in value[:12]) + "]"
    elif value is None or value == "":
        text = "(empty)"
    elif isinstance(value, bool):
        text = json.dumps(value)
    elif isinstance(value, float):
        text = f"{value:.12g}"
    else:
        text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(value)[: longest + 1])
    return text if len(text) <= longest else text[: longest - 1] + "…"


def listed(names: Iterable[str], joiner: str = "and", most: int | None = None) -> str:
    """Join names into a phrase.

    >>> listed("ABC"), listed("ABCDE", most=2)
    ('A, B and C', 'A, B and 3 more')
    """
    items = list(names)
    if most is not None and len(items) > most + 1:
        items = [*items[:most], f"{len(items) - most} more"]
    return f"{', '.join(items[:-1])} {joiner} {items[-1]}" if len(items) > 1 else "".join(items)


def suggestion(typed: str, known: Iterable[str], otherwise: str = "") -> str:
    """Ask after the nearest known name, or give the other hint.

    >>> suggestion("pump2", ["PUMP1", "VALVE"])
    'Did you mean PUMP1?'
    """
    by_fold = {name.casefold(): name for name in known}
    limits.spend(len(by_fold))
    nearest = difflib.get_close_matches(typed.casefold()[:200], by_fold, n=1, cutoff=0.7)
    return f"Did you mean {by_fold[nearest[0]]}?" if nearest else otherwise

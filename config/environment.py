"""Reading one setting from the environment. An empty variable is an unset one, and a refusal names the variable.

django-environ would guess: it reads `10m` as 10, and any word that it does not know as false.
"""

import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

from django.core.exceptions import ImproperlyConfigured

_Number = TypeVar("_Number", int, float)


def number(name: str, default: _Number, *, above_zero: bool = False, most: float = math.inf) -> _Number:
    """It may have a fraction only if the default is a float."""
    if not (typed := os.environ.get(name)):
        return default
    kind, pattern = ("a whole number", r"\d+") if isinstance(default, int) else ("a number", r"\d+(\.\d+)?")
    if re.fullmatch(pattern, typed) and float(typed) <= most and (float(typed) > 0 or not above_zero):
        return type(default)(typed)
    bounds = (" above 0" if above_zero else "") + (f" and at most {most:g}" if most < math.inf else "")
    raise ImproperlyConfigured(f"{name} is {typed!r}. Give {kind}{bounds}, without a unit.")


def switch(name: str, default: bool) -> bool:
    typed = os.environ.get(name) or str(default)
    if typed.lower() in ("true", "yes", "on", "1"):
        return True
    if typed.lower() in ("false", "no", "off", "0"):
        return False
    raise ImproperlyConfigured(f"{name} is {typed!r}. Give true, yes, on or 1, or else false, no, off or 0.")


def url(name: str, *beginnings: str) -> str:
    """Or else a bare host would be taken for another kind of server. A refusal never shows it, for its password."""
    typed = os.environ.get(name, "")
    if typed and not typed.startswith(beginnings):
        raise ImproperlyConfigured(f"{name} must begin with {beginnings[0]}.")
    return typed


@contextmanager
def parsing_url(name: str, example: str) -> Iterator[None]:
    """A parser's own message names no variable, and may quote part of a password."""
    try:
        yield
    except (ValueError, ImproperlyConfigured):
        hint = "In a password, write / as %2F, # as %23 and ? as %3F."
        raise ImproperlyConfigured(f"{name} cannot be read. Give one like {example}. {hint}") from None

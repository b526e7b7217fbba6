"""Keeping what is costly to read, within a number of bytes, since one study can be a thousand times another."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import update_wrapper
from typing import Generic, TypeVar, TypeVarTuple

from django.db.models import Model

_Arguments = TypeVarTuple("_Arguments")
_Value = TypeVar("_Value")

# What a study file takes once it is read, for each character of its JSON.
MODEL_BYTES_PER_CHARACTER = 16
# About what an id takes with the little that is kept beside it, such as a key or an answer.
BYTES_PER_ID = 300
# So that many tiny values count too.
_BYTES_PER_ENTRY = 1_000
# A page that compares two runs or revisions would otherwise read both again for each request.
_ALWAYS_KEPT = 2


class SizedCache(Generic[*_Arguments, _Value]):
    """A function that remembers its latest values. The last two are kept even if they are too large."""

    def __init__(self, function: Callable[[*_Arguments], tuple[_Value, int]], megabytes: float) -> None:
        self._function, self.most_bytes, self.kept_bytes = function, megabytes * 2**20, 0
        self._kept: OrderedDict[Hashable, tuple[_Value, int]] = OrderedDict()
        self._lock = threading.Lock()
        update_wrapper(self, function)

    def __call__(self, *arguments: *_Arguments) -> _Value:
        # A row as the key would keep alive all that was fetched through it.
        key = tuple(one.pk if isinstance(one, Model) else one for one in arguments)
        with self._lock:
            if key in self._kept:
                self._kept.move_to_end(key)
                return self._kept[key][0]
        value, size = self._function(*arguments)
        with self._lock:
            if key not in self._kept:
                self._kept[key] = value, size + _BYTES_PER_ENTRY
                self.kept_bytes += size + _BYTES_PER_ENTRY
            while self.kept_bytes > self.most_bytes and len(self._kept) > _ALWAYS_KEPT:
                self.kept_bytes -= self._kept.popitem(last=False)[1][1]
        return value


def cached_within(
    *, megabytes: float
) -> Callable[[Callable[[*_Arguments], tuple[_Value, int]]], SizedCache[*_Arguments, _Value]]:
    """Cache a function that returns a value and about how many bytes that takes. Its callers get the value alone."""
    return lambda function: SizedCache(function, megabytes)

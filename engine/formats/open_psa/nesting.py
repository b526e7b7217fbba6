"""Recursion that needs no call stack, since a file decides how deep it goes."""

from collections.abc import Generator
from typing import Any, TypeVar

from engine.study.problems import refusal

_DEEPEST = 25_000
T = TypeVar("T")
# A function of this kind calls another one by `result = yield other(...)`.
Nested = Generator[Any, Any, T]


def unwound(call: Nested[T]) -> T:
    """The result of a nested call. An exception ends all calls at once.

    >>> def depth(n):
    ...     return 1 + (yield depth(n - 1)) if n else 0
    >>> unwound(depth(5000))
    5000
    """
    stack: list[Nested[Any]] = [call]
    result: Any = None
    try:
        while stack:
            if len(stack) > _DEEPEST:
                raise refusal("too-large", f"the model is nested over the limit of {_DEEPEST:,} levels. Flatten it.")
            try:
                stack.append(stack[-1].send(result))
                result = None
            except StopIteration as end:
                stack.pop()
                result = end.value
    finally:
        for waiting in reversed(stack):
            waiting.close()
    return result  # type: ignore[no-any-return]

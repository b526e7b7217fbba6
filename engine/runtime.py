"""How the engine uses the machine: its cores, and Python's garbage collector."""

import gc
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import copy_context
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
# Each thread holds working memory of its own.
_MOST_THREADS = 8


def core_count() -> int:
    """Count the cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_parallel(work: Callable[[_Item], _Result], items: Sequence[_Item]) -> list[_Result]:
    """Do the work on each item, on all cores. The compiled loops release the interpreter's lock, so threads suffice.

    >>> in_parallel(abs, [-1, 2, -3])
    [1, 2, 3]
    """
    threads = min(len(items), core_count(), _MOST_THREADS)
    if threads < 2:
        return list(map(work, items))
    # Imported here because it loads logging too, and a small study needs neither.
    from concurrent.futures import ThreadPoolExecutor

    pool, context = ThreadPoolExecutor(threads), copy_context()
    try:
        return list(pool.map(lambda item: context.copy().run(work, item), items))
    finally:
        pool.shutdown(cancel_futures=True)


def collect_rarely() -> None:
    """Make Python look for cycles less often. Only our own processes call this, never a program that imports us.

    Reading or analysing a large study makes some 100,000 objects and hardly any cycles. At Python's default threshold,
    walking them takes a third of a large run, and most of a large request.
    """
    gc.set_threshold(200_000)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the garbage collector, which would walk a large study's objects again and again as they are made."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()

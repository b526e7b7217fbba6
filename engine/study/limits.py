"""The largest study that is accepted, and the allowance that tells a small file from one that only looks small."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

FILE_BYTES = 20 * 1024 * 1024
EVENTS_AND_GATES = 50_000
EXPERTS = 500
MEASURES = 200
SAME_AS_STEPS = 50
ALPHA_LEVELS = 1_001
TIME_STEPS = 10_000
CUT_SETS_LISTED = 100_000
CAUSE_MEMBERS = 10
CAUSE_PARTS = 100_000
SAMPLES = 1_000_000
# A run's results as JSON. Only a run is held to these two.
RESULT_BYTES = 500 * 1024 * 1024
# A timeline is read a curve at a time, but all the rest is parsed for a page.
RESULT_BYTES_WITHOUT_TIMELINES = 200 * 1024 * 1024
NUMBER = 1e100
SEED = 2**32 - 1
NESTING = 20
VALUES_FROM_ALIASES = 1_000_000
BRACKETS = 2_500_000
ID_LENGTH = 200
# What a value counts as where only values are known, and how much text counts as one more value.
BYTES_PER_VALUE = 20

# The bytes that are left, and the thread's processor time at which the reading must end.
_allowance: ContextVar[tuple[int, float] | None] = ContextVar("allowance", default=None)


class AllowanceSpent(Exception):
    """The file is too large to be read here. It may well be within every limit."""


@contextmanager
def allowance(size: int, seconds: float) -> Iterator[None]:
    """Stop the reading in this block with AllowanceSpent once it has unpacked this many bytes, or taken this long."""
    token = _allowance.set((size, time.thread_time() + seconds))
    try:
        yield
    finally:
        _allowance.reset(token)


def spend(size: int) -> None:
    """Count bytes that an archive, an alias or the like unpacks to. Outside `allowance`, do nothing."""
    if allowed := _allowance.get():
        left, deadline = allowed
        if size > left or time.thread_time() > deadline:
            raise AllowanceSpent
        _allowance.set((left - size, deadline))

"""Reading an upload so that it cannot stall or swell the web server. Every page and route that takes a file asks here.

A small file is read at once. Any other is read in a child process, under the limits on a run's time and memory.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from typing import TypeVar, TypeVarTuple

from django.conf import settings
from django.utils import timezone

from accounts.limits import LimitReached
from engine.formats import read_with_notes
from engine.study import limits
from engine.study.problems import Problem, StudyError
from engine.study.schema import Study as StudyFile
from jobs.child import Limits, OverLimit, Pool

# The summary of the revision that an uploaded study becomes.
UPLOADED = "Uploaded a file"
# Of the file, all that it unpacks to and its problems; and the processor time after which it counts as large anyway.
SMALL_BYTES, _SMALL_SECONDS = 2**19, 2

_Arguments = TypeVarTuple("_Arguments")
_Value = TypeVar("_Value")
_READERS = Pool("engine.formats.tables.records", size=2, kept_megabytes=200)
# A request holds its thread while it waits for a child, and half of the server's eight must stay free for pages.
LARGE_AT_ONCE = 4
_PLACES = threading.BoundedSemaphore(LARGE_AT_ONCE)


class ReadingStopped(StudyError):
    """The file took more time or memory than the server allows. It may have no fault."""


def read_study(content: bytes) -> StudyFile:
    """Read a study in any format, whose events may still await their ratings. Raises StudyError."""
    return read_study_with_notes(content, None)[0]


def read_study_with_notes(content: bytes, mission_hours: float | None) -> tuple[StudyFile, list[str]]:
    return read_upload(read_with_notes, {"": content}, mission_hours, size=len(content))


def read_upload(reader: Callable[[*_Arguments], _Value], *arguments: *_Arguments, size: int) -> _Value:
    """Return `reader(*arguments)`, for a file of `size` bytes. Raises StudyError, ReadingStopped or LimitReached.

    The reader must need no Django and change no argument: a file that unpacks to much is given up here, and read again.
    """
    with suppress(limits.AllowanceSpent), limits.allowance(SMALL_BYTES, _SMALL_SECONDS):
        limits.spend(size)
        return reader(*arguments)
    if not _PLACES.acquire(blocking=False):
        refusal = "The server is reading other large files, so nothing was changed."
        raise LimitReached(refusal, timezone.now() + timedelta(minutes=1))
    try:
        return _READERS.call(reader, *arguments, limits=Limits(settings.RUN_SECONDS, settings.RUN_MEGABYTES))
    except OverLimit as error:
        hint = f"Split it, or have {error.setting} raised."
        message = f"reading the file took more than the limit of {error.limit}, and nothing was changed. {hint}"
        raise ReadingStopped([Problem(error.code, "file", message)]) from None
    finally:
        _PLACES.release()

"""When the database or the broker is away: telling that from a fault in the code, logging it, and waiting it out."""

import errno
import logging
import sqlite3
import threading
import time
from collections.abc import Callable

from django.db import InterfaceError, OperationalError, connection

logger = logging.getLogger(__name__)

# Unlike the database's other errors, these say nothing against the row or the query.
DATABASE_AWAY = (OperationalError, InterfaceError)
_WAITS_SECONDS = 300
_RETRY_SECONDS = 0.5
_SQLITE_AWAY = ("SQLITE_BUSY", "SQLITE_LOCKED", "SQLITE_CANTOPEN", "SQLITE_FULL", "SQLITE_IOERR")
_POSTGRESQL_DISK_FULL = "53100"


class Outage:
    """One line in this process's log when a server goes away and one when it is back, however many threads notice."""

    def __init__(self, server: str) -> None:
        self._server, self.is_away, self._lock = server, False, threading.Lock()

    def begin(self, error: BaseException) -> None:
        with self._lock:
            if not self.is_away:
                logger.warning("%s is away, and work waits until it is back: %s", self._server, error)
            self.is_away = True

    def end(self) -> None:
        with self._lock:
            if self.is_away:
                logger.warning("%s is back.", self._server)
            self.is_away = False


BROKER_OUTAGE, DATABASE_OUTAGE = Outage("The broker"), Outage("The database")


def database_is_away(error: BaseException | None) -> bool:
    """Whether the same request may well succeed in a moment."""
    if not isinstance(error, DATABASE_AWAY):
        return False
    # SQLite raises the same type for a faulty query.
    if isinstance(error.__cause__, sqlite3.Error):
        return getattr(error.__cause__, "sqlite_errorname", "").startswith(_SQLITE_AWAY)
    return True


def disk_is_full(error: BaseException | None) -> bool:
    """Whether a write failed for want of room, in either database or in a file."""
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT)
    cause = error and (error.__cause__ or error)
    # SQLite gives the second when it has no room for the index of its log, and then it cannot even read.
    is_sqlite_full = getattr(cause, "sqlite_errorname", "") in ("SQLITE_FULL", "SQLITE_IOERR_SHMSIZE")
    return is_sqlite_full or getattr(cause, "sqlstate", "") == _POSTGRESQL_DISK_FULL


def store_patiently(write: Callable[[], object]) -> None:
    """Repeat a write until the database is back. It must be harmless twice, since only its reply may have been lost."""
    deadline, has_warned = time.monotonic() + _WAITS_SECONDS, False
    while True:
        try:
            write()
            return
        except DATABASE_AWAY as error:
            if not database_is_away(error) or connection.in_atomic_block or time.monotonic() > deadline:
                raise
            if not has_warned:
                logger.warning("The database is away. Finished work is held until it is back.")
            has_warned = True
            connection.close()
            time.sleep(_RETRY_SECONDS)

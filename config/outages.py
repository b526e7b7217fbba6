"""Telling a database that is away from a fault in the code."""

import sqlite3

from accounts.outages import DATABASE_AWAY

_SQLITE_AWAY = ("SQLITE_BUSY", "SQLITE_LOCKED", "SQLITE_CANTOPEN", "SQLITE_FULL", "SQLITE_IOERR")


def database_is_away(error: BaseException | None) -> bool:
    """Whether the same request may well succeed in a moment."""
    if not isinstance(error, DATABASE_AWAY):
        return False
    # SQLite raises the same type for a faulty query.
    if isinstance(error.__cause__, sqlite3.Error):
        return getattr(error.__cause__, "sqlite_errorname", "").startswith(_SQLITE_AWAY)
    return True

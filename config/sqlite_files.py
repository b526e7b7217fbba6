"""Leaving nothing that was erased in SQLite's files. On PostgreSQL, these functions do nothing.

`secure_delete` overwrites what a statement deletes. Older copies stay in the write-ahead log until that is emptied, and
in the unused part of pages from which a row was once moved, until the file is rebuilt.
"""

import logging
import time
from typing import Any

from django.db import OperationalError, connection, transaction

from accounts.models import AuditEntry

logger = logging.getLogger(__name__)

_ERASING = ("identity-erased", "study-deleted", "backup-restored")
_RETRY_SECONDS = 3600
_rebuild_failed = float("-inf")


def _pragma(text: str) -> Any:
    with connection.cursor() as cursor:
        return cursor.execute(f"PRAGMA {text}").fetchone()


def empty_log(wait_milliseconds: int = 1000) -> None:
    """Move the write-ahead log into the database, and cut it to nothing.

    Writers wait while this waits for readers. So it gives way to a long one, such as a backup, and a sweep does it.
    """
    if connection.vendor != "sqlite":
        return
    (usual,) = _pragma("busy_timeout")
    _pragma(f"busy_timeout = {wait_milliseconds}")
    try:
        _pragma("wal_checkpoint(TRUNCATE)")
    finally:
        _pragma(f"busy_timeout = {usual}")


def empty_log_on_commit(**_: object) -> None:
    transaction.on_commit(empty_log, robust=True)


def sweep() -> None:
    """Rebuild the file if anything was erased since the last sweep, and empty the log."""
    global _rebuild_failed
    if connection.vendor != "sqlite":
        return
    if time.monotonic() - _rebuild_failed > _RETRY_SECONDS:
        try:
            _rebuild_if_erased()
        except OperationalError as error:
            # Most likely there is no room for it, and each try would fill the disk for a moment.
            _rebuild_failed = time.monotonic()
            logger.warning("The database was not rebuilt after an erasure. That is tried again in an hour: %s", error)
    empty_log(wait_milliseconds=0)


def _rebuild_if_erased() -> None:
    # The file itself notes the last audit entry that was looked at. In one from an earlier release, that is 0.
    (seen,) = _pragma("user_version")
    unseen = AuditEntry.objects.filter(pk__gt=seen)
    if latest := unseen.order_by("pk").values_list("pk", flat=True).last():
        if unseen.filter(action__in=_ERASING).exists():
            with connection.cursor() as cursor:
                cursor.execute("VACUUM")
        _pragma(f"user_version = {latest}")

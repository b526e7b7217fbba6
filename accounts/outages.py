"""Storing what a worker has finished while the database is away."""

import logging
import time
from collections.abc import Callable

from django.db import InterfaceError, OperationalError, connection

logger = logging.getLogger(__name__)

# Unlike the database's other errors, these say nothing against the row or the query.
DATABASE_AWAY = (OperationalError, InterfaceError)
_WAITS_SECONDS = 300
_RETRY_SECONDS = 0.5


def store_patiently(write: Callable[[], object]) -> None:
    """Repeat a write until the database is back. It must be harmless twice, since only its reply may have been lost."""
    deadline, has_warned = time.monotonic() + _WAITS_SECONDS, False
    while True:
        try:
            write()
            return
        except DATABASE_AWAY:
            if connection.in_atomic_block or time.monotonic() > deadline:
                raise
            if not has_warned:
                logger.warning("The database is away. Finished work is held until it is back.")
            has_warned = True
            connection.close()
            time.sleep(_RETRY_SECONDS)

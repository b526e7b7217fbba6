"""Rows that one worker at a time works on: runs, comparisons and files to be made."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, TypeVar
from uuid import UUID

from django.db import Error, close_old_connections
from django.db.models import QuerySet
from django.utils import timezone

from accounts.outages import store_patiently
from engine.study.problems import Problem
from studies.models import Leased

logger = logging.getLogger(__name__)

LEASE = timedelta(seconds=15)
_Row = TypeVar("_Row", bound=Leased)


def claimed(kind: type[_Row], row_id: UUID | str, **fields: Any) -> _Row | None:
    """The row as its next attempt, with `fields` set, unless it is not queued or another worker was quicker."""
    # With every column, since the row may be deleted at any moment.
    queued = kind._default_manager.defer(None).filter(pk=row_id, status=Leased.Status.QUEUED)
    if (row := queued.first()) is None:
        return None
    fields |= {"status": Leased.Status.RUNNING, "attempt": row.attempt + 1, "lease_until": timezone.now() + LEASE}
    if not queued.filter(attempt=row.attempt).update(**fields):
        return None
    for name, value in fields.items():
        setattr(row, name, value)
    return row


@contextmanager
def logged(row: Leased) -> Iterator[None]:
    """A line as an attempt begins and one as it ends. Of a failure it gives the code, which quotes no study."""
    kind, began = type(row), time.monotonic()
    logger.info("%s %s started", kind.__name__, row.pk)
    yield
    status, errors = kind._default_manager.filter(pk=row.pk).values_list("status", "errors").first() or ("deleted", [])
    # Another worker may have claimed it already.
    ending = "was handed back" if status in (Leased.Status.QUEUED, Leased.Status.RUNNING) else f"ended as {status}"
    code = f" ({errors[0]['code']})" if errors else ""
    logger.info("%s %s %s%s after %.1f s", kind.__name__, row.pk, ending, code, time.monotonic() - began)


def held(row: _Row) -> QuerySet[_Row]:
    """The row, as long as this attempt holds it."""
    return type(row)._default_manager.filter(pk=row.pk, status=Leased.Status.RUNNING, attempt=row.attempt)


def renew(row: Leased, *, unless: Callable[[], bool] = lambda: False, **fields: str) -> bool:
    """Whether to go on with it. `fields` go with the lease, so that they cost no write of their own."""
    try:
        return bool(held(row).update(lease_until=timezone.now() + LEASE, **fields)) and not unless()
    except Error:
        # The database may be back before the work is done.
        close_old_connections()
        return True


def hand_back(row: Leased, **fields: str) -> None:
    """For the next worker. Nothing happens to a row that was cancelled or taken over, since it is no longer held."""
    store_patiently(lambda: held(row).update(status=Leased.Status.QUEUED, lease_until=None, **fields))


def end(rows: QuerySet[Any], status: Leased.Status, problems: Sequence[Problem], **fields: str) -> None:
    """Store why these came to nothing."""
    errors = [problem.as_json() for problem in problems]
    store_patiently(lambda: rows.update(status=status, errors=errors, finished_at=timezone.now(), **fields))

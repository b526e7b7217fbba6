"""Rows that one worker at a time works on: runs, comparisons and files to be made."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any, TypeVar
from uuid import UUID

from django.db.models import QuerySet
from django.utils import timezone

from accounts.outages import store_patiently
from engine.study.problems import Problem
from studies.models import Leased

_Row = TypeVar("_Row", bound=Leased)


def claimed(kind: type[_Row], row_id: UUID | str, lease: timedelta, **fields: Any) -> _Row | None:
    """The row as its next attempt, with `fields` set, unless it is not queued or another worker was quicker."""
    # With every column, since the row may be deleted at any moment.
    queued = kind._default_manager.defer(None).filter(pk=row_id, status=Leased.Status.QUEUED)
    if (row := queued.first()) is None:
        return None
    fields |= {"status": Leased.Status.RUNNING, "attempt": row.attempt + 1, "lease_until": timezone.now() + lease}
    if not queued.filter(attempt=row.attempt).update(**fields):
        return None
    for name, value in fields.items():
        setattr(row, name, value)
    return row


def held(row: _Row) -> QuerySet[_Row]:
    """The row, as long as this attempt holds it."""
    return type(row)._default_manager.filter(pk=row.pk, status=Leased.Status.RUNNING, attempt=row.attempt)


def end(rows: QuerySet[Any], status: Leased.Status, problems: Sequence[Problem], **fields: str) -> None:
    """Store why these came to nothing."""
    errors = [problem.as_json() for problem in problems]
    store_patiently(lambda: rows.update(status=status, errors=errors, finished_at=timezone.now(), **fields))

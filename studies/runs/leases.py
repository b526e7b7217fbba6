"""Rows that one worker at a time works on: runs, comparisons and files to be made."""

from datetime import timedelta
from typing import Any, TypeVar
from uuid import UUID

from django.db.models import Model, QuerySet
from django.utils import timezone

from studies.models import Run

_Row = TypeVar("_Row", bound=Model)


def claimed(kind: type[_Row], row_id: UUID | str, lease: timedelta) -> _Row | None:
    """The row as its next attempt, unless it is not queued or another worker was quicker."""
    queued: QuerySet[Any] = kind._default_manager.filter(pk=row_id, status=Run.Status.QUEUED)
    if (row := queued.first()) is None:
        return None
    this = queued.filter(attempt=row.attempt)
    row.attempt += 1
    is_ours = this.update(status=Run.Status.RUNNING, attempt=row.attempt, lease_until=timezone.now() + lease)
    return row if is_ours else None


def held(row: Any) -> QuerySet[Any]:
    """The row, as long as this attempt holds it."""
    rows: QuerySet[Any] = type(row).objects.filter(pk=row.pk, status=Run.Status.RUNNING, attempt=row.attempt)
    return rows

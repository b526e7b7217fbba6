"""What every kind of job has in common, and waking a worker for it through Celery."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context
from dataclasses import dataclass
from datetime import timedelta
from functools import cache, partial
from queue import Empty, SimpleQueue
from uuid import UUID

from celery import current_app
from django.db import transaction

from jobs.outages import BROKER_OUTAGE

RowId = UUID | str | int
# A job that still waits this long after its message gets another. That does no harm, since only one claim succeeds.
RESEND_AFTER = timedelta(seconds=30)

_Backlog = SimpleQueue[Callable[[], bool]]


@dataclass(kw_only=True)
class Kind(ABC):
    """A kind of job. To queue one, create its row and call `wake_worker`."""

    # Messages that an earlier release left with the broker hold these names, so they never change.
    task: str
    queue: str

    def wake_worker(self, row_id: RowId) -> None:
        """Tell a worker about a row once it is committed. If the broker is away, a sweep finds the row later."""
        send = partial(_send, self, str(row_id) if isinstance(row_id, UUID) else row_id)
        transaction.on_commit(partial(_send_or_defer, send))

    def wake_worker_in(self, seconds: float, row_id: UUID) -> threading.Timer:
        """Tell a worker about a committed row after a while. If this process ends first, a sweep finds the row."""
        timer = threading.Timer(seconds, _send, [self, str(row_id)])
        timer.daemon = True
        timer.start()
        return timer

    def on_message(self, row_id: RowId) -> None:
        """Do what a worker does when it is woken."""
        self.execute(row_id)

    @abstractmethod
    def execute(self, row_id: RowId) -> None:
        """Claim a row, do its work and store how that ended. A row that is not queued is left alone."""

    @abstractmethod
    def sweep(self, *, at_start: bool = False) -> None:
        """Queue again what a dead worker or a lost broker left behind. A worker that starts takes all that waits."""


def _send(kind: Kind, row_id: str | int) -> bool:
    try:
        current_app.send_task(kind.task, args=[row_id], queue=kind.queue, ignore_result=True)
    except Exception as error:
        BROKER_OUTAGE.begin(error)
        return False
    BROKER_OUTAGE.end()
    return True


def _send_or_defer(send: Callable[[], bool]) -> None:
    if BROKER_OUTAGE.is_away:
        # A broker that hangs costs seconds a try, so only the message that finds that out is waited for.
        _backlog().put(partial(copy_context().run, send))
    else:
        send()


@cache
def _backlog() -> _Backlog:
    """Start a thread that sends deferred messages, so that work goes ahead as soon as the broker is back."""
    backlog = _Backlog()
    threading.Thread(target=_send_forever, args=[backlog], name="dispatch", daemon=True).start()
    return backlog


def _send_forever(backlog: _Backlog) -> None:
    while True:
        if not backlog.get()():
            # Those behind it would fail too, and pile up. They are left to the sweep.
            with suppress(Empty):
                while True:
                    backlog.get_nowait()

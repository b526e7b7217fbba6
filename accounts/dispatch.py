"""Handing work to Celery."""

import threading
from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context
from functools import cache, partial
from queue import Empty, SimpleQueue

from celery import current_app
from django.db import transaction

from accounts.outages import BROKER_OUTAGE

_Backlog = SimpleQueue[Callable[[], bool]]


def send_on_commit(task: str, row_id: str | int) -> None:
    """Tell a worker about a row. If the broker is away, a sweep finds the row later."""

    def send() -> None:
        if BROKER_OUTAGE.is_away:
            # A broker that hangs costs seconds a try, so only the message that finds that out is waited for.
            _backlog().put(partial(copy_context().run, _send, task, row_id))
        else:
            _send(task, row_id)

    transaction.on_commit(send)


def _send(task: str, row_id: str | int) -> bool:
    try:
        current_app.send_task(task, args=[row_id], ignore_result=True)
    except Exception as error:
        BROKER_OUTAGE.begin(error)
        return False
    BROKER_OUTAGE.end()
    return True


@cache
def _backlog() -> _Backlog:
    """Messages for a thread to send, so that work goes ahead as soon as the broker is back."""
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

"""Handing work to Celery."""

from celery import current_app
from django.db import transaction

from accounts.outages import BROKER_OUTAGE


def send_on_commit(task: str, row_id: str | int) -> None:
    """Tell a worker about a row. If the broker is away, a sweep finds the row later."""

    def send() -> None:
        try:
            current_app.send_task(task, args=[row_id], ignore_result=True)
        except Exception as error:
            BROKER_OUTAGE.begin(error)
        else:
            BROKER_OUTAGE.end()

    transaction.on_commit(send)

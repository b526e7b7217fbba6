"""Handing work to Celery."""

import logging

from celery import current_app
from django.db import transaction

logger = logging.getLogger(__name__)


def send_on_commit(task: str, row_id: str | int) -> None:
    """Tell a worker about a row. If the broker is away, a sweep finds the row later."""

    def send() -> None:
        try:
            current_app.send_task(task, args=[row_id], ignore_result=True)
        except Exception as error:
            logger.warning("The broker did not take %s for %s: %s", task, row_id, error)

    transaction.on_commit(send)

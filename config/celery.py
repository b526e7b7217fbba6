"""The Celery app that queues tasks. `config.worker` makes another for each queue that it reads."""

import logging
import sys
from typing import Any

from celery import Celery
from celery.signals import after_task_publish

logger = logging.getLogger(__name__)


def new_app() -> Celery:
    """Make an app from Django's settings."""
    path = list(sys.path)
    celery = Celery("elicitree", set_as_current=False)
    # Celery puts the working folder first, where a user's own files would be imported in place of ours.
    sys.path[:] = path
    celery.config_from_object("django.conf:settings", namespace="CELERY")
    return celery


@after_task_publish.connect
def _log_queued(sender: str, body: Any, **_: object) -> None:
    """Log the line that leads from a request's id to its run's. A task's only argument is the id of a row."""
    logger.info("Queued %s %s", sender, " ".join(map(str, body[0])))


app = new_app()
app.set_default()

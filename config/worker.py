"""The Celery worker, the same inside a server and as a process of its own.

Each queue has its own consumer in a thread, so mail and reports never wait behind an analysis. The analysis itself is
computed in a child process, and its thread only watches that.
"""

import atexit
import logging
import os
import socket
import threading
import time

from celery.worker import WorkController
from django.conf import settings
from django.db import close_old_connections

from accounts import mail as password_mail
from config.celery import app, new_app
from elicitation import mail, reminders
from reports import making
from studies.runs import computing, recovery

logger = logging.getLogger(__name__)

SWEEP_SECONDS = 10
_RESTART_SECONDS = 5


def start() -> None:
    # Celery would run Django's system checks for each consumer.
    os.environ["CELERY_SKIP_CHECKS"] = "1"
    app.loader.import_default_modules()
    computing.COMPUTER.start()
    for queue in sorted({route["queue"] for route in settings.CELERY_TASK_ROUTES.values()}):
        threading.Thread(target=_consume_forever, args=[queue, _consumer(queue)], name=queue, daemon=True).start()
    threading.Thread(target=_sweep_forever, name="sweeper", daemon=True).start()
    # This hands back the run in progress, so that the next worker need not wait for its lease to end.
    atexit.register(computing.COMPUTER.stop)


def _consume_forever(queue: str, consumer: WorkController) -> None:
    while True:
        consumer.start()
        # Celery reconnects by itself, but gives up when Redis answers with an error, as it does during a failover.
        logger.warning("The consumer of %s stopped, and will be started again.", queue)
        time.sleep(_RESTART_SECONDS)
        consumer = _consumer(queue)


def _consumer(queue: str) -> WorkController:
    # An app remembers the queues that its worker reads, so each consumer gets an app of its own.
    return new_app().WorkController(
        hostname=f"{queue}.{os.getpid()}@{socket.gethostname()}",
        queues=[queue],
        pool="solo",
        concurrency=1,
        # Kombu has one event loop for the whole process.
        use_eventloop=False,
        without_heartbeat=True,
        without_mingle=True,
        without_gossip=True,
    )


def _sweep_forever() -> None:
    at_start = True
    while True:
        try:
            recovery.sweep(at_start=at_start)
            making.sweep(at_start=at_start)
            mail.sweep(at_start=at_start)
            password_mail.sweep(at_start=at_start)
            reminders.sweep()
            at_start = False
        except Exception:
            logger.exception("The sweep for lost runs, exports and mail failed, and will be tried again.")
        close_old_connections()
        time.sleep(SWEEP_SECONDS)

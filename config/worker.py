"""The Celery worker, the same inside a server and as a process of its own.

Each queue has its own consumer in a thread, so mail and reports never wait behind an analysis. Analyses and reports
are each made in a child process, which their thread only watches.
"""

import atexit
import logging
import os
import socket
import threading
import time
from pathlib import Path

from celery import shared_task
from celery.worker import WorkController
from celery.worker.consumer.consumer import CONNECTION_ERROR, CONNECTION_RETRY  # type: ignore[attr-defined]
from django.conf import settings
from django.contrib.sessions.models import Session
from django.db import Error, close_old_connections, connection
from django.utils import timezone
from redis import RedisError

from accounts import limits
from accounts.mail import ACCOUNT_MAIL
from config import health, models, sqlite_files
from config.celery import new_app
from elicitation.mail import INVITATION_MAIL, send_due_reminders
from jobs.broker import Kind
from jobs.models import delete_if_any
from jobs.outages import BROKER_OUTAGE, DATABASE_OUTAGE, database_is_away, disk_is_full
from reports.exports import EXPORTS, FILES, discard_old_drafts
from studies.queueing import ANALYSES, RUNS
from studies.runs.comparisons import COMPARISONS

logger = logging.getLogger(__name__)

KINDS: list[Kind] = [RUNS, COMPARISONS, EXPORTS, INVITATION_MAIL, ACCOUNT_MAIL]
_RESTART_SECONDS = 5


def start(alive_file: Path | None = None) -> None:
    """Start a consumer for each queue, and the sweeper."""
    # Celery would run Django's system checks for each consumer.
    os.environ["CELERY_SKIP_CHECKS"] = "1"
    for kind in KINDS:
        shared_task(name=kind.task)(kind.on_message)
    logging.getLogger("celery.worker.consumer.consumer").addFilter(_leave_out_reconnecting)
    # The other child starts when the first file is asked for.
    ANALYSES.child.start()
    consumers = [
        threading.Thread(target=_consume_forever, args=[queue, _consumer(queue)], name=queue, daemon=True)
        for queue in sorted({kind.queue for kind in KINDS})
    ]
    for consumer in consumers:
        consumer.start()
    threading.Thread(target=_sweep_forever, args=[consumers, alive_file], name="sweeper", daemon=True).start()
    atexit.register(health.report_gone)
    # These hand back the run and the file in progress, so that the next worker need not wait for a lease to end.
    atexit.register(ANALYSES.child.stop)
    atexit.register(FILES.child.stop)


def _leave_out_reconnecting(record: logging.LogRecord) -> bool:
    """Filter the log, or each consumer would note each of its tries to reach the broker, and never its success."""
    if record.msg == CONNECTION_ERROR and isinstance(record.args, tuple):
        BROKER_OUTAGE.begin(next(part for part in record.args if isinstance(part, BaseException)))
        return False
    # A consumer that was busy finds its connection lost only later, when the broker may be back.
    return not record.getMessage().startswith(CONNECTION_RETRY)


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


def _report_alive(consumers: list[threading.Thread], alive_file: Path | None) -> None:
    """Report after a sweep, so that a worker counts only while it reaches both the database and the broker."""
    if not all(consumer.is_alive() for consumer in consumers):
        logger.error("A queue has lost its consumer. Restart this worker.")
        return
    try:
        health.report_alive()
        if alive_file:
            alive_file.touch()
    except RedisError:
        pass  # It is logged as the broker's outage.
    except OSError as error:
        logger.warning("This worker could not report that it is alive: %s", error)


def sweep(*, at_start: bool = False) -> None:
    """Recover lost jobs, send the reminders that are due, and delete what has had its time."""
    for kind in KINDS:
        kind.sweep(at_start=at_start)
    send_due_reminders()
    discard_old_drafts()
    limits.sweep()
    models.sweep()
    delete_if_any(Session.objects.filter(expire_date__lt=timezone.now()))
    sqlite_files.sweep()


def _sweep_forever(consumers: list[threading.Thread], alive_file: Path | None) -> None:
    at_start, database_was_away = True, False
    while True:
        try:
            if database_was_away:
                # Leases ran out meanwhile. Live workers get one round to renew theirs before any counts as lost.
                connection.ensure_connection()
            else:
                sweep(at_start=at_start)
                at_start = False
                # Only now, since SQLite still connects when it is locked or its disk is full.
                DATABASE_OUTAGE.end()
            database_was_away = False
            _report_alive(consumers, alive_file)
        except Exception as error:
            database_was_away = isinstance(error, Error)
            if disk_is_full(error):
                health.note_full_disk()
            if database_is_away(error):
                DATABASE_OUTAGE.begin(error)
            else:
                logger.exception("The sweep for lost runs, exports and mail failed, and will be tried again.")
        close_old_connections()
        time.sleep(settings.SWEEP_SECONDS)

"""One worker's attempt at a file, and picking up what a dead worker left. Only the lease's holder may finish it."""

import logging
import secrets
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import timedelta
from uuid import UUID

from django.conf import settings
from django.core.exceptions import ObjectDoesNotExist
from django.db import Error, connection
from django.db.models import QuerySet
from django.utils import timezone

from accounts.outages import DATABASE_AWAY, store_patiently
from engine.study.problems import Problem, StudyError
from reports.keeping import TASK, discard_old_drafts, identity_of
from reports.models import Export
from reports.subject import Subject, subject_of
from studies.runs.leases import claimed, held
from studies.runs.recovery import sweep_rows

logger = logging.getLogger(__name__)

# Longer than a run's, since the thread that renews it shares the interpreter with the libraries that make the file.
LEASE = timedelta(seconds=60)
_RENEW_SECONDS = 5


def execute(export_id: UUID | str) -> None:
    """Claim an export, make its file and store how that ended. One that is not queued is left alone."""
    export = claim(export_id)
    if export is None:
        return
    try:
        with _lease_renewed(export):
            subject = subject_of(export.run, is_pooled=export.is_pooled)
            # After the subject is read, so that no file is kept under a state that it does not show.
            if identity_of(subject.run, export.kind, is_pooled=export.is_pooled)["state"] != export.state:
                held(export).delete()
                return
            content = file_of(subject, export.kind)
    except StudyError as error:
        _fail(held(export), error.problems)
    except DATABASE_AWAY:
        raise  # The lease runs out, and a sweep queues it again.
    except Exception as error:
        if not isinstance(error, ObjectDoesNotExist) or held(export).exists():
            _fail(held(export), [_crash(export)])
    else:
        store_patiently(lambda: finish(export, content))


def file_of(subject: Subject, kind: str) -> bytes:
    # Imported here, so that a process that makes no file never loads a typesetter.
    if kind == "bundle":
        from reports.bundle import as_bundle

        return as_bundle(subject)
    if kind == "xlsx":
        from reports.workbook import as_workbook

        return as_workbook(subject)
    if kind == "charts":
        from reports.chart_files import as_chart_files

        return as_chart_files(subject)
    from reports.content import document_of

    if kind == "docx":
        from reports.word import as_docx

        return as_docx(document_of(subject))
    from reports.pdf import as_pdf

    return as_pdf(document_of(subject))


def claim(export_id: UUID | str) -> Export | None:
    return claimed(Export, export_id, LEASE)


def finish(export: Export, content: bytes) -> None:
    held(export).update(status=Export.Status.DONE, file=content, size=len(content), finished_at=timezone.now())


@contextmanager
def _lease_renewed(export: Export) -> Iterator[None]:
    ended, began = threading.Event(), time.monotonic()

    def renew() -> None:
        while not ended.wait(_RENEW_SECONDS):
            # The database may be back before the file is made.
            with suppress(Error):
                keep_or_give_up(export, time.monotonic() - began)
            connection.close()

    threading.Thread(target=renew, name="export-lease", daemon=True).start()
    try:
        yield
    finally:
        ended.set()


def keep_or_give_up(export: Export, seconds: float) -> None:
    if seconds <= settings.RUN_SECONDS:
        held(export).update(lease_until=timezone.now() + LEASE)
        return
    message = (
        f"The file was not ready after {settings.RUN_SECONDS:g} seconds. "
        "Have ELICITREE_RUN_SECONDS raised on the server, or split the study."
    )
    _fail(held(export), [Problem("time-limit", "export", message)])


def _crash(export: Export) -> Problem:
    reference = secrets.token_hex(4)
    logger.exception("The %s export of run %s crashed. Reference: %s", export.kind, export.run_id, reference)
    message = f"Making the file crashed, through no fault of the study. The server's log has it under {reference}."
    return Problem("crash", "export", message)


def _fail(exports: QuerySet[Export], problems: Sequence[Problem]) -> None:
    errors = [problem.as_json() for problem in problems]
    store_patiently(lambda: exports.update(status=Export.Status.FAILED, errors=errors, finished_at=timezone.now()))


def sweep(*, at_start: bool = False) -> None:
    sweep_rows(Export.objects.all(), TASK, "export", at_start)
    discard_old_drafts()

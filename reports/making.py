"""One worker's attempt at a file, and picking up what a dead worker left. Only the lease's holder may finish it."""

import logging
import secrets
from collections.abc import Callable
from uuid import UUID

from django.utils import timezone

from accounts.outages import DATABASE_AWAY, store_patiently
from engine.study.problems import Problem, StudyError
from reports.keeping import TASK, discard_old_drafts, identity_of
from reports.models import Export
from reports.subject import Subject, subject_of
from studies.models import Edition
from studies.runs.leases import claimed, end, held, logged
from studies.runs.recovery import sweep_rows

logger = logging.getLogger(__name__)


def make(export: Export) -> None:
    """Make a claimed export's file in this process, and store it."""
    subject = subject_of(export.run, Edition(export.edition))
    # After the subject is read, so that no file is kept under a state that it does not show.
    if identity_of(subject.run, export.kind, subject.edition)["state"] != export.state:
        held(export).delete()
        return
    content = file_of(subject, export.kind)
    store_patiently(lambda: finish(export, content))


def execute(export_id: UUID | str, maker: Callable[[Export], None] = make) -> None:
    """Claim an export, have its file made and store why that failed. One that is not queued is left alone."""
    export = claim(export_id)
    if export is None:
        return
    with logged(export):
        try:
            maker(export)
        except StudyError as error:
            end(held(export), Export.Status.FAILED, error.problems)
        except DATABASE_AWAY:
            raise  # The lease runs out, and a sweep queues it again.
        except Exception:
            # Otherwise its study was deleted meanwhile, or nobody awaits this attempt.
            if held(export).exists():
                end(held(export), Export.Status.FAILED, [_crash(export)])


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
    return claimed(Export, export_id)


def finish(export: Export, content: bytes) -> None:
    held(export).update(status=Export.Status.DONE, file=content, size=len(content), finished_at=timezone.now())


def _crash(export: Export) -> Problem:
    reference = secrets.token_hex(4)
    logger.exception("The %s export of run %s crashed. Reference: %s", export.kind, export.run_id, reference)
    message = f"Making the file crashed, through no fault of the study. The server's log has it under {reference}."
    return Problem("crash", "export", message)


def sweep(*, at_start: bool = False) -> None:
    sweep_rows(Export.objects.all(), TASK, "export", at_start)
    discard_old_drafts()

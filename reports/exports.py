"""The files that are kept for a run: finding, queueing, making and discarding them."""

import logging
import tempfile
from datetime import timedelta
from typing import TypedDict
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.db import connection
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header

from elicitation.models import Panel
from elicitation.panels import locked
from elicitation.questions import digest
from jobs.child import Child, OverLimit
from jobs.leases import Lane, LeasedKind
from jobs.models import delete_if_any
from jobs.outages import DATABASE_AWAY
from presentation.register import is_worth_reporting
from presentation.words import overall_words
from reports.kinds import KINDS, kinds_in
from reports.models import Export
from studies.duties import register_of
from studies.editions import ONLY_ROUNDED, dangers_of, edition_of, editions_of
from studies.models import Edition, Run
from studies.status import why_out_of_date
from studies.stored_runs import corrections_of, verdict_of

logger = logging.getLogger(__name__)

MOST_DRAFTS = 25
_DRAFTS_KEPT_FOR = timedelta(days=30)


class _Identity(TypedDict):
    """What tells one kept file from another. Only a draft's depends on the study as it stands."""

    run_id: UUID
    kind: str
    edition: Edition
    state: str
    is_signed: bool


def export_of(run: Run, kind: str, edition: Edition | None = None) -> Export:
    """Find or queue the file of a finished run, by default in the reader's own edition.

    A failure is the answer for a minute after it was first given. Asking later tries again.
    """
    assert run.status == Run.Status.DONE
    edition = edition or edition_of(run)
    if edition not in editions_of(run) or kind not in kinds_in(edition):
        raise PermissionDenied(ONLY_ROUNDED)
    identity = _identity_of(run, kind, edition)
    # With its content, since the row may be discarded before that is read.
    export = Export.objects.defer(None).filter(**identity).first() or _queue(run, kind, edition)
    export.run = run
    EXPORTS.retry_if_failure_expired(export)
    return export


def kept_exports(run: Run, edition: Edition, dangers: list[str]) -> dict[str, Export | None]:
    """Find each kind of file in an edition, and queue none. `dangers` spares working out those of the pooled one."""
    identities = _identities_of(run, kinds_in(edition), edition, dangers)
    return {kind: Export.objects.filter(**identity).first() for kind, identity in identities.items()}


def queue_signed_reports(run: Run, **_: object) -> None:
    """Queue the reports of a run as it is signed, since one reads names and the panel's standing when it is made."""
    for edition in dict.fromkeys([Edition.FULL, edition_of(run)]):
        for kind in ("pdf", "docx"):
            _queue(run, kind, edition)


def as_download(export: Export) -> HttpResponse:
    # A signed file is never made again, so only its name can say that the study has since moved on.
    name = "out-of-date-" * bool(export.is_signed and why_out_of_date(export.run)) + export.filename
    disposition = content_disposition_header(as_attachment=True, filename=name)
    return HttpResponse(export.content, content_type=export.content_type, headers={"Content-Disposition": disposition})


def _identity_of(run: Run, kind: str, edition: Edition) -> _Identity:
    return _identities_of(run, [kind], edition)[kind]


def _identities_of(
    run: Run, kinds: list[str], edition: Edition, dangers: list[str] | None = None
) -> dict[str, _Identity]:
    sign_offs: list[object] = [one.sha256 for one in run.sign_offs.all()]
    identities, standing = {}, list[object]()
    for kind in kinds:
        shown = sign_offs if KINDS[kind].shows_sign_offs else []
        is_signed = bool(shown)
        if KINDS[kind].shows_the_study and not is_signed:
            shown = standing = standing or _as_it_stands(run, edition, dangers)
        identities[kind] = _Identity(
            run_id=run.pk, kind=kind, edition=edition, state=digest(shown), is_signed=is_signed
        )
    return identities


def _as_it_stands(run: Run, edition: Edition, dangers: list[str] | None) -> list[object]:
    """List all that a draft shows and that can change after its run."""
    register, today = register_of(run.study), timezone.now().date()
    is_reported = is_worth_reporting(register.entries)
    return [
        repr(register.wording),
        [[repr(one), one.is_overdue(today)] for one in register.entries if is_reported],
        Panel.objects.values_list("version").filter(pk=run.study_id).first(),
        why_out_of_date(run),
        (dangers_of(run) if dangers is None else dangers) if edition == Edition.POOLED else [],
        # A draft that an earlier release made tells neither of these.
        (verdict := verdict_of(run)) and overall_words(verdict),
        [one.name for one in corrections_of(run)],
    ]


def _queue(run: Run, kind: str, edition: Edition) -> Export:
    try:
        # An erasure holds this lock too. It either finds the row and discards it, or ends before the file is begun.
        with locked(run.study_id, even_if_closed=True):
            # So does signing, so this identity cannot be stale and push out a later file.
            identity = _identity_of(run, kind, edition)
            export, is_new = Export.objects.defer(None).get_or_create(**identity)
            if is_new:
                _discard_older(export, run.study_id)
                EXPORTS.wake_worker(export.pk)
            return export
    except Panel.DoesNotExist:
        raise Http404 from None


def _discard_older(export: Export, study_id: UUID) -> None:
    same = Export.objects.filter(run=export.run_id, kind=export.kind, edition=export.edition)
    (same if export.is_signed else same.filter(is_signed=False)).exclude(pk=export.pk).delete()
    newest_first = _finished_drafts().filter(run__study=study_id).order_by("-created_at")
    Export.objects.filter(pk__in=list(newest_first.values_list("pk", flat=True)[MOST_DRAFTS:])).delete()


def discard_old_drafts() -> None:
    delete_if_any(_finished_drafts().filter(created_at__lt=timezone.now() - _DRAFTS_KEPT_FOR))


def _finished_drafts() -> QuerySet[Export]:
    return Export.objects.filter(is_signed=False, status__in=(Export.Status.DONE, Export.Status.FAILED))


def discard_those_with_experts(panel_id: UUID, **_: object) -> None:
    """Discard the files that may name an expert, even those that are signed or are being made."""
    kinds = [name for name, kind in KINDS.items() if kind.shows_the_study]
    Export.objects.filter(run__study=panel_id, edition=Edition.FULL, kind__in=kinds).delete()


def make(export: Export) -> None:
    """Make a claimed export's file in this process, and store it."""
    # Here, so that a process that only keeps files does not load what makes them.
    from presentation.report import file_of
    from reports.subject import subject_of

    edition = Edition(export.edition)
    subject = subject_of(export.run, edition)
    # Read afresh and after the subject, so that no file is kept under a state that it does not show.
    if _identity_of(Run.objects.get(pk=export.run_id), export.kind, edition)["state"] != export.state:
        export.held().delete()
        return
    content = file_of(subject, export.kind)
    export.finish(file=content, size=len(content))


def _make_in_child(export_id: UUID, attempt: int, folder: str) -> None:
    tempfile.tempdir = folder
    try:
        if export := Export.objects.filter(pk=export_id, attempt=attempt).first():
            make(export)
    except DATABASE_AWAY as error:
        # The lease runs out, and a sweep queues it again.
        logger.warning("Export %s is left for a later attempt: %s", export_id, error)
    finally:
        connection.close()


def _make_within_limits(export: Export) -> None:
    # A workbook's sheets wait in temporary files, with the experts' answers, and a killed child removes none.
    with tempfile.TemporaryDirectory(prefix="elicitree-export-", ignore_cleanup_errors=True) as folder:
        FILES.call(export, _make_in_child, export.pk, export.attempt, folder)


def _explain_limit(over: OverLimit) -> str:
    reason = "was not ready after" if over.code == "time-limit" else "needs more than"
    return f"The file {reason} {over.limit}. Have {over.setting} raised on the server, or split the study."


# Not the analyses' lane, or a report would wait for a long run.
FILES = Lane(
    queue="elicitree.exports",
    child=Child("django:setup"),
    where="export",
    activity="Making the file",
    explain_limit=_explain_limit,
)
EXPORTS = LeasedKind(
    task="elicitree.export", model=Export, study="run__study", lane=FILES, work=_make_within_limits, told_at="told_at"
)

"""Finding, queueing and discarding the files that are kept for a run."""

from datetime import timedelta
from typing import Any
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header

from accounts.dispatch import send_on_commit
from elicitation.hashing import digest
from elicitation.models import Panel
from elicitation.panels import locked
from reports.kinds import KINDS, kinds_in
from reports.models import Export
from studies.editions import ONLY_ROUNDED, dangers_of, edition_of, editions_of
from studies.models import Edition, Run
from studies.statements import statements_of
from studies.status import why_out_of_date

TASK = "elicitree.export"
MOST_DRAFTS = 25
_DRAFTS_KEPT_FOR = timedelta(days=30)
_FAILURE_STANDS_FOR = timedelta(minutes=1)


def export_of(run: Run, kind: str, edition: Edition | None = None) -> Export:
    """The file of a finished run, by default in the reader's own edition. It is queued unless it is kept already.

    A failure is the answer for a minute after it was first given. Asking later tries again.
    """
    assert run.status == Run.Status.DONE
    edition = edition or edition_of(run)
    if edition not in editions_of(run) or kind not in kinds_in(edition):
        raise PermissionDenied(ONLY_ROUNDED)
    identity = identity_of(run, kind, edition)
    # With its content, since the row may be discarded before that is read.
    export = Export.objects.defer(None).filter(**identity).first() or _queue(run, kind, edition)
    export.run = run
    if export.status == Export.Status.FAILED:
        if export.told_at is None:
            Export.objects.filter(pk=export.pk, status=export.status).update(told_at=timezone.now())
        elif timezone.now() - export.told_at > _FAILURE_STANDS_FOR:
            try_again(export)
    return export


def kept_exports(run: Run, edition: Edition) -> dict[str, Export | None]:
    """Like `export_of`, for each kind of an edition, but it queues nothing."""
    identities = _identities_of(run, kinds_in(edition), edition)
    return {kind: Export.objects.filter(**identity).first() for kind, identity in identities.items()}


def queue_signed_reports(run: Run, **_: Any) -> None:
    """At once, since a report reads the experts' names and the panel's standing when it is made."""
    for edition in dict.fromkeys([Edition.FULL, edition_of(run)]):
        for kind in ("pdf", "docx"):
            _queue(run, kind, edition)


def try_again(export: Export) -> None:
    failed = Export.objects.filter(pk=export.pk, status=Export.Status.FAILED)
    if failed.update(status=Export.Status.QUEUED, errors=[], told_at=None, losses=0, sent_at=timezone.now()):
        send_on_commit(TASK, str(export.pk))
        export.status, export.errors = Export.Status.QUEUED, []


def as_download(export: Export) -> HttpResponse:
    # A signed file is never made again, so only its name can say that the study has since moved on.
    name = "out-of-date-" * bool(export.is_signed and why_out_of_date(export.run)) + export.filename
    disposition = content_disposition_header(as_attachment=True, filename=name)
    return HttpResponse(export.content, content_type=export.content_type, headers={"Content-Disposition": disposition})


def identity_of(run: Run, kind: str, edition: Edition) -> dict[str, Any]:
    """What tells one kept file from another. Only a draft's depends on the study as it stands."""
    return _identities_of(run, [kind], edition)[kind]


def _identities_of(run: Run, kinds: list[str], edition: Edition) -> dict[str, dict[str, Any]]:
    sign_offs = [one.sha256 for one in run.sign_offs.all()]
    identities, standing = {}, list[Any]()
    for kind in kinds:
        shown: list[Any] = sign_offs if KINDS[kind].shows_sign_offs else []
        is_signed = bool(shown)
        if KINDS[kind].shows_the_study and not is_signed:
            shown = standing = standing or _as_it_stands(run, edition)
        state = digest(shown)
        identities[kind] = {"run_id": run.pk, "kind": kind, "edition": edition, "state": state, "is_signed": is_signed}
    return identities


def _as_it_stands(run: Run, edition: Edition) -> list[Any]:
    """All that a draft shows and that can change after its run."""
    return [
        repr(statements_of(run.study)),
        Panel.objects.values_list("version").filter(pk=run.study_id).first(),
        why_out_of_date(run),
        dangers_of(run) if edition == Edition.POOLED else [],
    ]


def _queue(run: Run, kind: str, edition: Edition) -> Export:
    try:
        # An erasure holds this lock too. It either finds the row and discards it, or ends before the file is begun.
        with locked(run.study_id, even_if_closed=True):
            # So does signing, so this identity cannot be stale and push out a later file.
            identity = identity_of(run, kind, edition)
            export, is_new = Export.objects.defer(None).get_or_create(**identity)
            if is_new:
                _discard_older(export, run.study_id)
                send_on_commit(TASK, str(export.pk))
            return export
    except Panel.DoesNotExist:
        raise Http404 from None


def _discard_older(export: Export, study_id: UUID) -> None:
    same = Export.objects.filter(run=export.run_id, kind=export.kind, edition=export.edition)
    (same if export.is_signed else same.filter(is_signed=False)).exclude(pk=export.pk).delete()
    newest_first = _finished_drafts().filter(run__study=study_id).order_by("-created_at")
    Export.objects.filter(pk__in=list(newest_first.values_list("pk", flat=True)[MOST_DRAFTS:])).delete()


def discard_old_drafts() -> None:
    old = _finished_drafts().filter(created_at__lt=timezone.now() - _DRAFTS_KEPT_FOR)
    if old.exists():
        old.delete()


def _finished_drafts() -> QuerySet[Export]:
    return Export.objects.filter(is_signed=False, status__in=(Export.Status.DONE, Export.Status.FAILED))


def discard_those_with_experts(panel_id: UUID, **_: Any) -> None:
    """Signed ones too. Each is made again when it is next asked for, and one that is being made is never stored."""
    kinds = [name for name, kind in KINDS.items() if kind.shows_the_study]
    Export.objects.filter(run__study=panel_id, edition=Edition.FULL, kind__in=kinds).delete()

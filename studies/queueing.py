"""Starting and cancelling runs."""

from contextlib import suppress
from typing import Any
from uuid import UUID

from django.db.models import Max, QuerySet
from django.utils import timezone

from accounts import audit
from accounts.dispatch import send_on_commit
from accounts.models import AuditEntry, User
from elicitation.models import Panel
from elicitation.panels import locked
from engine.study.problems import Problem, StudyError
from studies.freezing import freeze
from studies.models import Run, Study

TASK = "elicitree.analyse"
_CAUSES = {
    "ratings-submitted": "{seat} submitted",
    "seat-added": "{seat} was added",
    "seat-changed": "{seat}'s profile changed",
    "seat-removed": "{seat} was removed",
    "seat-excluded": "{seat} was excluded",
    "ratings-entered": "the lead entered answers for {seat}",
    "round-opened": "a round was opened",
    "round-closed": "a round was closed",
    "seat-restored": "{seat} was restored",
    "records-changed": "the precursor records changed",
    "comparisons-changed": "the comparisons changed",
}


def start(study: Study, by: User) -> Run:
    """Queue a run of the study as it is now. Raises StudyError with what the study still lacks."""
    with locked(study.pk, even_if_closed=True):
        study.refresh_from_db()
        if study.archived_at:
            raise StudyError([Problem("archived", "study", "The study is archived, and starts no runs.")])
        frozen = freeze(study)
        if frozen.problems:
            raise StudyError(frozen.problems)
        # Taking over a waiting automatic run keeps the numbers in the order of freezing: the latest run is the newest.
        waiting = _unfrozen(study).first()
        if waiting and _unfrozen(study).update(started_by=by, **frozen.fields):
            run = Run.objects.get(pk=waiting.pk)
        else:
            run = _create(study, started_by=by, **frozen.fields)
        audit.record(study.pk, by, "run-started", run=run.number)
        send_on_commit(TASK, str(run.pk))
    return run


def panel_changed(study_id: UUID) -> None:
    """Queue an automatic run, unless one is waiting already or the study cannot be analysed."""
    # The study may have been deleted since the change.
    with suppress(Panel.DoesNotExist), locked(study_id, even_if_closed=True):
        study = Study.objects.select_related("panel").get(pk=study_id)
        if not study.archived_at and not _unfrozen(study).exists() and not freeze(study).problems:
            send_on_commit(TASK, str(_create(study, cause=_latest_change(study)).pk))


def _latest_change(study: Study) -> str:
    entry = AuditEntry.objects.filter(study_id=study.pk, action__in=_CAUSES).last()
    return _CAUSES[entry.action].format(seat=entry.detail.get("seat", entry.actor)) if entry else ""


def cancel(run: Run, by: User) -> None:
    """The worker finds its lease gone within a second, and ends the computation."""
    active = Run.objects.filter(pk=run.pk, status__in=Run.ACTIVE)
    if active.update(status=Run.Status.CANCELLED, finished_at=timezone.now()):
        audit.record(run.study_id, by, "run-cancelled", run=run.number)


def _unfrozen(study: Study) -> QuerySet[Run]:
    return study.runs.filter(status=Run.Status.QUEUED, sha256="")


def _create(study: Study, **fields: Any) -> Run:
    return study.runs.create(number=(study.runs.aggregate(last=Max("number"))["last"] or 0) + 1, **fields)

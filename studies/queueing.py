"""Runs as jobs: starting and cancelling one, and what a worker does with it."""

from contextlib import suppress
from datetime import datetime, timedelta
from uuid import UUID

from django.db.models import Max, QuerySet
from django.utils import timezone

from accounts import audit
from accounts.models import AuditEntry, User
from elicitation.models import Panel
from elicitation.panels import locked
from engine.study.problems import Problem, StudyError
from engine.version import VERSION
from jobs.broker import RowId
from jobs.child import Child, OverLimit
from jobs.leases import Lane, LeasedKind
from jobs.models import end
from studies import analysis_child
from studies.freezing import freeze
from studies.models import Run, Study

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
# By a phrase in the stage's name: what makes that stage smaller.
_REMEDIES = {
    "monte carlo": "Ask for fewer Monte Carlo samples",
    "cut set": "List fewer cut sets, or analyse the tree's subtrees as studies of their own",
    "variation": "Name fewer results under focus, or use fewer α levels",
    "scenario": "Keep fewer scenarios, or observe fewer gates in each",
    "timeline": "Give the timeline fewer steps",
    "logic": "Analyse independent subtrees as studies of their own, and enter their results as events",
}
_OTHERWISE = "Split the study, or use fewer α levels"
# Changes of the records that are closer together than this are a burst, whose run waits for such a pause.
BURST_PAUSE = timedelta(seconds=3)
LONGEST_WAIT = timedelta(seconds=30)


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
        if waiting and _unfrozen(study).update(started_by=by, due_at=None, **frozen.fields):
            run = Run.objects.get(pk=waiting.pk)
        else:
            run = _create(study, started_by=by, **frozen.fields)
        audit.record(study.pk, by, "run-started", run=run.number)
        RUNS.wake_worker(run.pk)
    return run


def panel_changed(study_id: UUID) -> None:
    """Queue an automatic run, unless the study cannot be analysed. One that waits already is held back no longer."""
    # The study may have been deleted since the change.
    with suppress(Panel.DoesNotExist), locked(study_id, even_if_closed=True):
        study = Study.objects.select_related("panel").get(pk=study_id)
        if (waiting := _unfrozen(study).first()) is None:
            _queue_automatic(study)
        elif waiting.due_at:
            _unfrozen(study).update(due_at=None, cause=_latest_change(study))
            RUNS.wake_worker(waiting.pk)


def records_changed(study: Study, by: User) -> None:
    """Log a change of the records, under the lock, and see that a run will have it. A burst of changes shares one."""
    now = timezone.now()
    last = AuditEntry.objects.filter(study_id=study.pk, action="records-changed").values_list("at", flat=True).last()
    audit.record(study.pk, by, "records-changed", revision=study.revision_number)
    if (waiting := _unfrozen(study).first()) is None:
        is_burst = last is not None and now - last < BURST_PAUSE
        study.refresh_from_db()
        _queue_automatic(study, due_at=now + BURST_PAUSE if is_burst else None)
    elif waiting.due_at:
        _unfrozen(study).update(due_at=min(now + BURST_PAUSE, waiting.created_at + LONGEST_WAIT))


def _queue_automatic(study: Study, due_at: datetime | None = None) -> None:
    if not study.archived_at and not freeze(study).problems:
        RUNS.wake_worker(_create(study, cause=_latest_change(study), due_at=due_at).pk)


def _latest_change(study: Study) -> str:
    entry = AuditEntry.objects.filter(study_id=study.pk, action__in=_CAUSES).last()
    return _CAUSES[entry.action].format(seat=entry.detail.get("seat", entry.actor)) if entry else ""


def cancel(run: Run, by: User) -> None:
    """Cancel a run that has not ended. Its worker finds the lease gone within a second, and ends the computation."""
    active = Run.objects.filter(pk=run.pk, status__in=Run.ACTIVE)
    if active.update(status=Run.Status.CANCELLED, finished_at=timezone.now()):
        audit.record(run.study_id, by, "run-cancelled", run=run.number)


def _unfrozen(study: Study) -> QuerySet[Run]:
    return study.runs.filter(status=Run.Status.QUEUED, sha256="")


def _create(study: Study, **fields: object) -> Run:
    return study.runs.create(number=(study.runs.aggregate(last=Max("number"))["last"] or 0) + 1, **fields)


def _freeze_if_automatic(run_id: RowId) -> None:
    """Freeze a run that a change of the panel queued. A frozen run never waits for the panel's lock."""
    unfrozen = Run.objects.filter(pk=str(run_id), status=Run.Status.QUEUED, sha256="")
    if (study_id := unfrozen.values_list("study_id", flat=True).first()) is None:
        return
    # The study may have been deleted, and the run with it.
    with suppress(Panel.DoesNotExist), locked(study_id, even_if_closed=True):
        if not unfrozen.exists():
            return  # It was frozen or cancelled while this worker waited for the lock.
        frozen = freeze(Study.objects.select_related("panel").get(pk=study_id))
        if frozen.problems:
            end(unfrozen, Run.Status.CANCELLED, frozen.problems)
        else:
            unfrozen.update(due_at=None, **frozen.fields)


def _analyse(run: Run) -> None:
    run.finish(engine_version=VERSION, **ANALYSES.call(run, analysis_child.analyse, run.study_file))


def _explain_limit(over: OverLimit) -> str:
    remedy = next((remedy for phrase, remedy in _REMEDIES.items() if phrase in over.stage.lower()), _OTHERWISE)
    return (
        f"The analysis was stopped at its limit of {over.limit}, at the stage “{over.stage}”. "
        f"{remedy}. Or have {over.setting} raised on the server."
    )


ANALYSES = Lane(
    queue="elicitree.analysis",
    child=Child("engine.analysis:warm_up", in_background=True),
    gives_way=True,
    where="run",
    activity="The analysis",
    explain_limit=_explain_limit,
)
RUNS = LeasedKind(
    task="elicitree.analyse", model=Run, study="study", lane=ANALYSES, prepare=_freeze_if_automatic, work=_analyse
)

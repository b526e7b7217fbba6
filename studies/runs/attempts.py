"""One worker's attempt at a run. Only the attempt that holds the lease may finish it. Comparisons share `compute`."""

import logging
import secrets
from collections.abc import Callable
from contextlib import suppress
from uuid import UUID

from django.conf import settings
from django.utils import timezone

from accounts.outages import DATABASE_AWAY, store_patiently
from elicitation.models import Panel
from elicitation.panels import locked
from engine.study.problems import Problem, StudyError
from engine.version import VERSION
from studies import editions
from studies.freezing import freeze
from studies.models import Comparison, Run, Study
from studies.runs import computing, turns
from studies.runs.leases import claimed, end, hand_back, held, logged, renew
from studies.runs.limits import Limits, OverLimit

logger = logging.getLogger(__name__)


def execute(run_id: UUID | str) -> None:
    """Claim a run, compute it and store how it ended. A run that is not queued is left alone."""
    with computing.COMPUTER.reserved() as available:
        try:
            run = claim(run_id) if available else None
        except DATABASE_AWAY:
            raise  # The run is still queued, and a sweep sends it again.
        except Exception:
            end(Run.objects.filter(pk=run_id, status=Run.Status.QUEUED), Run.Status.FAILED, [_crash(run_id)])
            return
        if run is not None:
            with logged(run):
                compute(run, lambda: run.study_file, lambda parts: finish(run, *parts))


def claim(run_id: UUID | str) -> Run | None:
    _freeze_if_automatic(run_id)
    return claimed(Run, run_id, started_at=timezone.now())


def _freeze_if_automatic(run_id: UUID | str) -> None:
    """Only this needs the panel's lock, so a frozen run waits for no edit and no other worker."""
    unfrozen = Run.objects.filter(pk=run_id, status=Run.Status.QUEUED, sha256="")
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
            unfrozen.update(**frozen.fields)


def finish(run: Run, results: str, pooled_file: str = "", pooled_results: str = "") -> None:
    fields = {"results": results} | (editions.as_fields(pooled_file, pooled_results) if pooled_file else {})
    held(run).update(status=Run.Status.DONE, stage="", engine_version=VERSION, finished_at=timezone.now(), **fields)


def compute(run: Run | Comparison, request: Callable[[], str], keep: Callable[[list[str]], None]) -> None:
    """Have the child answer the request while the lease is renewed, and keep its reply or say why there is none."""
    limits = Limits(settings.RUN_SECONDS, settings.RUN_MEGABYTES)

    def still_wanted(stage: str) -> bool:
        return renew(run, unless=lambda: turns.must_give_way(run.pk), stage=stage)

    try:
        parts = computing.COMPUTER.analyse(request(), limits, still_wanted=still_wanted)
    except computing.Abandoned:
        hand_back(run, stage="")
    except OverLimit as error:
        end(held(run), Run.Status.FAILED, error.problems, stage=error.stage)
    except StudyError as error:
        end(held(run), Run.Status.FAILED, error.problems, stage="")
    except DATABASE_AWAY:
        raise  # The lease runs out, and a sweep queues the run again.
    except Exception:
        end(held(run), Run.Status.FAILED, [_crash(run.pk)], stage="")
    else:
        store_patiently(lambda: keep(parts))


def _crash(run_id: UUID | str) -> Problem:
    reference = secrets.token_hex(4)
    logger.exception("Run %s crashed. Reference: %s", run_id, reference)
    message = f"The analysis crashed, through no fault of the study. The server's log has it under {reference}."
    return Problem("crash", "run", message)

"""What the broker wakes a worker with."""

from celery import shared_task

from studies import queueing
from studies.models import Run
from studies.runs import attempts, comparison_attempts, comparisons, computing, turns


@shared_task(name=queueing.TASK)
def analyse(run_id: str) -> None:
    _work_off_the_queue()


@shared_task(name=comparisons.TASK)
def compare(comparison_id: str) -> None:
    _work_off_the_queue()


def _work_off_the_queue() -> None:
    """In the studies' turns, whichever row the message named."""
    for job in turns.in_turn(turns.ANALYSES):
        if computing.COMPUTER.is_stopping:
            return
        execute = attempts.execute if job.model is Run else comparison_attempts.execute
        execute(job.pk)

from celery import shared_task

from studies.comparing import attempts as comparing
from studies.comparing import keeping
from studies.runs import attempts, queueing


@shared_task(name=queueing.TASK)
def analyse(run_id: str) -> None:
    attempts.execute(run_id)


@shared_task(name=keeping.TASK)
def compare(comparison_id: str) -> None:
    comparing.execute(comparison_id)

from celery import shared_task

from studies.runs import attempts, queueing


@shared_task(name=queueing.TASK)
def analyse(run_id: str) -> None:
    attempts.execute(run_id)

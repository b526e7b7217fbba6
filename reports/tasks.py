from celery import shared_task

from reports import keeping, making


@shared_task(name=keeping.TASK)
def export(export_id: str) -> None:
    making.execute(export_id)

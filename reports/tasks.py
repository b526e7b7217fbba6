from celery import shared_task

from reports import keeping, making, supervising
from reports.models import Export
from studies.runs import turns


@shared_task(name=keeping.TASK)
def export(export_id: str) -> None:
    """Make the waiting files in the studies' turns, whichever the message named."""
    for job in turns.in_turn({Export: "run__study"}):
        if supervising.MAKER.is_stopping:
            return
        making.execute(job.pk, supervising.make_within_limits)

"""The process that makes files. A request lists an export's id, the worker's attempt and a temporary folder."""

import json
import logging
import tempfile
from collections.abc import Callable

import django
from django.db import connection

from accounts.outages import DATABASE_AWAY
from studies.runs.replying import serve

logger = logging.getLogger("reports.child")


def _answer(request: bytes, on_stage: Callable[[str], None]) -> str:
    # Models can be imported only once Django is set up.
    from reports.making import make
    from reports.models import Export

    export_id, attempt, tempfile.tempdir = json.loads(request)
    try:
        if export := Export.objects.filter(pk=export_id, attempt=attempt).first():
            make(export)
    except DATABASE_AWAY as error:
        # The lease runs out, and a sweep queues it again.
        logger.warning("Export %s is left for a later attempt: %s", export_id, error)
    finally:
        connection.close()
    return ""


if __name__ == "__main__":
    serve(_answer, warm_up=django.setup)

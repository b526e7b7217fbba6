"""Having a file made by a child process, under a run's limits, so that no file can take its worker down."""

import json
import shutil
import tempfile

from django.conf import settings

from engine.study.problems import Problem, StudyError
from reports.models import Export
from studies.runs.computing import Abandoned, Computer
from studies.runs.leases import hand_back, renew
from studies.runs.limits import Limits, OverLimit

# Not the child that analyses, or a report would wait for a long run. It starts when the first file is asked for.
MAKER = Computer("reports.child")


def make_within_limits(export: Export) -> None:
    """Like `making.make`. The child stores the file, and this thread renews the lease meanwhile."""
    limits = Limits(settings.RUN_SECONDS, settings.RUN_MEGABYTES)
    with MAKER.reserved() as available:
        if not available:
            hand_back(export)
            return
        # A workbook's sheets wait in temporary files, with the experts' answers, and a killed child removes none.
        folder = tempfile.mkdtemp(prefix="elicitree-export-")
        try:
            MAKER.analyse(
                json.dumps([str(export.pk), export.attempt, folder]), limits, still_wanted=lambda _: renew(export)
            )
        except Abandoned:
            hand_back(export)
        except OverLimit as error:
            raise _over(limits, error.problems[0].code) from None
        finally:
            shutil.rmtree(folder, ignore_errors=True)


def _over(limits: Limits, code: str) -> StudyError:
    if code == "time-limit":
        reason, setting = f"The file was not ready after {limits.seconds:g} seconds", "ELICITREE_RUN_SECONDS"
    else:
        reason, setting = f"The file needs more than {limits.megabytes:,} MB of memory", "ELICITREE_RUN_MEGABYTES"
    return StudyError([Problem(code, "export", f"{reason}. Have {setting} raised on the server, or split the study.")])

"""The process that computes. It never loads Django.

It reads one request a line: a study file, or two runs to compare. For each it writes a line whenever a stage begins,
and then one line of reply.
"""

import json
import os
import queue
import signal
import sys
import threading
import traceback
from collections.abc import Callable

from engine import analysis
from engine.analysis.comparing.comparison import compare
from engine.analysis.pooling import pooled
from engine.study.problems import StudyError
from engine.study.syntax import parse
from engine.study.validation import validate
from studies.comparing.aligning import REQUEST, read_request


def _reply_to(request: bytes, on_stage: Callable[[str], None]) -> str:
    try:
        if request.startswith(REQUEST.encode()):
            on_stage("Reading the two runs")
            return "done " + json.dumps(compare(*read_request(request.decode()), on_stage), allow_nan=False)
        on_stage("Reading the study")
        study = validate(parse(request.decode()))
        results = analysis.analyse(study, on_stage=on_stage)
        on_stage("Writing the results")
        # JSON holds no raw tab, so the worker can part the three without parsing them.
        return "done " + "\t".join(json.dumps(part, allow_nan=False) for part in (results, *pooled(study, results)))
    except StudyError as error:
        return "refused " + json.dumps([problem.as_json() for problem in error.problems])
    except MemoryError:
        return "out-of-memory null"
    except Exception:
        return "crashed " + json.dumps(traceback.format_exc())


def _read(requests: queue.Queue[bytes]) -> None:
    for line in sys.stdin.buffer:
        requests.put(line)
    # The worker is gone, however it went, and nobody awaits what is being computed.
    os._exit(0)


def main() -> None:
    # A service manager signals the whole group. The worker must hand the run back, and not see a crash.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.SIG_IGN)
    replies, sys.stdout = sys.stdout, sys.stderr
    requests: queue.Queue[bytes] = queue.Queue()
    threading.Thread(target=_read, args=[requests], daemon=True).start()

    def say(line: str) -> None:
        # The engine's threads may each report a stage.
        with saying:
            print(line, file=replies, flush=True)

    saying = threading.Lock()
    analysis.warm_up()
    say(f"ready {os.getpid()}")
    while True:
        say(_reply_to(requests.get(), lambda stage: say(f"stage {json.dumps(stage)}")))


if __name__ == "__main__":
    main()

"""The process that computes. It reads one study file a line and writes one reply a line, and never loads Django."""

import json
import os
import queue
import signal
import sys
import threading
import traceback

from engine import analysis
from engine.analysis.pooling import pooled
from engine.study.problems import StudyError
from engine.study.syntax import parse
from engine.study.validation import validate


def _reply_to(study_file: bytes) -> str:
    try:
        study = validate(parse(study_file.decode()))
        results = analysis.analyse(study)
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
    analysis.warm_up()
    print(f"ready {os.getpid()}", file=replies, flush=True)
    while True:
        print(_reply_to(requests.get()), file=replies, flush=True)


if __name__ == "__main__":
    main()

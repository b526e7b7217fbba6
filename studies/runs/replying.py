"""A child process's side of the talk with `computing.Computer`.

It reads one request a line. For each it writes a line whenever a stage begins, and then one line of reply.
"""

import gc
import json
import os
import queue
import signal
import sys
import threading
import traceback
from collections.abc import Callable

from engine.study.problems import StudyError

# Given a request, and what to call with the name of each stage, it returns one line.
Answer = Callable[[bytes, Callable[[str], None]], str]


def serve(answer: Answer, warm_up: Callable[[], object]) -> None:
    """Until the worker is gone. No limit applies to `warm_up`."""
    # A service manager signals the whole group. The worker must hand the work back, and not see a crash.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.SIG_IGN)
    replies, sys.stdout = sys.stdout, sys.stderr
    requests: queue.Queue[bytes] = queue.Queue()
    threading.Thread(target=_read, args=[requests], daemon=True).start()
    saying = threading.Lock()

    def say(line: str) -> None:
        # The engine's threads may each report a stage.
        with saying:
            print(line, file=replies, flush=True)

    warm_up()
    # What is loaded by now stays for good, so the collector need never walk it again.
    gc.collect()
    gc.freeze()
    say(f"ready {os.getpid()}")
    while True:
        say(_reply_to(requests.get(), answer, lambda stage: say(f"stage {json.dumps(stage)}")))
        # While the worker stores the reply, so that one request's garbage does not count against the next.
        gc.collect()


def _read(requests: queue.Queue[bytes]) -> None:
    for line in sys.stdin.buffer:
        requests.put(line)
    # The worker is gone, however it went, and nobody awaits what is being computed.
    os._exit(0)


def _reply_to(request: bytes, answer: Answer, on_stage: Callable[[str], None]) -> str:
    try:
        return "done " + answer(request, on_stage)
    except StudyError as error:
        return "refused " + json.dumps([problem.as_json() for problem in error.problems])
    except MemoryError:
        return "out-of-memory null"
    except Exception:
        return "crashed " + json.dumps(traceback.format_exc())

"""Analyses in a child process, so that a time limit, a memory limit and Cancel really stop them.

The child is kept between runs, because loading the compiled kernels takes longer than a usual analysis.
"""

import json
import os
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from engine.study.problems import Problem, StudyError
from studies.runs.limits import Limits, out_of_memory, out_of_time

_WATCH_SECONDS = 0.05
_RENEW_SECONDS = 1
# Python rarely gives memory back, so a child that a large study has swollen is replaced.
_KEPT_UP_TO_MEGABYTES = 600
# A request that shares a core with the child gets three quarters of it, and a busy server still finishes its runs.
_NICENESS = 5
# A reply can be megabytes, so each read takes all that a pipe holds.
_PIPE_BYTES = 2**16
_STARTING = "Starting the engine"


class Abandoned(Exception):
    """The results are no longer wanted from this worker."""


def _lower_priority(pid: int) -> None:
    """The child uses every core, and must not keep pages waiting. Its threads inherit this, so it is done at once."""
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        if sys.platform == "win32":
            process.nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
        else:
            process.nice(process.nice() + _NICENESS)
    # Where Linux shares time between sessions first, the child's own session needs lowering too.
    with suppress(OSError):
        Path(f"/proc/{pid}/autogroup").write_text(str(_NICENESS))


class _Child:
    def __init__(self, module: str) -> None:
        paths = [str(Path(__file__).resolve().parents[2]), os.environ.get("PYTHONPATH", "")]
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=_PIPE_BYTES,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, paths))},
            # Ctrl-C is for the worker, which then hands the run back instead of seeing a crash.
            start_new_session=True,
        )
        _lower_priority(self.process.pid)
        self.is_ready = False
        self.stage = _STARTING
        self.pid = self.process.pid
        self.replies: queue.Queue[str] = queue.Queue()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        assert self.process.stdout
        with self.process.stdout as lines:
            for line in lines:
                if not line.endswith(b"\n"):
                    continue
                # Only the latest stage matters, however many pass between two looks.
                if line.startswith(b"stage "):
                    self.stage = json.loads(line.removeprefix(b"stage "))
                else:
                    self.replies.put(line.decode().rstrip())
        self.replies.put(f"crashed {json.dumps(f'The computing process ended with status {self.process.wait()}.')}")

    def send(self, request: str) -> None:
        assert self.process.stdin
        self.stage = _STARTING
        # If the child is dead, its last reply says so.
        with suppress(OSError):
            self.process.stdin.write(request.encode() + b"\n")
            self.process.stdin.flush()

    @property
    def megabytes(self) -> float:
        try:
            return psutil.Process(self.pid).memory_info().rss / 2**20
        except psutil.Error:
            return 0

    def kill(self) -> None:
        assert self.process.stdin
        self.process.kill()
        self.process.wait()
        with suppress(OSError):
            self.process.stdin.close()


class Computer:
    def __init__(self, module: str) -> None:
        """`module` is the child's program, which calls `replying.serve`."""
        self._module = module
        self._child: _Child | None = None
        self._in_use = threading.Lock()
        self._stopping = threading.Event()

    def start(self) -> _Child:
        if self._child is None or self._child.process.poll() is not None:
            self._child = _Child(self._module)
        return self._child

    def stop(self) -> None:
        """End the child, once the run in progress has been handed back."""
        self._stopping.set()
        if self._in_use.acquire(timeout=10):
            self._in_use.release()
        if self._child:
            self._child.kill()

    @property
    def is_stopping(self) -> bool:
        return self._stopping.is_set()

    @contextmanager
    def reserved(self) -> Iterator[bool]:
        """Held for a whole attempt. False once the worker is stopping."""
        with self._in_use:
            yield not self._stopping.is_set()

    def analyse(self, request: str, limits: Limits, still_wanted: Callable[[str], bool]) -> list[str]:
        """For a study file: the results, the pooled file and its results. For two runs: their comparison. All JSON.

        `still_wanted` is asked once a second, and told the stage. Raises StudyError for what the lead can mend (such as
        OverLimit), Abandoned, or RuntimeError.
        """
        child = self.start()
        child.send(request)
        kind = ""
        try:
            kind, payload = self._await_reply(child, limits, still_wanted)
        finally:
            if kind not in ("done", "refused") or child.megabytes > _KEPT_UP_TO_MEGABYTES:
                child.kill()
                if not self._stopping.is_set():
                    self.start()
        if kind == "refused":
            raise StudyError([Problem(**problem) for problem in json.loads(payload)])
        if kind == "out-of-memory":
            raise out_of_memory(limits, child.stage)
        if kind == "crashed":
            raise RuntimeError(json.loads(payload))
        return payload.split("\t")

    def _await_reply(self, child: _Child, limits: Limits, still_wanted: Callable[[str], bool]) -> tuple[str, str]:
        began = renewed = time.monotonic()
        while True:
            with suppress(queue.Empty):
                kind, _, payload = child.replies.get(timeout=_WATCH_SECONDS).partition(" ")
                if kind != "ready":
                    return kind, payload
                # Compiling the kernels does not count against the run.
                child.is_ready, began = True, time.monotonic()
                # On Windows, the process that was started only launches the one that computes.
                child.pid = int(payload)
            now = time.monotonic()
            if self._stopping.is_set():
                raise Abandoned
            if now - renewed > _RENEW_SECONDS:
                renewed = now
                if not still_wanted(child.stage):
                    raise Abandoned
            if child.is_ready and now - began > limits.seconds:
                raise out_of_time(limits, child.stage)
            if child.is_ready and child.megabytes > limits.megabytes:
                return "out-of-memory", ""


COMPUTER = Computer("studies.runs.child")

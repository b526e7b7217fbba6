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
from dataclasses import dataclass
from pathlib import Path

import psutil

from engine.study.problems import Problem, StudyError

_WATCH_SECONDS = 0.05
_RENEW_SECONDS = 1
# Python rarely gives memory back, so a child that a large study has swollen is replaced.
_KEPT_UP_TO_MEGABYTES = 600


class Abandoned(Exception):
    """The results are no longer wanted from this worker."""


@dataclass(frozen=True)
class Limits:
    seconds: float
    megabytes: int


def _over_limit(code: str, limit: str, setting: str) -> StudyError:
    advice = f"Split the study or lower its alpha_levels, or have {setting} raised on the server."
    return StudyError([Problem(code, "run", f"The analysis was stopped at its limit of {limit}. {advice}")])


class _Child:
    def __init__(self) -> None:
        paths = [str(Path(__file__).resolve().parents[2]), os.environ.get("PYTHONPATH", "")]
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "studies.runs.child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, paths))},
            # Ctrl-C is for the worker, which then hands the run back instead of seeing a crash.
            start_new_session=True,
        )
        self.is_ready = False
        self.pid = self.process.pid
        self.replies: queue.Queue[str] = queue.Queue()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        assert self.process.stdout
        with self.process.stdout as lines:
            for line in lines:
                if line.endswith(b"\n"):
                    self.replies.put(line.decode().rstrip())
        self.replies.put(f"crashed {json.dumps(f'The computing process ended with status {self.process.wait()}.')}")

    def send(self, study_file: str) -> None:
        assert self.process.stdin
        # If the child is dead, its last reply says so.
        with suppress(OSError):
            self.process.stdin.write(study_file.encode() + b"\n")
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
    def __init__(self) -> None:
        self._child: _Child | None = None
        self._in_use = threading.Lock()
        self._stopping = threading.Event()

    def start(self) -> _Child:
        if self._child is None or self._child.process.poll() is not None:
            self._child = _Child()
        return self._child

    def stop(self) -> None:
        """End the child, once the run in progress has been handed back."""
        self._stopping.set()
        if self._in_use.acquire(timeout=10):
            self._in_use.release()
        if self._child:
            self._child.kill()

    @contextmanager
    def reserved(self) -> Iterator[bool]:
        """Held for a whole attempt. False once the worker is stopping."""
        with self._in_use:
            yield not self._stopping.is_set()

    def analyse(self, study_file: str, limits: Limits, still_wanted: Callable[[], bool]) -> list[str]:
        """The results, the pooled file and its results, each as JSON.

        Raises StudyError for what the lead can mend, Abandoned, or RuntimeError.
        """
        child = self.start()
        child.send(study_file)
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
            raise _over_limit("memory-limit", f"{limits.megabytes:,} MB of memory", "ELICITREE_RUN_MEGABYTES")
        if kind == "crashed":
            raise RuntimeError(json.loads(payload))
        return payload.split("\t")

    def _await_reply(self, child: _Child, limits: Limits, still_wanted: Callable[[], bool]) -> tuple[str, str]:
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
                if not still_wanted():
                    raise Abandoned
            if child.is_ready and now - began > limits.seconds:
                raise _over_limit("time-limit", f"{limits.seconds:g} seconds", "ELICITREE_RUN_SECONDS")
            if child.is_ready and child.megabytes > limits.megabytes:
                return "out-of-memory", ""


COMPUTER = Computer()

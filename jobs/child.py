"""Calling a function in a child process, so that a time limit, a memory limit and Cancel really stop it.

The function must be importable by its name. Its arguments and what it returns or refuses with are pickled. A child is
kept between calls, because loading the compiled kernels takes longer than a usual analysis. Nothing here needs Django.
"""

import gc
import os
import pickle
import pkgutil
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, Literal, TypeVar, TypeVarTuple

import psutil

from engine.runtime import collect_rarely
from engine.study.problems import StudyError

_Arguments = TypeVarTuple("_Arguments")
_Value = TypeVar("_Value")

_WATCH_SECONDS = 0.05
_ASK_SECONDS = 1
# A request that shares a core with the child gets three quarters of it, and a busy server still finishes its runs.
_NICENESS = 5
# A reply can be megabytes, so each read takes all that a pipe holds.
_PIPE_BYTES = 2**16
# NumPy often hands the interpreter's lock over, and a call must not wait the usual 5 ms each time to get it back.
_SWITCH_SECONDS = 0.0001
_STARTING = "Starting the engine"


@dataclass(frozen=True)
class Limits:
    seconds: float
    megabytes: int


class OverLimit(Exception):
    """The call was stopped at a limit. The caller words that for its users."""

    def __init__(self, code: Literal["time-limit", "memory-limit"], limits: Limits, stage: str) -> None:
        self.code, self.stage = code, stage
        if code == "time-limit":
            self.limit, self.setting = f"{limits.seconds:g} seconds", "ELICITREE_RUN_SECONDS"
        else:
            self.limit, self.setting = f"{limits.megabytes:,} MB of memory", "ELICITREE_RUN_MEGABYTES"
        super().__init__(self.limit)


class Abandoned(Exception):
    """The call was stopped, because its value is no longer wanted or this process is ending."""


class Child:
    """A process that answers one call at a time. It is started when it is needed, and ends with its parent."""

    def __init__(self, warm_up: str, *, in_background: bool = False, kept_megabytes: int = 600) -> None:
        """`warm_up` names a module to import, or a `module:function` to call. No limit applies to that.

        With `in_background`, calls are answered while that function runs. Their time counts from its end.
        Python rarely gives memory back, so a process that a call leaves above `kept_megabytes` is replaced.
        """
        self._warm_up, self._in_background, self._kept_megabytes = warm_up, in_background, kept_megabytes
        self._process: _Process | None = None
        self._in_use = threading.Lock()
        self.is_stopping = False

    def start(self) -> "_Process":
        """Start the process unless it is running, and do not wait for it to warm up."""
        if self._process is None or self._process.popen.poll() is not None:
            self._process = _Process(self._warm_up, self._in_background)
        return self._process

    def stop(self) -> None:
        """End the process for good, once whoever has reserved it has handed its work back."""
        self.is_stopping = True
        if self._in_use.acquire(timeout=10):
            self._in_use.release()
        if self._process:
            self._process.kill()

    @contextmanager
    def reserved(self) -> Iterator[bool]:
        """Keep other threads and `stop` waiting, and yield whether the child still takes calls."""
        with self._in_use:
            yield not self.is_stopping

    def call(
        self,
        function: Callable[[*_Arguments], _Value],
        *arguments: *_Arguments,
        limits: Limits,
        still_wanted: Callable[[str], bool] = lambda stage: True,
    ) -> _Value:
        """Return `function(*arguments)`. `still_wanted` is asked once a second, and told the last `report_stage`.

        Raises the function's StudyError, OverLimit, Abandoned, or for a crash RuntimeError with the traceback.
        """
        process, outcome = self.start(), ""
        try:
            process.send(pickle.dumps((function, arguments)))
            outcome, payload = self._await_reply(process, limits, still_wanted)
        finally:
            if outcome not in ("returned", "refused") or process.megabytes > self._kept_megabytes:
                process.kill()
                if not self.is_stopping:
                    self.start()
        if outcome == "refused":
            raise pickle.loads(payload)
        if outcome == "out-of-memory":
            raise OverLimit("memory-limit", limits, process.stage)
        if outcome == "crashed":
            raise RuntimeError(payload)
        value: _Value = pickle.loads(payload)
        return value

    def _await_reply(self, process: "_Process", limits: Limits, still_wanted: Callable[[str], bool]) -> tuple[str, Any]:
        began = asked = time.monotonic()
        while True:
            with suppress(queue.Empty):
                outcome, payload = process.replies.get(timeout=_WATCH_SECONDS)
                if outcome == "ready":
                    # On Windows, the process that was started only launches the one that computes.
                    process.pid, process.is_ready = payload, True
                elif outcome == "warm":
                    process.is_warm, began = True, time.monotonic()
                else:
                    return outcome, payload
            now = time.monotonic()
            if self.is_stopping:
                raise Abandoned
            if now - asked > _ASK_SECONDS:
                asked = now
                if not still_wanted(process.stage):
                    raise Abandoned
            if process.is_warm and now - began > limits.seconds:
                raise OverLimit("time-limit", limits, process.stage)
            if process.is_ready and process.megabytes > limits.megabytes:
                raise OverLimit("memory-limit", limits, process.stage)


class Pool:
    """A few children for any thread to call. A call waits while all of them are busy."""

    def __init__(self, warm_up: str, *, size: int, kept_megabytes: int) -> None:
        # Last in, first out, so that a second process starts only when two calls overlap.
        self._idle: queue.LifoQueue[Child] = queue.LifoQueue()
        for _ in range(size):
            self._idle.put(Child(warm_up, kept_megabytes=kept_megabytes))

    def call(self, function: Callable[[*_Arguments], _Value], *arguments: *_Arguments, limits: Limits) -> _Value:
        """Do as `Child.call` does, in the next child that is free."""
        child = self._idle.get()
        try:
            return child.call(function, *arguments, limits=limits)
        finally:
            self._idle.put(child)


class _Process:
    """The parent's end of the pipes to one process."""

    def __init__(self, warm_up: str, in_background: bool) -> None:
        paths = [str(Path(__file__).resolve().parents[1]), os.environ.get("PYTHONPATH", "")]
        self.popen = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from jobs.child import serve; serve({in_background})", warm_up],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=_PIPE_BYTES,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, paths))},
            # Ctrl-C is for the worker, which then hands the work back instead of seeing a crash.
            start_new_session=True,
        )
        self.pid, self.is_ready, self.is_warm, self.stage = self.popen.pid, False, False, _STARTING
        _lower_priority(self.pid)
        self.replies: queue.Queue[tuple[str, Any]] = queue.Queue()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        assert self.popen.stdout
        for message in _messages(self.popen.stdout):
            # Only the latest stage matters, however many pass between two looks.
            if message[0] == "stage":
                self.stage = message[1]
            else:
                self.replies.put(message)
            del message  # A reply can be large, and the next may be days away.
        self.replies.put(("crashed", f"The computing process ended with status {self.popen.wait()}."))

    def send(self, request: bytes) -> None:
        assert self.popen.stdin
        self.stage = _STARTING
        # If the process is dead, its last reply says so.
        with suppress(OSError):
            pickle.dump(request, self.popen.stdin)
            self.popen.stdin.flush()

    @property
    def megabytes(self) -> float:
        try:
            return psutil.Process(self.pid).memory_info().rss / 2**20
        except psutil.Error:
            return 0

    def kill(self) -> None:
        assert self.popen.stdin
        self.popen.kill()
        self.popen.wait()
        with suppress(OSError):
            self.popen.stdin.close()


def _lower_priority(pid: int) -> None:
    """Let pages go ahead of a child that uses every core. Its threads inherit this, so it is done at once."""
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        if sys.platform == "win32":
            process.nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
        else:
            process.nice(process.nice() + _NICENESS)
    # Where Linux shares time between sessions first, the child's own session needs lowering too.
    with suppress(OSError):
        Path(f"/proc/{pid}/autogroup").write_text(str(_NICENESS))


def _messages(pipe: IO[bytes]) -> Iterator[Any]:
    """Yield what the other process sends until it is gone, which may be in the middle of a message."""
    with pipe, suppress(EOFError, pickle.UnpicklingError):
        while True:
            yield pickle.load(pipe)


# All that follows runs in the child.

_replies: IO[bytes] | None = None
# The engine's threads may each report a stage.
_replying = threading.Lock()


def report_stage(stage: str) -> None:
    """Tell the caller what the function is doing. Outside a child, do nothing."""
    _reply("stage", stage)


def serve(in_background: bool) -> None:
    """Warm up, and then answer calls until the parent is gone."""
    global _replies
    # A service manager signals the whole group. The worker must hand the work back, and not see a crash.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.SIG_IGN)
    # Whatever a library prints goes to the log, and not among the replies.
    _replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    collect_rarely()
    warm_up = pkgutil.resolve_name(sys.argv[1])
    requests: queue.Queue[bytes] = queue.Queue()
    threading.Thread(target=_read_requests, args=[requests], daemon=True).start()
    answering = threading.Lock()
    if in_background:
        gc.freeze()
        threading.Thread(target=_warm_up, args=[warm_up, answering], daemon=True).start()
    else:
        _warm_up(warm_up, answering)
    _reply("ready", os.getpid())
    while True:
        request = requests.get()
        with answering:
            _reply(*_answer(request))
        del request  # It can be large, and the next may be days away.
        # While the parent stores the reply, so that one call's garbage does not count against the next.
        gc.collect()


def _warm_up(warm_up: object, answering: threading.Lock) -> None:
    usual = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_SECONDS)
    try:
        if callable(warm_up):
            warm_up()
    finally:
        sys.setswitchinterval(usual)
        _reply("warm", None)
    # What is loaded by now stays for good, so the collector need never walk it again. A call's objects do not.
    with answering:
        gc.collect()
        gc.freeze()


def _read_requests(requests: queue.Queue[bytes]) -> None:
    for request in _messages(sys.stdin.buffer):
        requests.put(request)
    # The parent is gone, however it went, and nobody awaits what is being computed.
    os._exit(0)


def _answer(request: bytes) -> tuple[str, object]:
    try:
        function, arguments = pickle.loads(request)
        return "returned", pickle.dumps(function(*arguments))
    except StudyError as error:
        return "refused", pickle.dumps(error)
    except MemoryError:
        return "out-of-memory", None
    except Exception:
        return "crashed", traceback.format_exc()


def _reply(outcome: str, payload: object) -> None:
    if _replies:
        with _replying:
            pickle.dump((outcome, payload), _replies)
            _replies.flush()

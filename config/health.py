"""The state of the database, the broker, the workers and the disk, found out within a deadline."""

import secrets
import shutil
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import redis
from django.conf import settings
from django.db import connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.http import require_safe

from jobs.outages import BROKER_OUTAGE

_DEADLINE_SECONDS = 2
# Several sweeps long. Redis holds each worker with the time of its last report, by Redis's own clock.
_SILENT_SECONDS = 45
_WORKERS = "elicitree.workers"
_THIS_WORKER = secrets.token_hex(8)
_reported_here = float("-inf")
_reporting = threading.Lock()
# Less than the largest upload needs.
_LEAST_FREE_BYTES = 20 * 2**20
_FULL_FOR_SECONDS = 60
_found_full = float("-inf")


@contextmanager
def _redis() -> Iterator[redis.Redis]:
    # Kombu's name for a Unix socket, and for the database there.
    url = settings.REDIS_URL.replace("redis+socket://", "unix://").replace("virtual_host=", "db=")
    patience = {"socket_connect_timeout": _DEADLINE_SECONDS, "socket_timeout": _DEADLINE_SECONDS}
    try:
        with redis.Redis.from_url(url, **patience) as broker:
            yield broker
    except redis.RedisError as error:
        BROKER_OUTAGE.begin(error)
        raise
    BROKER_OUTAGE.end()


def _silent_since(broker: redis.Redis) -> int:
    return broker.time()[0] - _SILENT_SECONDS


def report_alive() -> None:
    global _reported_here
    _reported_here = time.monotonic()
    if settings.REDIS_URL:
        with _reporting, _redis() as broker:
            oldest = _silent_since(broker)
            broker.zadd(_WORKERS, {_THIS_WORKER: oldest + _SILENT_SECONDS})
            broker.zremrangebyscore(_WORKERS, "-inf", oldest)


def report_gone() -> None:
    """Take this worker off the list as it exits. The lock is kept, so that no report follows this one."""
    if settings.REDIS_URL and _reporting.acquire(timeout=_DEADLINE_SECONDS):
        with suppress(redis.RedisError), _redis() as broker:
            broker.zrem(_WORKERS, _THIS_WORKER)


def _count_workers() -> int:
    if not settings.REDIS_URL:
        return int(time.monotonic() - _reported_here < _SILENT_SECONDS)
    with _redis() as broker:
        return broker.zcount(_WORKERS, _silent_since(broker), "+inf")


def _query() -> int:
    with closing(connection), connection.cursor() as cursor:
        cursor.execute("SELECT 1")
    return 1


def note_full_disk() -> None:
    """Remember a write that found no room. That is all that shows of PostgreSQL's disk, or of a quota."""
    global _found_full
    _found_full = time.monotonic()


def _has_room() -> int:
    folders = [Path(tempfile.gettempdir())]
    if connection.vendor == "sqlite":
        folders.append(Path(connection.settings_dict["NAME"]).resolve().parent)
    is_low = any(shutil.disk_usage(folder).free < _LEAST_FREE_BYTES for folder in folders)
    return not is_low and time.monotonic() - _found_full > _FULL_FOR_SECONDS


class _Probe:
    """Asks in a thread, and only once at a time, so that a server that hangs holds one thread and no more."""

    def __init__(self, ask: Callable[[], int]) -> None:
        self._ask = ask
        self._lock = threading.Lock()
        self._answer: Future[int | None] | None = None

    def begin(self) -> Future[int | None]:
        with self._lock:
            if self._answer is None or self._answer.done():
                self._answer = Future()
                threading.Thread(target=self._settle, args=[self._answer], daemon=True).start()
            return self._answer

    def _settle(self, answer: Future[int | None]) -> None:
        try:
            answer.set_result(self._ask())
        except Exception:
            answer.set_result(None)


_PROBES = _Probe(_query), _Probe(_count_workers), _Probe(_has_room)


def state() -> dict[str, str | int | None]:
    """Probe each part. `status` is only about pages, since work waits in the database for a broker or a worker."""
    answers = [probe.begin() for probe in _PROBES]
    wait(answers, _DEADLINE_SECONDS)
    database, workers, has_room = (answer.result() if answer.done() else None for answer in answers)
    disk = "unknown" if has_room is None else "ok" if has_room else "full"
    return {
        "status": "down" if not database else "degraded" if disk == "full" else "ok",
        "database": "ok" if database else "down",
        "broker": "down" if workers is None else "ok",
        "workers": "unknown" if workers is None else "ok" if workers else "none",
        "workers_alive": workers,
        "disk": disk,
    }


@require_safe
def healthz(request: HttpRequest) -> HttpResponse:
    found = state()
    return JsonResponse(found, status=503 if found["status"] == "down" else 200)

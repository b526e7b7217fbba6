"""A throw-away installation of real processes on loopback, and a browser's connection to it."""

import http.client
import json
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, redirect_stderr
from dataclasses import dataclass
from io import StringIO
from pathlib import Path
from typing import Any
from urllib.parse import urlencode, urlsplit

import psutil

from tests import processes, servers

DATABASES = {"postgresql": "PostgreSQL and Redis", "sqlite": "SQLite"}
# Django takes any token that the cookie and the form agree on.
_CSRF_TOKEN = "benchmark".ljust(32, "0")
_CALL = """
import json, sys
from elicitree import application
application.set_up(migrate=False)
from benchmarks import stored
print(json.dumps(getattr(stored, sys.argv[1])(*json.loads(sys.argv[2]))))
"""


@dataclass
class Installation:
    data: Path
    env: dict[str, Any]
    server: processes.Running
    stack: ExitStack

    def add_worker(self) -> processes.Running:
        worker: processes.Running = self.stack.enter_context(processes.worker(self.data, **self.env))
        return worker

    def call(self, function: str, *arguments: object) -> Any:
        """A function of benchmarks.stored. Django serves one database a process, so it gets a process of its own."""
        program = (sys.executable, "-c", _CALL)
        ended = processes.command(self.data, function, json.dumps(arguments), program=program, **self.env)
        if ended.returncode:
            raise RuntimeError(ended.stderr)
        return json.loads(ended.stdout)


@contextmanager
def installation(database: str) -> Iterator[Installation]:
    """On SQLite, the server is its own worker. On PostgreSQL, there is none until one is added."""
    with ExitStack() as stack:
        logs = stack.enter_context(redirect_stderr(StringIO()))
        data, env = Path(stack.enter_context(tempfile.TemporaryDirectory())), {}
        try:
            if database == "postgresql":
                env["DATABASE_URL"] = stack.enter_context(servers.postgresql())
                env["REDIS_URL"] = stack.enter_context(servers.redis_server())
            yield Installation(data, env, stack.enter_context(processes.serve(data, **env)), stack)
        finally:
            stack.close()
            if "Traceback" in logs.getvalue():
                print(logs.getvalue(), file=sys.__stderr__)


def processor_seconds(running: processes.Running, *, with_children: bool = False) -> float:
    process = psutil.Process(running.process.pid)
    return sum(sum(one.cpu_times()[:2]) for one in [process, *(process.children() if with_children else ())])


class Refused(Exception):
    """The reply was not the one that a user would hope for."""


class Browser:
    """Keeps its connection open between requests, as a real one does, and never tries twice."""

    def __init__(self, installed: Installation, cookie: str) -> None:
        self._connection = http.client.HTTPConnection(urlsplit(installed.server.url).netloc, timeout=15)
        self._cookie = f"{cookie}; csrftoken={_CSRF_TOKEN}"

    def get(self, path: str) -> str:
        return self._request("GET", path, None, 200)

    def post(self, path: str, fields: Mapping[str, object], status: int = 200) -> str:
        return self._request("POST", path, urlencode({"csrfmiddlewaretoken": _CSRF_TOKEN, **fields}).encode(), status)

    def _request(self, method: str, path: str, body: bytes | None, status: int) -> str:
        headers = {"Cookie": self._cookie} | ({"Content-Type": "application/x-www-form-urlencoded"} if body else {})
        try:
            self._connection.request(method, path, body, headers)
            reply = self._connection.getresponse()
            text = reply.read().decode(errors="replace")
        except (OSError, http.client.HTTPException) as error:
            self._connection.close()
            raise Refused(f"{method} {path}: {error!r}") from error
        if reply.status != status:
            raise Refused(f"{method} {path}: status {reply.status}")
        return text

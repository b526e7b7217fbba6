"""The real commands as processes, on free loopback ports, and clients to talk to them.

Keyword arguments in capitals are environment settings: `serve(tmp_path, EMAIL_URL=mail.url)`.
"""

import email
import email.policy
import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from aiosmtpd.controller import Controller

ROOT = Path(__file__).resolve().parent.parent
ELICITREE = (sys.executable, "-P", "-m", "elicitree")
# Only a hang takes this long, even on a busy machine that has yet to compile the engine.
PATIENCE_SECONDS = 180

_NOT_INHERITED = ("ELICITREE_", "DJANGO_", "CELERY_", "EMAIL_", "DATABASE_URL", "REDIS_URL", "SECRET_KEY")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_until(condition, what):
    """The first true value of `condition()`."""
    began = time.monotonic()
    while not (value := condition()):
        waited = time.monotonic() - began
        assert waited < PATIENCE_SECONDS, f"Gave up waiting for {what}."
        # Ever less often, since asking a server takes the cores from what is awaited.
        time.sleep(min(0.05 + waited / 4, 0.4))
    return value


def environment(data, **env):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(_NOT_INHERITED)}
    settings = {name: str(value) for name, value in env.items()}
    return {**inherited, "PYTHONPATH": str(ROOT), "PYTHONUNBUFFERED": "1", "ELICITREE_DATA": str(data), **settings}


@dataclass
class Running:
    process: subprocess.Popen
    log: Path
    url: str = ""
    lead_link: str = ""
    expert_link: str = ""

    @property
    def output(self):
        """Standard output and standard error so far."""
        return self.log.read_text(encoding="utf-8", errors="replace")

    def wait_for_output(self, pattern):
        def found():
            assert self.process.poll() is None, f"The process ended with {self.process.returncode}:\n{self.output}"
            return re.search(pattern, self.output)

        return wait_until(found, f"the output {pattern}")


@contextmanager
def started(data, *arguments, program=ELICITREE, cwd=None, **env):
    """Any command, stopped on leaving. Its output is printed then, which pytest shows if the test fails."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        log = Path(scratch, "output.log")
        with log.open("wb") as output:
            process = subprocess.Popen(
                [*program, *map(str, arguments)],
                cwd=cwd or scratch,
                env=environment(data, **env),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
            )
        running = Running(process, log)
        try:
            yield running
        finally:
            process.terminate()
            try:
                process.wait(30)
            finally:
                process.kill()
                print(running.output, file=sys.stderr)


@contextmanager
def demo(data, port=0, **env):
    with started(data, "demo", "--port", port, **env) as server:
        links = server.wait_for_output(r"Lead: +((http://[^/]+)\S+)\s+Expert: +(\S+)\s")
        server.lead_link, server.url, server.expert_link = links.groups()
        yield server


@contextmanager
def serve(data, port=None, **env):
    port = port or free_port()
    with started(data, "serve", "--port", port, **env) as server:
        server.wait_for_output("Elicitree is at ")
        server.url = f"http://127.0.0.1:{port}"
        yield server


@contextmanager
def worker(data, **env):
    with started(data, "worker", **env) as running:
        running.wait_for_output("The worker is ready")
        yield running


def command(data, *arguments, program=ELICITREE, cwd=None, **env):
    with tempfile.TemporaryDirectory() as scratch:
        return subprocess.run(
            [*program, *map(str, arguments)],
            cwd=cwd or scratch,
            env=environment(data, **env),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=PATIENCE_SECONDS,
        )


class Api:
    """Paths are relative to /api/v1/. A reply is its JSON, a PDF's bytes or text, and a refusal fails the test."""

    def __init__(self, url, token):
        self.url, self.token = url, token
        self._opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def get(self, path):
        return self._request("GET", path)

    def post(self, path, body=None):
        """The body is data to send as JSON, or a study file's bytes."""
        return self._request("POST", path, body)

    def put(self, path, body):
        return self._request("PUT", path, body)

    def wait_for_run(self, run_id, statuses=("done", "failed", "cancelled")):
        def reached():
            run = self.get(f"runs/{run_id}/")
            assert run["status"] in (*statuses, "queued", "running"), f"The run ended otherwise: {run}"
            return run["status"] in statuses and run

        return wait_until(reached, f"the run to be {' or '.join(statuses)}")

    def _request(self, method, path, body=None):
        request = urllib.request.Request(
            f"{self.url}/api/v1/{path}",
            data=body if body is None or isinstance(body, bytes) else json.dumps(body).encode(),
            headers={"Authorization": f"Token {self.token}", "Content-Type": "application/json"},
            method=method,
        )
        try:
            with self._opener.open(request, timeout=PATIENCE_SECONDS) as reply:
                content, kind = reply.read(), reply.headers.get_content_type()
                if kind == "application/pdf":
                    return content
                return json.loads(content) if "json" in kind else content.decode()
        except urllib.error.HTTPError as refusal:
            raise AssertionError(f"{method} {path} gave {refusal.code}: {refusal.read().decode()}") from None


@dataclass
class Mailbox:
    url: str
    messages: list = field(default_factory=list)
    # "refuses" or "hangs up"
    fault: str = ""

    async def handle_DATA(self, server, session, envelope):
        if self.fault == "hangs up":
            server.transport.abort()
        if self.fault:
            return "451 The disk is full"
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    def wait_for_message(self, number=1):
        wait_until(lambda: len(self.messages) >= number, f"mail number {number}")
        return self.messages[number - 1]


@contextmanager
def smtp_server():
    port = free_port()
    mailbox = Mailbox(f"smtp://127.0.0.1:{port}")
    controller = Controller(mailbox, hostname="127.0.0.1", port=port, server_hostname="localhost", ready_timeout=30)
    controller.start()
    try:
        yield mailbox
    finally:
        controller.stop()

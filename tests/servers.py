"""A throw-away PostgreSQL and Redis on free loopback ports.

`python -m tests.servers COMMAND...` runs the command with DATABASE_URL and REDIS_URL set to them.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psycopg
import redis

from tests.processes import free_port, wait_until

# PostgreSQL refuses to run as root.
_DATABASE_USER = "nobody" if hasattr(os, "geteuid") and os.geteuid() == 0 else None


def _postgresql_folder():
    on_path = [Path(found).resolve()] if (found := shutil.which("initdb")) else []
    # Debian keeps the server's programs off the path.
    programs = on_path or sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    return programs[-1].parent if programs else None


def what_is_missing():
    """The reason why these servers cannot be started here, or an empty string."""
    programs = {"PostgreSQL's initdb": _postgresql_folder(), "redis-server": shutil.which("redis-server")}
    missing = [name for name, found in programs.items() if not found]
    return f"needs {' and '.join(missing)}" if missing else ""


class Server:
    def __init__(self, url, arguments, folder, connect, *, crash_signal, user=None):
        self.url, self._arguments, self._folder, self._connect = url, arguments, folder, connect
        self._crash_signal, self._user = crash_signal, user

    def __enter__(self):
        log = Path(self._folder, "server.log")
        with log.open("wb") as output:
            self._process = subprocess.Popen(
                self._arguments, cwd=self._folder, user=self._user, stdout=output, stderr=subprocess.STDOUT
            )

        def answers():
            assert self._process.poll() is None, f"{self._arguments[0]} ended:\n{log.read_text()}"
            try:
                self._connect()
            except (psycopg.OperationalError, redis.ConnectionError):
                return False
            return True

        try:
            wait_until(answers, self._arguments[0])
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        # After SIGTERM, PostgreSQL would wait for its clients to leave.
        self._process.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
        self._process.wait()

    @contextmanager
    def crashed(self):
        """Ends the server without a word to its clients or its disk, and starts it again on leaving."""
        self._process.send_signal(getattr(signal, self._crash_signal))
        self._process.wait()
        try:
            yield
        finally:
            self.__enter__()


@contextmanager
def running_postgresql():
    programs, port = _postgresql_folder(), free_port()
    url = f"postgres://elicitree@127.0.0.1:{port}/postgres"
    with tempfile.TemporaryDirectory(prefix="elicitree-postgresql-") as folder:
        if _DATABASE_USER:
            shutil.chown(folder, _DATABASE_USER)
        options = ["--username=elicitree", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync"]
        initdb = [programs / "initdb", "data", *options]
        subprocess.run(initdb, cwd=folder, user=_DATABASE_USER, stdout=subprocess.DEVNULL, check=True)
        arguments = [programs / "postgres", "-D", "data", "-F", "-h", "127.0.0.1", "-p", str(port), "-k", ""]
        # SIGKILL would leave its other processes behind.
        with Server(
            url, arguments, folder, lambda: psycopg.connect(url).close(), crash_signal="SIGQUIT", user=_DATABASE_USER
        ) as server:
            yield server


@contextmanager
def running_redis(port=None, *options):
    port = port or free_port()
    url = f"redis://127.0.0.1:{port}/0"
    arguments = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", "", *map(str, options)]
    with (
        tempfile.TemporaryDirectory(prefix="elicitree-redis-") as folder,
        redis.Redis.from_url(url) as client,
        Server(url, arguments, folder, client.ping, crash_signal="SIGKILL") as server,
    ):
        yield server


@contextmanager
def postgresql():
    """Yields a DATABASE_URL."""
    with running_postgresql() as server:
        yield server.url


@contextmanager
def redis_server(port=None):
    """Yields a REDIS_URL."""
    with running_redis(port) as server:
        yield server.url


def main(arguments):
    if not arguments:
        return "Usage: python -m tests.servers COMMAND..."
    if missing := what_is_missing():
        return f"tests.servers {missing}."
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    with postgresql() as database_url, redis_server() as redis_url:
        return subprocess.call(arguments, env={**os.environ, "DATABASE_URL": database_url, "REDIS_URL": redis_url})


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

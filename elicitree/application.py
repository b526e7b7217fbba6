"""Bringing up Django and the server for the commands that need them."""

import os
import signal
import socket
import sqlite3
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager

import django
import waitress
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor

from config.data_folder import data_folder, remember_address
from elicitree.dispatching import Dispatcher
from engine.study.limits import FILE_BYTES

_EVERY_ADDRESS = ("0.0.0.0", "::")
_MIGRATION_LOCK = 0xE11C17


@contextmanager
def plain_errors() -> Iterator[None]:
    try:
        yield
    except (DatabaseError, sqlite3.Error) as error:
        sys.exit(f"elicitree: the database cannot be used. Check DATABASE_URL, and that it is running.\n{error}")
    except OSError as error:
        sys.exit(f"elicitree: the data folder cannot be used. Check ELICITREE_DATA.\n{error}")
    except (ImproperlyConfigured, ValueError) as error:
        sys.exit(f"elicitree: a setting cannot be used: {error}")


@contextmanager
def _migration_lock() -> Iterator[None]:
    """Commands that start together migrate in turn. Both kinds of lock end with their connection."""
    if connection.vendor == "postgresql":
        with closing(connection), connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
            yield
    else:
        with closing(sqlite3.connect(data_folder() / "migration.lock", timeout=3600)) as lock:
            lock.execute("BEGIN EXCLUSIVE")
            yield


def set_up(*, migrate: bool) -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    with plain_errors():
        django.setup()
        if migrate:
            with _migration_lock():
                call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
        else:
            with closing(connection):
                connection.ensure_connection()


def wait_for_migrations() -> None:
    if _is_migrated():
        return
    print("elicitree: the database is not migrated. `elicitree serve` does that. Waiting for it.", file=sys.stderr)
    while not _is_migrated():
        time.sleep(1)


def _is_migrated() -> bool:
    with plain_errors(), closing(connection):
        executor = MigrationExecutor(connection)
        return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def listen(host: str, *ports: int) -> socket.socket:
    """Take the first of these ports that is free. This comes before `set_up`, whose links need the address."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in ports:
        try:
            listener = socket.create_server((host, port), family=family, backlog=1024)
            break
        except OSError as error:
            reason = os.strerror(error.errno) if error.errno and error.errno > 0 else error
    else:
        sys.exit(f"elicitree: cannot listen on {host}, port {ports[-1]}: {reason}. Choose another with --port.")
    if host in _EVERY_ADDRESS and not os.environ.get("ELICITREE_URL"):
        print("elicitree: other machines are refused until ELICITREE_URL gives the address they use.", file=sys.stderr)
    name = "127.0.0.1" if host in _EVERY_ADDRESS else f"[{host}]" if ":" in host else host
    with plain_errors():
        remember_address(data_folder(), f"http://{name}:{listener.getsockname()[1]}")
    return listener


def exit_on_terminate() -> None:
    """A plain exit runs the worker's farewell, which hands back the run in progress."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))


def serve(listener: socket.socket, greeting: str) -> None:
    exit_on_terminate()
    from config.wsgi import application

    print(greeting)
    waitress.serve(
        application,
        sockets=[listener],
        _dispatcher=Dispatcher(threads=8),
        # Browsers keep their connections open, and the default of 100 would shut out the rest of a large panel.
        connection_limit=900,
        asyncore_use_poll=True,
        ident="Elicitree",
        # Above the study file's limit, so that most oversized files get the message that names it.
        max_request_body_size=3 * FILE_BYTES,
        # A proxy's headers are read only when the settings say that one is in front.
        clear_untrusted_proxy_headers=not (settings.PROXIES or settings.PUBLIC_URL.startswith("https:")),
    )

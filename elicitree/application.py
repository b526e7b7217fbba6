"""Bringing up Django and the database for the commands that need them."""

import os
import signal
import sqlite3
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor

from config.environment import data_folder
from jobs.outages import disk_is_full

_MIGRATION_LOCK = 0xE11C17


@contextmanager
def plain_errors() -> Iterator[None]:
    """Exit with a sentence, and no traceback, if the disk, the database or a setting is at fault."""
    try:
        yield
    except (DatabaseError, sqlite3.Error, OSError) as error:
        if disk_is_full(error):
            sys.exit(f"elicitree: the disk is full. Make room for the data folder and the database.\n{error}")
        if isinstance(error, OSError):
            sys.exit(f"elicitree: the data folder cannot be used. Check ELICITREE_DATA.\n{error}")
        sys.exit(f"elicitree: the database cannot be used. Check DATABASE_URL, and that it is running.\n{error}")
    except (ImproperlyConfigured, ValueError) as error:
        sys.exit(f"elicitree: a setting cannot be used: {error}")


@contextmanager
def _migration_lock() -> Iterator[None]:
    """Let commands that start together migrate in turn. Both kinds of lock end with their connection."""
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
        with closing(connection):
            connection.ensure_connection()
            if migrate:
                _warn_unless_utf_8()
        if migrate:
            with _migration_lock():
                call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def _warn_unless_utf_8() -> None:
    """Warn of another encoding, and do not refuse it, since what such a database holds must still open."""
    if connection.vendor != "postgresql":
        return
    if (encoding := connection.connection.info.parameter_status("server_encoding")) != "UTF8":
        hint = "Back it up, and restore into a database that was created with ENCODING 'UTF8'."
        print(f"elicitree: the database is in {encoding}, so some text cannot be saved. {hint}", file=sys.stderr)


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


def exit_on_terminate() -> None:
    """Make SIGTERM a plain exit, at which the worker hands back the jobs in progress."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))

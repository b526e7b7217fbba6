"""What SQLite and PostgreSQL do differently: snapshots, locks, triggers and sequences."""

from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from django.db import DEFAULT_DB_ALIAS, OperationalError, connection, connections, transaction
from django.db.backends.sqlite3.base import DatabaseWrapper
from django.db.models import Model

from config.backups.archive import BackupError

_LOCK_TRIES = 120
_LOCK_NOT_AVAILABLE = "55P03"


def _run(statement: str, *parameters: Any) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters or None)
        return cursor.fetchall() if cursor.description else []


@contextmanager
def snapshot() -> Iterator[None]:
    """Let every read see the same moment, while no writer waits."""
    if connection.vendor == "postgresql":
        with transaction.atomic():
            _run("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
        return
    # `atomic` would take the lock for writing.
    _run("BEGIN DEFERRED")
    try:
        yield
    finally:
        _run("ROLLBACK")


@contextmanager
def rewriting(tables: Collection[str]) -> Iterator[None]:
    """Open a transaction without the triggers that guard rows. Writers wait, and readers see the old rows."""
    quoted = connection.ops.quote_name
    with transaction.atomic():
        if connection.vendor == "postgresql":
            _lock(tables)
            found = _run("SELECT tgrelid::regclass::text, tgname FROM pg_trigger WHERE NOT tgisinternal")
            switch = "ALTER TABLE {} {} TRIGGER {}"
            triggers = [
                [switch.format(quoted(table), state, quoted(name)) for state in ("DISABLE", "ENABLE")]
                for table, name in found
                if table in tables
            ]
        else:
            found = _run("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
            triggers = [[f"DROP TRIGGER {quoted(name)}", definition] for name, definition in found]
        for off, _ in triggers:
            _run(off)
        yield
        connection.check_constraints()
        for _, on in triggers:
            _run(on)


def _lock(tables: Collection[str]) -> None:
    """Lock the tables in short tries, before PostgreSQL would end a user's transaction for a deadlock."""
    names = ", ".join(map(connection.ops.quote_name, tables))
    for _ in range(_LOCK_TRIES):
        try:
            with transaction.atomic():
                _run("SET LOCAL lock_timeout = '500ms'")
                _run(f"LOCK TABLE {names} IN EXCLUSIVE MODE")
        except OperationalError as error:
            if getattr(error.__cause__, "sqlstate", None) != _LOCK_NOT_AVAILABLE:
                raise
        else:
            _run("SET LOCAL lock_timeout = DEFAULT")
            return
    raise BackupError("the database stayed busy for a minute. Stop the server and the workers, and try again.")


def empty(table: str) -> None:
    # TRUNCATE would stop readers, and show an empty table to a backup that is under way.
    _run(f"DELETE FROM {connection.ops.quote_name(table)}")


def last_id(model: type[Model]) -> int:
    """Find the highest id that the table has ever given, or 0."""
    table, key = model._meta.db_table, model._meta.auto_field
    if key is None:
        return 0
    if connection.vendor == "postgresql":
        found = _run("SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s)::regclass)", table, key.column)
    else:
        found = _run("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", table)
    return found[0][0] or 0


def skip_ids(model: type[Model], up_to: int) -> None:
    """Move a table's next id on, and never back, since PostgreSQL does not undo that if the transaction fails."""
    table, key = model._meta.db_table, model._meta.auto_field
    if key is None:
        return
    highest = max(up_to, model._base_manager.order_by("-pk").values_list("pk", flat=True).first() or 0)
    if highest <= last_id(model):
        return
    if connection.vendor == "postgresql":
        _run("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", table, key.column, highest)
    else:
        _run("DELETE FROM sqlite_sequence WHERE name = %s", table)
        _run("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", table, highest)


@contextmanager
def scratch_database(path: Path) -> Iterator[None]:
    """Replace the default database in this thread, so that a migration which names none touches only this file."""
    real = connections[DEFAULT_DB_ALIAS]
    options = {"init_command": "PRAGMA synchronous=OFF"}
    with closing(DatabaseWrapper(real.settings_dict | {"NAME": path, "OPTIONS": options})) as scratch:
        connections[DEFAULT_DB_ALIAS] = scratch
        try:
            yield
        finally:
            connections[DEFAULT_DB_ALIAS] = real


def described() -> str:
    """Say which database is in use, without its password."""
    given = connection.settings_dict
    if connection.vendor == "sqlite":
        return f"the SQLite database {given['NAME']}"
    address = ":".join(str(part) for part in (given["HOST"], given["PORT"]) if part)
    return f"the PostgreSQL database {given['NAME']} at {address or 'the default address'}"

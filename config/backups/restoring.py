"""Restoring a backup. All checking and migrating is done aside, and then one transaction exchanges the rows."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from zipfile import ZipFile

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import DataError, IntegrityError, connection
from django.db.models import F
from django.utils import timezone

from accounts import audit
from accounts.models import User
from config import sqlite_files
from config.backups import archive, databases, decisions, saving, tables, withdrawing
from config.backups.archive import BackupError, Manifest
from jobs.models import Job

# More than any row has had. A worker that was busy with a row before the restore then no longer holds it.
_ATTEMPTS_SKIPPED = 1000
_OTHER_KEY = (
    "the secret key is not the one that the backup was made with. Unused password links have stopped working, and an "
    "expert who was erased is not recognised in an uploaded file. Set SECRET_KEY to the former key to keep both."
)


def restore(path: Path, *, replace: bool, migrate: Callable[[], object], tell: Callable[[str], object]) -> Manifest:
    """Restore a backup. `migrate` updates the installation's own tables, and `tell` hears what came out otherwise."""
    with archive.opened(path) as (file, manifest):
        if set(manifest.migrations) - tables.known_migrations():
            raise archive.newer_release(manifest.version)
        if tables.applied_migrations() - tables.known_migrations():
            raise BackupError("the database belongs to a newer release. Restore into an empty database or data folder.")
        _refuse_to_lose_data(replace)
        with _up_to_date(file, manifest) as (current_file, current):
            models = _models_for(current)
            migrate()
            with databases.rewriting(models):
                # Again, now that nobody else can write.
                _refuse_to_lose_data(replace)
                replaced = withdrawing.read_installation()
                notes = _exchange_rows(current_file, current, models)
                _release_work(models)
                since = decisions.unknown_here(replaced.decisions)
                notes += withdrawing.withdraw_again(since, replaced)
                detail = {"made_at": manifest.made_at.isoformat(), "version": manifest.version}
                # Handed on, since the next restore may bring back somebody whom this backup does not hold.
                handed_on = [one.as_json() for one in since]
                audit.record(None, decisions.ACTOR, decisions.RESTORED, **detail, decisions=handed_on)
                sqlite_files.empty_log_on_commit()
    if manifest.key_fingerprint != saving.key_fingerprint():
        notes.append(_OTHER_KEY)
    for note in notes:
        tell(note)
    return manifest


def _refuse_to_lose_data(replace: bool) -> None:
    # Every study has an author, so without users there is nothing to lose.
    if not replace and User._meta.db_table in connection.introspection.table_names() and User.objects.exists():
        raise BackupError("this installation has data. Back it up, then add --replace to delete it for the backup's.")


def _models_for(manifest: Manifest) -> tables.Models:
    models = tables.models_at(manifest.migrations) if manifest.migrations else {}
    stated = {name: sorted(table.columns) for name, table in manifest.tables.items()}
    if not models or stated != {name: tables.columns_of(model) for name, model in models.items()}:
        raise BackupError("it is damaged: its tables are not those of its migrations. Use another copy.")
    return models


@contextmanager
def _up_to_date(file: ZipFile, manifest: Manifest) -> Iterator[tuple[ZipFile, Manifest]]:
    """Yield the backup at this release's migrations. An older one is loaded as it was, migrated and saved again."""
    if set(manifest.migrations) == tables.known_migrations():
        yield file, manifest
        return
    models = _models_for(manifest)
    with tempfile.TemporaryDirectory(dir=settings.DATA_FOLDER, prefix="restoring-") as folder:
        with databases.scratch_database(Path(folder, "older.sqlite3")):
            tables.migrate_to(manifest.migrations)
            with databases.rewriting(models):
                _exchange_rows(file, manifest, models)
            tables.migrate_to(tables.known_migrations())
            # SQLite forgets a table's last id when a migration rebuilds it.
            for name, model in tables.models_at(tables.known_migrations()).items():
                if name in manifest.tables:
                    databases.skip_ids(model, manifest.tables[name].last_id)
            saving.save(Path(folder, "migrated"))
        with archive.opened(Path(folder, "migrated")) as migrated:
            yield migrated


def _exchange_rows(file: ZipFile, manifest: Manifest, models: tables.Models) -> list[str]:
    notes = []
    for name in models:
        databases.empty(name)
    for name, table in manifest.tables.items():
        try:
            replaced = tables.insert(models[name], table.columns, archive.read_table(file, name))
        except (DataError, IntegrityError, ValidationError, ValueError, TypeError, OverflowError) as error:
            raise BackupError(f"a row of the table {name} does not fit this database: {error}") from None
        databases.skip_ids(models[name], table.last_id)
        if replaced:
            notes.append(f"{name} had characters that PostgreSQL cannot store, replaced by U+FFFD. Rows: {replaced:,}.")
    return notes


def _release_work(models: tables.Models) -> None:
    """End the leases, so that the next sweep hands out again whatever was queued or running."""
    for model in models.values():
        if {"status", "attempt", "lease_until"} <= set(tables.columns_of(model)):
            model._base_manager.filter(status__in=Job.ACTIVE).update(attempt=F("attempt") + _ATTEMPTS_SKIPPED)
            model._base_manager.filter(status=Job.Status.RUNNING).update(lease_until=timezone.now())

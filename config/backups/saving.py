"""Making a backup. Nothing is migrated, so that a later release can save the data before it changes them."""

from pathlib import Path

from django.utils import timezone
from django.utils.crypto import salted_hmac

from config.backups import archive, databases, tables
from config.backups.archive import BackupError, Manifest
from engine.version import VERSION

# A session's key is stored as it is, and would let whoever reads the backup into the live installation.
# What is kept about posted forms belongs to those sessions.
LEFT_EMPTY = {"django_session", "config_receipt", "config_unsentform"}
_USERS = "accounts_user"
_CHECK_SETTINGS = "Check ELICITREE_DATA and DATABASE_URL."


def key_fingerprint() -> str:
    """Make a mark that tells whether two installations have the same secret key, and not what it is."""
    return salted_hmac("backup", "key fingerprint", algorithm="sha256").hexdigest()[:16]


def save(path: Path) -> Manifest:
    """Write every table, as of one moment, to a backup. Raises BackupError."""
    with archive.created(path) as file, databases.snapshot():
        made_at, migrations, saved = timezone.now(), tables.applied_migrations(), {}
        if not migrations:
            raise BackupError(f"there is no installation to save. {_CHECK_SETTINGS}")
        if migrations - tables.known_migrations():
            raise BackupError("the database belongs to a newer release of Elicitree. Make the backup with that one.")
        for name, model in sorted(tables.models_at(migrations).items()):
            rows = () if name in LEFT_EMPTY else tables.rows_of(model)
            saved[name] = archive.write_table(file, name, tables.columns_of(model), rows, databases.last_id(model))
        # A server that was started once without its settings leaves an empty installation.
        if not saved[_USERS].rows and archive.rows_in(path, _USERS):
            reason = "it is a backup with users, and this installation has none, so it is kept."
            raise BackupError(f"{reason} {_CHECK_SETTINGS}")
        manifest = Manifest(
            version=VERSION,
            made_at=made_at,
            key_fingerprint=key_fingerprint(),
            migrations=sorted(migrations),
            tables=saved,
        )
        archive.write_manifest(file, manifest)
    return manifest

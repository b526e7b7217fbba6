"""Making a backup. Nothing is migrated, so that a later release can save the data before it changes them."""

from pathlib import Path

from django.utils import timezone
from django.utils.crypto import salted_hmac

from config.backups import archive, databases, rows, schema
from config.backups.archive import BackupError, Manifest
from engine.version import VERSION

# A session's key is stored as it is, and would let whoever reads the backup into the live installation.
# What is kept about posted forms belongs to those sessions.
LEFT_EMPTY = {"django_session", "config_receipt", "config_unsentform"}
_USERS = "accounts_user"


def key_fingerprint() -> str:
    """Tells whether two installations have the same secret key, and not what it is."""
    return salted_hmac("backup", "key fingerprint", algorithm="sha256").hexdigest()[:16]


def save(path: Path) -> Manifest:
    with archive.created(path) as file, databases.snapshot():
        made_at, migrations, tables = timezone.now(), schema.applied_migrations(), {}
        if not migrations:
            raise BackupError("there is no installation to save. Check ELICITREE_DATA and DATABASE_URL.")
        if migrations - schema.known_migrations():
            raise BackupError("the database belongs to a newer release of Elicitree. Make the backup with that one.")
        for name, model in sorted(schema.models_at(migrations).items()):
            content = () if name in LEFT_EMPTY else rows.rows_of(model)
            tables[name] = archive.write_table(file, name, rows.columns_of(model), content, databases.last_id(model))
        # A server that was started once without its settings leaves an empty installation.
        if not tables[_USERS].rows and archive.rows_in(path, _USERS):
            hint = "Check ELICITREE_DATA and DATABASE_URL."
            raise BackupError(f"it is a backup with users, and this installation has none, so it is kept. {hint}")
        manifest = Manifest(
            version=VERSION,
            made_at=made_at,
            key_fingerprint=key_fingerprint(),
            migrations=sorted(migrations),
            tables=tables,
        )
        archive.write_manifest(file, manifest)
    return manifest

"""The backup file: a zip archive with a manifest, and a line of JSON for each row of each table."""

import hashlib
import json
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Literal

from pydantic import AwareDatetime, BaseModel, Field, ValidationError

Row = list[Any]

_MANIFEST = "backup.json"
_MANIFEST_BYTES = 2**20
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, OSError)


class BackupError(Exception):
    """Says why a backup cannot be made or restored."""


class Table(BaseModel):
    columns: list[str]
    rows: int
    sha256: str
    # Rows refer to ids of rows that were deleted since, so those ids must not be given again.
    last_id: int = Field(ge=0, lt=2**63)


class Manifest(BaseModel):
    format: Literal[1] = 1
    version: str
    made_at: AwareDatetime
    key_fingerprint: str
    migrations: list[tuple[str, str]]
    tables: dict[str, Table]

    @property
    def summary(self) -> str:
        rows = sum(table.rows for table in self.tables.values())
        return f"the installation as of {self.made_at:%Y-%m-%d %H:%M:%S} UTC ({rows:,} rows)"


@contextmanager
def created(path: Path) -> Iterator[zipfile.ZipFile]:
    """Open a new backup that only its owner may read. It takes its name once all of it is on the disk."""
    path = path.resolve()
    if path.exists() and not _may_be_replaced(path):
        raise BackupError("it exists and is no backup, so it is not overwritten. Choose another name.")
    handle, partial = tempfile.mkstemp(dir=path.parent, prefix=".backup-", suffix=".partial")
    try:
        with os.fdopen(handle, "wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
                yield archive
            file.flush()
            os.fsync(handle)
        Path(partial).replace(path)
    finally:
        Path(partial).unlink(missing_ok=True)
    with suppress(OSError):  # Not every system can sync a folder.
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _may_be_replaced(path: Path) -> bool:
    if not path.is_file():
        return False
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return _MANIFEST in archive.namelist()
    return path.stat().st_size == 0


def rows_in(path: Path, table: str) -> int:
    """Count a table's rows by a backup's manifest, or give 0 where there is none to read."""
    with suppress(BackupError, *_DAMAGE), zipfile.ZipFile(path) as archive:
        return _manifest(_stated(archive)).tables[table].rows
    return 0


def write_table(archive: zipfile.ZipFile, name: str, columns: list[str], rows: Iterable[Row], last_id: int) -> Table:
    digest, count = hashlib.sha256(), 0
    with archive.open(_member(name), "w", force_zip64=True) as member:
        for row in rows:
            line = f"{json.dumps(row, separators=(',', ':'))}\n".encode()
            member.write(line)
            digest.update(line)
            count += 1
    return Table(columns=columns, rows=count, sha256=digest.hexdigest(), last_id=last_id)


def write_manifest(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    archive.writestr(_MANIFEST, manifest.model_dump_json(indent=1))


@contextmanager
def opened(path: Path) -> Iterator[tuple[zipfile.ZipFile, Manifest]]:
    """Open a backup, and check all of its checksums."""
    with path.open("rb") as file:
        try:
            archive = zipfile.ZipFile(file)
            # Python unpacks the other methods without regard to the size that is asked for.
            if any(one.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for one in archive.infolist()):
                raise zipfile.BadZipFile
            stated = _stated(archive)
        except _DAMAGE:
            raise BackupError("it is no backup, or only part of one. Give a file from `elicitree backup`.") from None
        manifest = _manifest(stated)
        for name, table in manifest.tables.items():
            if _measured(archive, name) != (table.rows, table.sha256):
                raise BackupError(f"it is damaged: the table {name} does not match its checksum. Use another copy.")
        yield archive, manifest


def _stated(archive: zipfile.ZipFile) -> Any:
    return json.loads(archive.open(_MANIFEST).read(_MANIFEST_BYTES))


def _manifest(stated: Any) -> Manifest:
    try:
        return Manifest.model_validate(stated)
    except ValidationError as error:
        if any(fault["loc"] == ("format",) for fault in error.errors()):
            raise newer_release(str(stated.get("version"))) from None
        raise BackupError(f"it is damaged: {_MANIFEST} is incomplete. Use another copy.") from None


def newer_release(version: str) -> BackupError:
    return BackupError(f"it was made by a newer release of Elicitree ({version}). Upgrade, then restore it.")


def _measured(archive: zipfile.ZipFile, name: str) -> tuple[int, str] | None:
    """Count and hash a table's lines, unless they cannot be read."""
    digest, count = hashlib.sha256(), 0
    try:
        with archive.open(_member(name)) as member:
            while piece := member.read(2**20):
                digest.update(piece)
                count += piece.count(b"\n")
    except _DAMAGE:
        return None
    return count, digest.hexdigest()


def read_table(archive: zipfile.ZipFile, name: str) -> Iterator[Row]:
    with archive.open(_member(name)) as member:
        yield from map(json.loads, member)


def _member(table: str) -> str:
    return f"tables/{table}.jsonl"

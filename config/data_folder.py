"""The folder that holds SQLite's files and what an installation generates for itself."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

import platformdirs

SQLITE_FILE = "elicitree.sqlite3"


def named_folder() -> Path:
    """Where the data folder is, or would be made."""
    return Path(os.environ.get("ELICITREE_DATA") or platformdirs.user_data_dir("elicitree", appauthor=False))


def data_folder() -> Path:
    folder = named_folder()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder.resolve()


def keep_private(database: Path) -> None:
    """Make a SQLite database readable by its owner alone. SQLite gives the files beside it the same mode."""
    # Where it cannot be made, connecting says why. Opening one that exists would end this process's locks on it.
    with suppress(OSError):
        database.touch(mode=0o600, exist_ok=False)
    for ending in ("", "-wal", "-shm"):
        # Some file systems have no modes, and only a file's owner can change one.
        with suppress(OSError):
            path = Path(f"{database.resolve()}{ending}")
            path.chmod(path.stat().st_mode & 0o700)


def generated_secret_key(folder: Path) -> str:
    path = folder / "secret-key"
    if not path.exists():
        # Written aside and linked into place, so that processes which start together agree on one whole key.
        handle, draft = tempfile.mkstemp(dir=folder)
        with os.fdopen(handle, "w") as file:
            file.write(secrets.token_urlsafe(50))
        try:
            with suppress(FileExistsError):
                os.link(draft, path)
        except OSError:  # a file system without hard links
            Path(draft).replace(path)
        Path(draft).unlink(missing_ok=True)
    return path.read_text().strip()


def remember_address(folder: Path, address: str) -> None:
    """Keep where the server listens, so that `adduser` and the worker can make links without ELICITREE_URL."""
    (folder / "address").write_text(address)


def last_address(folder: Path) -> str:
    path = folder / "address"
    return path.read_text().strip() if path.exists() else "http://127.0.0.1:8000"

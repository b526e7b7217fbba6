"""Where the settings come from: environment variables, and the data folder for what an installation makes itself.

An empty variable is an unset one, and a refusal names the variable. django-environ would guess: it reads `10m` as 10,
and any word that it does not know as false.
"""

import math
import os
import re
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

import platformdirs
from django.core.exceptions import ImproperlyConfigured

SQLITE_FILE = "elicitree.sqlite3"
_Number = TypeVar("_Number", int, float)


def number(name: str, default: _Number, *, above_zero: bool = False, most: float = math.inf) -> _Number:
    """Read a number. It may have a fraction only if the default is a float."""
    if not (typed := os.environ.get(name)):
        return default
    kind, pattern = ("a whole number", r"\d+") if isinstance(default, int) else ("a number", r"\d+(\.\d+)?")
    if re.fullmatch(pattern, typed) and float(typed) <= most and (float(typed) > 0 or not above_zero):
        return type(default)(typed)
    bounds = (" above 0" if above_zero else "") + (f" and at most {most:g}" if most < math.inf else "")
    raise ImproperlyConfigured(f"{name} is {typed!r}. Give {kind}{bounds}, without a unit.")


def switch(name: str, default: bool) -> bool:
    typed = os.environ.get(name) or str(default)
    if typed.lower() in ("true", "yes", "on", "1"):
        return True
    if typed.lower() in ("false", "no", "off", "0"):
        return False
    raise ImproperlyConfigured(f"{name} is {typed!r}. Give true, yes, on or 1, or else false, no, off or 0.")


def url(name: str, *beginnings: str) -> str:
    """Read a server's address, which must name its kind. A refusal never shows it, for its password."""
    typed = os.environ.get(name, "")
    if typed and not typed.startswith(beginnings):
        raise ImproperlyConfigured(f"{name} must begin with {beginnings[0]}.")
    return typed


@contextmanager
def parsing_url(name: str, example: str) -> Iterator[None]:
    """Reword a parser's refusal, which names no variable and may quote part of a password."""
    try:
        yield
    except (ValueError, ImproperlyConfigured):
        hint = "In a password, write / as %2F, # as %23 and ? as %3F."
        raise ImproperlyConfigured(f"{name} cannot be read. Give one like {example}. {hint}") from None


def named_folder() -> Path:
    """Find where the data folder is, without making it."""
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
    """Read the installation's own key, and make it the first time."""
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

"""What SQLite leaves on the disk. On PostgreSQL these tests use a SQLite database of their own."""

import sqlite3
import stat
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from django.db import connection

from config import worker
from config.backups import databases, tables
from elicitation import own_data, seats
from studies.library import lifecycle
from tests.config import test_settings

read = test_settings.read
NAME = "Namelefttodisk"


def is_on_the_disk(database):
    # Closing a file would end this process's locks on it, so another process reads.
    files = [str(path) for path in database.parent.glob(f"{database.name}*")]
    script = "import sys; print(any(sys.argv[1].encode() in open(path, 'rb').read() for path in sys.argv[2:]))"
    return subprocess.check_output([sys.executable, "-c", script, NAME, *files], text=True).strip() == "True"


@pytest.fixture
def database(transactional_db, tmp_path):
    if connection.vendor == "sqlite":
        # The log of earlier tests was emptied, and its ids may be given again.
        connection.cursor().execute("PRAGMA user_version=0")
        yield Path(connection.settings_dict["NAME"])
        return
    with databases.scratch_database(tmp_path / "own.sqlite3"):
        tables.migrate_to(tables.known_migrations())
        connection.cursor().execute("PRAGMA journal_mode=WAL").execute("PRAGMA secure_delete=ON")
        yield tmp_path / "own.sqlite3"


@pytest.mark.parametrize("exists", [False, True])
@pytest.mark.parametrize("is_named", [False, True])
def test_only_its_owner_can_read_the_database_in_a_folder_that_others_can(read, tmp_path, exists, is_named):
    tmp_path.chmod(0o755)
    path = tmp_path / ("named.db" if is_named else "elicitree.sqlite3")
    with closing(sqlite3.connect(path if exists else ":memory:")) as earlier:
        earlier.executescript("PRAGMA journal_mode=WAL; CREATE TABLE earlier (a)")
        for file in tmp_path.iterdir():
            file.chmod(0o644)
        found = read(ELICITREE_DATA=str(tmp_path), DATABASE_URL=f"sqlite:///{path}" if is_named else "")
        with closing(sqlite3.connect(path)) as later:
            later.executescript(f"{found['DATABASES']['default']['OPTIONS']['init_command']}; CREATE TABLE later (a)")
            assert [stat.S_IMODE(file.stat().st_mode) for file in tmp_path.glob(f"{path.name}*")] == [0o600] * 3


def test_an_erased_name_is_in_none_of_the_files(database, study, lead):
    def named():
        seat = seats.add_seat(study.pk, lead, name=NAME)
        assert is_on_the_disk(database)
        return seat

    own_data.erase(named(), lead)
    assert not is_on_the_disk(database)

    # A reader, such as a backup, keeps the log from being emptied, and must hold up no erasure.
    seat = named()
    with closing(sqlite3.connect(database)) as reader:
        reader.execute("BEGIN").execute("SELECT * FROM elicitation_seat").fetchall()
        own_data.erase(seat, lead)
        assert is_on_the_disk(database)
    worker.sweep()
    assert not is_on_the_disk(database)

    # As an earlier release leaves it, where SQLite was built not to overwrite what it deletes.
    seat = named()
    seats.update_seat(seat, lead, description=NAME * 5000)
    connection.cursor().execute("PRAGMA secure_delete=OFF")
    own_data.erase(seat, lead)
    connection.cursor().execute("PRAGMA secure_delete=ON").execute("PRAGMA user_version=0")
    assert is_on_the_disk(database)
    worker.sweep(at_start=True)
    assert not is_on_the_disk(database)

    named()
    lifecycle.delete(study, lead)
    worker.sweep()
    assert not is_on_the_disk(database)

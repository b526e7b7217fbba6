import json
import zipfile

from tests.backups.test_restoring import KEPT
from tests.processes import Api, command, serve


def succeeds(*arguments, **env):
    done = command(*arguments, **env)
    assert done.returncode == 0, done.stderr
    return done.stdout


def hashes_in(path):
    with zipfile.ZipFile(path) as file:
        columns = json.loads(file.read("backup.json"))["tables"]["studies_run"]["columns"]
        runs = [dict(zip(columns, json.loads(line), strict=True)) for line in file.open("tables/studies_run.jsonl")]
    return {run["id"]: (run["sha256"], run["pooled_sha256"]) for run in runs if run["status"] == "done"}


def rows_in(path):
    """With JSON read, since PostgreSQL spells it in its own way. Runs and the log move on while a server runs."""
    moving = ("studies_run", "accounts_auditentry", "accounts_apitoken", "accounts_counter")

    def read(value):
        return json.loads(value) if isinstance(value, str) and value.startswith(("{", "[")) else value

    with zipfile.ZipFile(path) as file:
        tables = set(json.loads(file.read("backup.json"))["tables"]) - set(moving)
        return {name: [[*map(read, json.loads(line))] for line in file.open(f"tables/{name}.jsonl")] for name in tables}


def test_an_installation_moves_to_a_running_server_on_postgresql_and_back(data, services, tmp_path):
    expected = json.loads(KEPT[-1].with_suffix(".json").read_text())
    assert str(data / "elicitree.sqlite3") in succeeds(data, "restore", KEPT[-1])
    assert str(data / "elicitree.sqlite3") in succeeds(data, "backup", tmp_path / "sqlite.zip")

    with serve(data, **services) as server:
        assert "into the PostgreSQL database" in succeeds(data, "restore", tmp_path / "sqlite.zip", **services)
        assert Api(server.url, expected["token"]).get(f"runs/{expected['run']}/results/") == expected["results"]
        succeeds(data, "backup", tmp_path / "postgresql.zip", **services)

    assert rows_in(tmp_path / "postgresql.zip") == rows_in(tmp_path / "sqlite.zip")
    hashes = hashes_in(tmp_path / "sqlite.zip")
    assert hashes[expected["run"]][0] == expected["study_file"]
    assert hashes.items() <= hashes_in(tmp_path / "postgresql.zip").items()
    succeeds(data, "restore", tmp_path / "postgresql.zip", "--replace")


def test_a_backup_of_nothing_makes_no_installation(data, tmp_path):
    done = command(data, "backup", tmp_path / "backup.zip")
    assert done.returncode == 2 and str(data / "elicitree.sqlite3") in done.stderr
    assert not data.exists()

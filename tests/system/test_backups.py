import json
import zipfile

from tests.backups.test_restoring import KEPT
from tests.processes import Api, command, serve


def succeeds(*arguments, **env):
    done = command(*arguments, **env)
    assert done.returncode == 0, done.stderr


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
    succeeds(data, "restore", KEPT[-1])
    succeeds(data, "backup", tmp_path / "sqlite.zip")

    with serve(data, **services) as server:
        succeeds(data, "restore", tmp_path / "sqlite.zip", **services)
        assert Api(server.url, expected["token"]).get(f"runs/{expected['run']}/results/") == expected["results"]
        succeeds(data, "backup", tmp_path / "postgresql.zip", **services)

    assert rows_in(tmp_path / "postgresql.zip") == rows_in(tmp_path / "sqlite.zip")
    succeeds(data, "restore", tmp_path / "postgresql.zip", "--replace")

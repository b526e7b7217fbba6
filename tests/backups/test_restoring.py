"""These run on whichever database the tests use. tests/system/test_backups.py moves between the two."""

import hashlib
import json
import stat
import zipfile
from pathlib import Path

import pytest
from django.contrib.sessions.models import Session
from django.db import DatabaseError, connection, transaction
from django.db.migrations.recorder import MigrationRecorder
from django.test import Client

from accounts.models import AuditEntry, User
from accounts.users import add_user
from config.backups import databases, tables
from config.backups.archive import BackupError
from config.backups.restoring import restore
from config.backups.saving import save
from studies import queueing
from studies.changes_since import changes_since
from studies.models import Run
from studies.queueing import RUNS
from studies.review.signing import sign_offs_of
from tests.accounts.steps import at_once
from tests.people import browser_of, url

KEPT = sorted(Path(__file__).with_name("kept").glob("*.zip"))


def restored(path, replace=True):
    notes = []
    restore(path, replace=replace, migrate=lambda: None, tell=notes.append)
    return notes


def members(path):
    with zipfile.ZipFile(path) as file:
        return {name: file.read(name) for name in file.namelist()}


def changed(path, table="accounts_user", change=lambda content: content, *, checksum=True, **stated):
    """A copy of a backup with one table's lines or some of the manifest changed."""
    files = members(path)
    manifest = json.loads(files["backup.json"]) | stated
    content = files[f"tables/{table}.jsonl"] = change(files[f"tables/{table}.jsonl"])
    if checksum:
        manifest["tables"][table] |= {"sha256": hashlib.sha256(content).hexdigest(), "rows": content.count(b"\n")}
    with zipfile.ZipFile(path.with_name("changed.zip"), "w") as file:
        for name, content in (files | {"backup.json": json.dumps(manifest)}).items():
            file.writestr(name, content)
    return path.with_name("changed.zip")


def assert_that_the_log_is_guarded():
    with pytest.raises(DatabaseError, match="never changed"), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("UPDATE accounts_auditentry SET actor = 'nobody'")


@pytest.fixture
def backup(study, tmp_path):
    save(tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


@pytest.mark.parametrize("path", KEPT, ids=lambda path: path.stem)
def test_a_kept_backup_gives_the_same_results_hashes_sign_offs_and_reports(transactional_db, path):
    expected = json.loads(path.with_suffix(".json").read_text())
    [note] = restored(path, replace=False)

    assert "secret key" in note
    script, run = Client(headers={"Authorization": f"Token {expected['token']}"}), Run.objects.get(pk=expected["run"])
    assert script.get(url("api:results", run)).json() == expected["results"]
    assert hashlib.sha256(run.study_file.encode()).hexdigest() == run.sha256 == expected["study_file"]
    [sign_off] = sign_offs_of(run)
    assert (sign_off.sha256, changes_since(sign_off)) == (expected["sign_off"], [])
    for name, checksum in expected["files"].items():
        assert hashlib.sha256(script.get(f"/api/v1/runs/{run.pk}/{name}").content).hexdigest() == checksum
    lead = User.objects.get(email="lead@example.org")
    frozen, kept = json.loads(queueing.start(run.study, lead).study_file), json.loads(run.study_file)
    assert frozen == kept | {"method": {"proof_tests": "together", "judge_by": "worse"} | kept["method"]}
    assert "泄漏" in browser_of(lead).get(url("studies:list")).text
    assert Client().get(expected["link"]).status_code != 404
    assert add_user("third@example.org", by="tests").pk == User.objects.order_by("pk").last().pk
    assert_that_the_log_is_guarded()

    RUNS.sweep(at_start=True)
    assert RUNS.claim(expected["running"]).sha256 == expected["study_file"]


def test_every_table_comes_back_as_it_was_but_for_the_sessions(study, lead, expert, tmp_path):
    expert.rate("H", "abstain")
    known = study.panel.calibration_questions.create(name="DEPTH", answer=0.1 + 0.2)
    expert.seat.quantiles.create(question=known, values=None, channel="copied")
    Run.objects.update(status=Run.Status.CANCELLED)
    before = save(tmp_path / "backup.zip")
    add_user("later@example.org", by="tests")

    assert restored(tmp_path / "backup.zip") == []

    after = save(tmp_path / "backup.zip")
    assert set(before.tables) == set(connection.introspection.table_names()) - {"django_migrations"}
    assert [name for name in before.tables if before.tables[name].sha256 != after.tables[name].sha256] == [
        "accounts_auditentry"
    ]
    assert AuditEntry.objects.latest("pk").action == "backup-restored"
    assert expert.seat.quantiles.filter(values__isnull=True).count() == 1
    assert (User.objects.get().created_at, known.answer) == (lead.created_at, type(known).objects.get().answer)
    assert not Session.objects.exists()
    assert stat.S_IMODE((tmp_path / "backup.zip").stat().st_mode) == 0o600


def test_a_backup_is_of_one_moment_and_holds_up_no_writer(lead, tmp_path):
    pending = [lambda: add_user("meanwhile@example.org", by="tests")]

    def write_meanwhile(execute, sql, *rest):
        if 'FROM "accounts_user"' in sql and pending:
            at_once(pending.pop())
        return execute(sql, *rest)

    with connection.execute_wrapper(write_meanwhile):
        manifest = save(tmp_path / "backup.zip")
    assert (manifest.tables["accounts_user"].rows, User.objects.count()) == (1, 2)


def test_a_worker_from_before_the_restore_no_longer_holds_its_run(study, lead, tmp_path):
    run = queueing.start(study, lead)
    save(tmp_path / "backup.zip")
    former = RUNS.claim(run.pk)
    restored(tmp_path / "backup.zip")
    assert RUNS.claim(run.pk).held().exists()
    assert not former.held().exists()


def test_a_restore_that_is_refused_or_fails_midway_changes_nothing(backup):
    add_user("later@example.org", by="tests")
    before, migrations = save(backup.with_name("before.zip")), sorted(tables.known_migrations())
    backup.with_name("half.zip").write_bytes(backup.read_bytes()[:2000])
    with pytest.raises(BackupError, match="add --replace"):
        restored(backup, replace=False)
    for make, said in [
        (lambda: backup.with_name("half.zip"), "only part of one"),
        (lambda: changed(backup, change=bytes.upper, checksum=False), "accounts_user does not match its checksum"),
        (lambda: changed(backup, format=2, version="9.0"), r"newer release of Elicitree \(9.0\)"),
        (lambda: changed(backup, migrations=[*migrations, ["studies", "9999_later"]]), "newer release"),
        (lambda: changed(backup, migrations=migrations[:1]), "not those of its migrations"),
        (lambda: changed(backup, "studies_revision", lambda lines: lines * 2), "studies_revision does not fit"),
        (lambda: changed(backup, change=lambda _: b""), "foreign key"),
    ]:
        with pytest.raises((BackupError, DatabaseError), match=said):
            restored(make())
    assert [one.sha256 for one in save(backup).tables.values()] == [one.sha256 for one in before.tables.values()]
    assert_that_the_log_is_guarded()


def test_the_database_of_a_newer_release_is_neither_saved_nor_replaced(backup):
    recorder, content = MigrationRecorder(connection), backup.read_bytes()
    recorder.record_applied("studies", "9999_later")
    try:
        for command in (save, restored):
            with pytest.raises(BackupError, match="database belongs to a newer release"):
                command(backup)
    finally:
        recorder.record_unapplied("studies", "9999_later")
    assert (list(backup.parent.iterdir()), backup.read_bytes()) == ([backup], content)


def test_another_file_is_not_overwritten(tmp_path):
    (tmp_path / "study.yaml").write_text("format: 1")
    with pytest.raises(BackupError, match="not overwritten"):
        save(tmp_path / "study.yaml")


def test_an_installation_without_users_replaces_only_a_backup_without_any(transactional_db, tmp_path):
    for _ in range(2):
        assert save(tmp_path / "empty.zip").tables["accounts_user"].rows == 0
    (path := tmp_path / "good.zip").write_bytes(KEPT[-1].read_bytes())
    with pytest.raises(BackupError, match="this installation has none"):
        save(path)
    assert path.read_bytes() == KEPT[-1].read_bytes()


def test_a_backup_of_the_first_release_is_migrated_and_no_id_is_given_twice(transactional_db, tmp_path):
    first = [one for one in tables.known_migrations() if one[1] == "0001_initial" and one[0] != "reports"]
    with databases.scratch_database(tmp_path / "first.sqlite3"):
        tables.migrate_to(first)
        models = tables.models_at(tables.applied_migrations())
        models["accounts_user"].objects.create(email="first@example.org")
        models["accounts_auditentry"].objects.create(actor="a\0b", action="x", detail={"typed": ["a\0b", "\\u0000"]})
        databases.skip_ids(models["accounts_user"], 10**6)
        save(tmp_path / "first.zip")
    assert "is_administrator" not in tables.columns_of(models["accounts_user"])

    notes = restored(tmp_path / "first.zip")

    assert list(User.objects.values_list("email", "is_administrator")) == [("first@example.org", False)]
    assert add_user("second@example.org", by="tests").pk > 10**6
    entry, text = AuditEntry.objects.get(action="x"), "a\0b" if connection.vendor == "sqlite" else "a\ufffdb"
    assert (entry.actor, entry.detail) == (text, {"typed": [text, "\\u0000"]})
    assert len(notes) == (connection.vendor == "postgresql")

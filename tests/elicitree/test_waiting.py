import threading

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from elicitree.application import wait_for_migrations
from tests.processes import PATIENCE_SECONDS, wait_until


def test_a_worker_says_once_that_it_waits_for_migrations_and_then_goes_on(transactional_db, capsys):
    recorder, (last,) = MigrationRecorder(connection), MigrationLoader(None).graph.leaf_nodes("accounts")
    waiting = threading.Thread(target=wait_for_migrations, daemon=True)
    recorder.record_unapplied(*last)
    try:
        waiting.start()
        wait_until(lambda: "`elicitree serve` does that" in capsys.readouterr().err, "the notice")
        assert waiting.is_alive()
    finally:
        recorder.record_applied(*last)
    waiting.join(PATIENCE_SECONDS)
    assert (waiting.is_alive(), capsys.readouterr().err) == (False, "")

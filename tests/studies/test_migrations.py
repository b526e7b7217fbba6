"""What the migrations make of rows that an earlier version stored."""

import json
from contextlib import contextmanager

import pytest
from django.db import connection, models
from django.db.migrations.loader import MigrationLoader

from config.backups import archive
from engine.results.packed import Packed
from studies import queueing
from studies.models import Run
from tests.backups.test_restoring import KEPT, restored
from tests.people import work
from tests.scenarios import analysed, wearing

POOLED = ("pooled_file", "pooled_results", "pooled_sha256")
TEXTS = ("results", "pooled_results", "pooled_file")


def migrate_data(name):
    loader = MigrationLoader(connection)
    loader.get_migration("studies", name).operations[-1].code(loader.project_state(("studies", name)).apps, None)


@contextmanager
def runs_as_text():
    """Yield the runs in the columns of the first release, and then pack them again."""
    loader = MigrationLoader(connection)
    migration = loader.get_migration("studies", "0014_packed_results")
    # With the columns of later migrations too, which SQLite would lose when it rebuilds the table.
    state = loader.project_state()
    state.remove_field("studies", "run", "packed_results")
    for name in TEXTS:
        state.add_field("studies", "run", name, models.TextField(blank=True), preserve_default=True)
    with connection.schema_editor() as editor:
        migration.unapply(state.clone(), editor)
    try:
        yield state.apps.get_model("studies", "Run").objects
    finally:
        with connection.schema_editor() as editor:
            migration.apply(state.clone(), editor)


def test_a_run_without_a_pooled_edition_gets_the_one_that_a_worker_makes(transactional_db, study, lead):
    queueing.start(study, lead)
    work()
    queueing.start(study, lead)
    with runs_as_text() as runs:
        before = list(runs.values_list("status", *POOLED))
        assert [(status, all(pooled)) for status, *pooled in before] == [("queued", False), ("done", True)]
        runs.update(**dict.fromkeys(POOLED, ""))
        migrate_data("0012_pool_early_runs")
        assert list(runs.values_list("status", *POOLED)) == before


def test_results_that_lack_later_fields_are_pooled_too(transactional_db, study, lead):
    queueing.start(study, lead)
    (run,) = work()
    results = json.loads(run.results)
    early = {key: results[key] for key in ("format", "engine", "experts", "events", "gates", "warnings")}
    with runs_as_text() as runs:
        runs.update(results=json.dumps(early), **dict.fromkeys(POOLED, ""))
        migrate_data("0012_pool_early_runs")
    pooled = json.loads(study.runs.get().pooled_results)
    assert list(pooled) == [*early, "pooled"]
    del early["gates"]["TOP"]["panel_span"]
    assert (pooled["experts"], pooled["gates"]) == ({"PANEL": {"weight": 1.0}}, early["gates"])


def test_packing_keeps_every_byte_of_a_timeline_and_leaves_a_waiting_run_alone(transactional_db, lead):
    analysed(wearing(steps=500), lead)
    done = Run.objects.get()
    waiting = queueing.start(done.study, lead)
    with runs_as_text() as runs:
        texts = runs.values(*TEXTS).get(pk=done.pk)
    assert len(json.loads(texts["results"])["timeline"]["values"]["LOSS"]) == 501
    packed = Run.objects.get(pk=done.pk).packed_results
    assert {name: Packed(packed).text(name) for name in TEXTS} == texts
    assert len(packed) < len(texts["results"]) / 2
    assert Run.objects.get(pk=waiting.pk).packed_results is None


@pytest.mark.parametrize("path", KEPT, ids=lambda path: path.stem)
def test_the_runs_of_a_kept_backup_keep_every_byte(transactional_db, path):
    with archive.opened(path) as (file, manifest):
        columns = manifest.tables["studies_run"].columns
        rows = [dict(zip(columns, row, strict=True)) for row in archive.read_table(file, "studies_run")]
    restored(path, replace=False)
    assert any(row["results"] for row in rows)
    for row in rows:
        run = Run.objects.get(pk=row["id"])
        names = [name for name in ("study_file", *TEXTS, "pooled_sha256") if row.get(name)]
        assert [getattr(run, name) for name in names] == [row[name] for name in names]

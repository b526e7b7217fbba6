"""What the migrations make of rows that an earlier version stored."""

import json

from django.db import connection
from django.db.migrations.loader import MigrationLoader

from studies import queueing
from tests.people import work

POOLED = ("pooled_file", "pooled_results", "pooled_sha256")


def migrate_data(name):
    loader = MigrationLoader(connection)
    loader.get_migration("studies", name).operations[-1].code(loader.project_state(("studies", name)).apps, None)


def test_a_run_without_a_pooled_edition_gets_the_one_that_a_worker_makes(study, lead):
    queueing.start(study, lead)
    work()
    queueing.start(study, lead)
    before = list(study.runs.values_list("status", *POOLED))
    assert [(status, all(pooled)) for status, *pooled in before] == [("queued", False), ("done", True)]
    study.runs.update(**dict.fromkeys(POOLED, ""))
    migrate_data("0012_pool_early_runs")
    assert list(study.runs.values_list("status", *POOLED)) == before


def test_results_that_lack_later_fields_are_pooled_too(study, lead):
    queueing.start(study, lead)
    (run,) = work()
    results = json.loads(run.results)
    early = {key: results[key] for key in ("format", "engine", "experts", "events", "gates", "warnings")}
    study.runs.update(results=json.dumps(early), **dict.fromkeys(POOLED, ""))
    migrate_data("0012_pool_early_runs")
    pooled = json.loads(study.runs.get().pooled_results)
    assert list(pooled) == [*early, "pooled"]
    del early["gates"]["TOP"]["panel_span"]
    assert (pooled["experts"], pooled["gates"]) == ({"PANEL": {"weight": 1.0}}, early["gates"])

"""The tables as they are at some set of migrations, so that no list of models has to be kept."""

from collections.abc import Collection

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

Migration = tuple[str, str]  # an app and a name
Models = dict[str, type[Model]]  # by table


def known_migrations() -> set[Migration]:
    return set(MigrationLoader(None).graph.nodes)


def applied_migrations() -> set[Migration]:
    return set(MigrationRecorder(connection).applied_migrations())


def models_at(migrations: Collection[Migration]) -> Models:
    state = MigrationLoader(None).graph.make_state(nodes=sorted(migrations))
    models = state.apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in models if model._meta.managed and not model._meta.proxy}


def migrate_to(migrations: Collection[Migration]) -> None:
    """Forwards only."""
    executor = MigrationExecutor(connection)
    graph, applied = executor.loader.graph, applied_migrations()
    wanted = dict.fromkeys(step for target in sorted(migrations) for step in graph.forwards_plan(target))
    executor.migrate(sorted(migrations), plan=[(graph.nodes[step], False) for step in wanted if step not in applied])

"""The tables at some set of migrations, and their rows as plain data that is the same on both databases."""

import base64
import json
import re
from collections.abc import Collection, Iterable, Iterator
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import BinaryField, Field, JSONField, Model, TextField
from django.db.models.functions import Cast
from django.utils.duration import duration_iso_string

from config.backups.archive import Row

Migration = tuple[str, str]  # an app and a name
Models = dict[str, type[Model]]  # by table

# Few, since a row can hold a whole report.
_ROWS_AT_ONCE = 20
_NOT_IN_POSTGRESQL = re.compile("[\0\ud800-\udfff]")


def known_migrations() -> set[Migration]:
    return set(MigrationLoader(None).graph.nodes)


def applied_migrations() -> set[Migration]:
    return set(MigrationRecorder(connection).applied_migrations())


def models_at(migrations: Collection[Migration]) -> Models:
    """Build the models from the migrations, so that no list of them has to be kept."""
    state = MigrationLoader(None).graph.make_state(nodes=sorted(migrations))
    models = state.apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in models if model._meta.managed and not model._meta.proxy}


def migrate_to(migrations: Collection[Migration]) -> None:
    """Apply these migrations and those that they need, and undo none."""
    executor = MigrationExecutor(connection)
    graph, applied = executor.loader.graph, applied_migrations()
    wanted = dict.fromkeys(step for target in sorted(migrations) for step in graph.forwards_plan(target))
    executor.migrate(sorted(migrations), plan=[(graph.nodes[step], False) for step in wanted if step not in applied])


def _fields(model: type[Model]) -> "list[Field[Any, Any]]":
    return sorted(model._meta.local_concrete_fields, key=lambda field: str(field.column))


def columns_of(model: type[Model]) -> list[str]:
    return [str(field.column) for field in _fields(model)]


def rows_of(model: type[Model]) -> Iterator[Row]:
    # JSON goes as its text, because Django reads both its null and the database's as None.
    selected = [Cast(one.name, TextField()) if isinstance(one, JSONField) else one.attname for one in _fields(model)]
    for row in model._base_manager.order_by("pk").values_list(*selected).iterator(_ROWS_AT_ONCE):
        yield [_plain(value) for value in row]


def _plain(value: Any) -> Any:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return duration_iso_string(value)
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return str(value) if isinstance(value, UUID | Decimal) else value


def insert(model: type[Model], columns: list[str], rows: Iterable[Row]) -> int:
    """Insert rows past the models, whose `save` has rules of its own. Return how many had characters replaced."""
    quoted, by_column = connection.ops.quote_name, {field.column: field for field in _fields(model)}
    fields, replaced = [by_column[column] for column in columns], 0
    names, places = ", ".join(map(quoted, columns)), ", ".join(["%s"] * len(columns))

    def prepared() -> Iterator[Row]:
        nonlocal replaced
        for row in rows:
            fit = row
            if connection.vendor == "postgresql":
                fit = [_for_postgresql(field, value) for field, value in zip(fields, row, strict=True)]
                replaced += any(new is not old and new != old for new, old in zip(fit, row, strict=True))
            yield [_stored(field, value) for field, value in zip(fields, fit, strict=True)]

    with connection.cursor() as cursor:
        statement = f"INSERT INTO {quoted(model._meta.db_table)} ({names}) VALUES ({places})"
        cursor.executemany(statement, prepared())  # type: ignore[arg-type]
    return replaced


def _stored(field: "Field[Any, Any]", value: Any) -> Any:
    if value is None or isinstance(field, JSONField):
        return value
    read = base64.b64decode(value, validate=True) if isinstance(field, BinaryField) else field.to_python(value)
    return field.get_db_prep_save(read, connection)


def _for_postgresql(field: "Field[Any, Any]", value: Any) -> Any:
    """Replace what SQLite keeps and PostgreSQL refuses: NUL characters, and halves of surrogate pairs in JSON."""
    if not isinstance(value, str):
        return value
    if not isinstance(field, JSONField):
        return value.replace("\0", "\ufffd")
    if "\\u" not in value:
        return value
    document = json.loads(value)
    mended = _mended(document)
    return value if mended == document else json.dumps(mended)


def _mended(part: Any) -> Any:
    if isinstance(part, dict):
        return {_mended(key): _mended(value) for key, value in part.items()}
    if isinstance(part, list):
        return [_mended(value) for value in part]
    return _NOT_IN_POSTGRESQL.sub("\ufffd", part) if isinstance(part, str) else part

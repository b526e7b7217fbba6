"""The database itself refuses to change or delete an audit entry.

SQLite drops a table's triggers when a migration rebuilds it, so such a migration must make them again.
"""

from typing import Any

from django.db import migrations

_REFUSAL = "'audit entries are never changed or deleted'"
_GUARD = {
    "sqlite": [
        f"CREATE TRIGGER audit_refuses_{change} BEFORE {change} ON accounts_auditentry "
        f"BEGIN SELECT RAISE(ABORT, {_REFUSAL}); END"
        for change in ("update", "delete")
    ],
    "postgresql": [
        "CREATE FUNCTION audit_refuses() RETURNS trigger LANGUAGE plpgsql "
        f"AS $$ BEGIN RAISE EXCEPTION {_REFUSAL}; END $$",
        "CREATE TRIGGER audit_refuses BEFORE UPDATE OR DELETE ON accounts_auditentry "
        "FOR EACH ROW EXECUTE FUNCTION audit_refuses()",
    ],
}
_UNGUARD = {
    "sqlite": [f"DROP TRIGGER IF EXISTS audit_refuses_{change}" for change in ("update", "delete")],
    "postgresql": ["DROP FUNCTION audit_refuses() CASCADE"],
}


def _running(statements: dict[str, list[str]]) -> Any:
    def run(apps: Any, editor: Any) -> None:
        for statement in statements[editor.connection.vendor]:
            editor.execute(statement, params=None)

    return run


class Migration(migrations.Migration):
    dependencies = [("accounts", "0002_administrators_and_guesses")]
    operations = [migrations.RunPython(_running(_GUARD), _running(_UNGUARD))]

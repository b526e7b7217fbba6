import re

from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

_IMPORT = re.compile(
    r"(?P<undid>(Undid revision \d+: )*)"
    r"(Replaced through the API|(Uploaded|(?P<table>Imported (experts|ratings)) from) (?P<name>.*))",
    re.DOTALL,
)


def mark_earlier_imports(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """Mark the imports whose changes to the panel were not kept, and move their files' names within erasure's reach."""
    revisions, changes = (apps.get_model("studies", name).objects for name in ("Revision", "PanelChanges"))
    erased = set(apps.get_model("elicitation", "Seat").objects.exclude(erased_at=None).values_list("panel", flat=True))
    for pk, study, summary in list(revisions.filter(panel_changes=None).values_list("pk", "study", "summary")):
        if not (found := _IMPORT.fullmatch(summary)):
            continue
        if found["name"]:
            revisions.filter(pk=pk).update(summary=found["undid"] + (found["table"] or "Uploaded a file"))
        if not found["undid"]:
            name = "" if study in erased else found["name"] or ""
            changes.create(revision_id=pk, file_name=name, changes="[]", is_unknown=True)


class Migration(migrations.Migration):
    dependencies = [("studies", "0010_seats_that_count"), ("elicitation", "0007_draft_basis")]

    operations = [
        migrations.AddField(model_name="panelchanges", name="is_unknown", field=models.BooleanField(default=False)),
        migrations.RunPython(mark_earlier_imports, migrations.RunPython.noop),
    ]

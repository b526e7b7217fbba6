from typing import Any

from django.db import migrations, models


def name_the_pooled_edition(apps: Any, schema_editor: object) -> None:
    apps.get_model("reports", "Export").objects.filter(is_pooled=True).update(edition="pooled")


class Migration(migrations.Migration):
    dependencies = [("reports", "0001_initial")]

    operations = [
        migrations.RemoveConstraint(model_name="export", name="one_export_a_state"),
        migrations.AddField(
            model_name="export",
            name="edition",
            field=models.CharField(
                choices=[("full", "Full"), ("pooled", "Pooled"), ("rounded", "Rounded")], default="full", max_length=20
            ),
        ),
        migrations.RunPython(name_the_pooled_edition),
        migrations.RemoveField(model_name="export", name="is_pooled"),
        migrations.AddConstraint(
            model_name="export",
            constraint=models.UniqueConstraint(fields=("run", "kind", "edition", "state"), name="one_export_a_state"),
        ),
    ]

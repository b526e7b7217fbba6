from django.apps.registry import Apps
from django.db import migrations, models

from studies.patches import Text


def make_whole(apps: Apps, schema_editor: object) -> None:
    """Write out each patched revision, or going back would lose it."""
    revisions, text = apps.get_model("studies", "Revision").objects, Text("")
    for pk in list(revisions.order_by("study", "-number").values_list("pk", flat=True)):
        whole, patch = revisions.values_list("whole", "patch").get(pk=pk)
        if whole:
            text = Text(whole)
        else:
            text.apply(patch)
            revisions.filter(pk=pk).update(whole=str(text), patch="")


class Migration(migrations.Migration):
    dependencies = [("studies", "0014_packed_results")]
    operations = [
        migrations.RenameField("revision", "document", "whole"),
        migrations.AlterField("revision", "whole", models.TextField(blank=True)),
        migrations.AddField("revision", "patch", models.TextField(blank=True)),
        migrations.AddField("run", "due_at", models.DateTimeField(blank=True, null=True)),
        # The revisions that exist stay whole.
        migrations.RunPython(migrations.RunPython.noop, make_whole),
    ]

import django.db.models.deletion
import django.utils.timezone
from django.apps.registry import Apps
from django.db import migrations, models


def release_signed_runs(apps: Apps, schema_editor: object) -> None:
    """In the order of signing. What each shows is worked out when it is first read."""
    release = apps.get_model("studies", "Release")
    for run_id, signed_at in list(
        apps.get_model("studies", "SignOff").objects.order_by("pk").values_list("run", "signed_at")
    ):
        release.objects.get_or_create(run_id=run_id, defaults={"created_at": signed_at})


class Migration(migrations.Migration):
    dependencies = [("studies", "0007_comparisons")]

    operations = [
        migrations.CreateModel(
            name="Release",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("dangers", models.JSONField(blank=True, null=True)),
                (
                    "run",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="release", to="studies.run"
                    ),
                ),
                ("rounded_results", models.TextField(blank=True)),
            ],
            options={"ordering": ["pk"]},
        ),
        migrations.RunPython(release_signed_runs, migrations.RunPython.noop),
    ]

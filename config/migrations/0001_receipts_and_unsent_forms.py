import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="UnsentForm",
            fields=[
                ("id", models.UUIDField(primary_key=True, serialize=False)),
                ("sealed_form", models.BinaryField()),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
        ),
        migrations.CreateModel(
            name="Receipt",
            fields=[
                ("key", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("showing", models.CharField(db_index=True, max_length=64)),
                (
                    "state",
                    models.CharField(
                        choices=[("under-way", "Under Way"), ("done", "Done"), ("broken", "Broken")],
                        default="under-way",
                        max_length=20,
                    ),
                ),
                ("sealed_reply", models.BinaryField(null=True)),
                ("created_at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
            ],
            options={
                "indexes": [
                    models.Index(
                        condition=models.Q(("sealed_reply__isnull", False)), fields=["created_at"], name="kept_replies"
                    )
                ],
            },
        ),
    ]

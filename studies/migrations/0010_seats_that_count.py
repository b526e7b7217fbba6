import json
from collections import Counter

from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def count_seats(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """Count, from each run's own file, the experts who answered on some events and on all."""
    runs = apps.get_model("studies", "Run").objects
    for pk in list(runs.exclude(seat_count=0).values_list("pk", flat=True)):
        run = runs.filter(pk=pk)
        events = json.loads(run.values_list("study_file", flat=True).get()).get("events", ())
        asked = [answers for event in events if (answers := event.get("ratings") or event.get("masses"))]
        answered = Counter(expert for answers in asked for expert in answers)
        if asked:
            run.update(counted_seats=len(answered), partial_seats=sum(n < len(asked) for n in answered.values()))
        else:
            run.update(seat_count=0)


class Migration(migrations.Migration):
    dependencies = [("studies", "0009_panel_changes")]

    operations = [
        migrations.AddField(model_name="run", name="counted_seats", field=models.PositiveIntegerField(default=0)),
        migrations.AddField(model_name="run", name="partial_seats", field=models.PositiveIntegerField(default=0)),
        migrations.RunPython(count_seats, migrations.RunPython.noop),
    ]

from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def keep_drafts_that_are_surely_newer(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """Submitting empties a draft, so one beside the expert's own answer in the latest round came after it."""
    drafts, ratings, rounds = (apps.get_model("elicitation", name).objects for name in ("Draft", "Rating", "Round"))
    for draft in drafts.exclude(fields={}).select_related("seat"):
        rating = ratings.filter(seat=draft.seat, question__meaning=draft.meaning).order_by("pk").last()
        round = rounds.filter(panel=draft.seat.panel_id).latest("number")
        if rating and rating.entered_by_id is None and rating.round_id == round.pk:
            drafts.filter(pk=draft.pk).update(basis=f"{round.number}.{rating.pk}")


class Migration(migrations.Migration):
    dependencies = [("elicitation", "0006_erased_alias")]

    operations = [
        migrations.AddField(model_name="draft", name="basis", field=models.TextField(blank=True)),
        migrations.RunPython(keep_drafts_that_are_surely_newer, migrations.RunPython.noop),
    ]

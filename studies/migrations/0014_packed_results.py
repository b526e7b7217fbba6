from django.apps.registry import Apps
from django.db import migrations, models

from engine.results.packed import Packed, Packer, TextName
from engine.signatures import sha256_of

_TEXTS: tuple[TextName, ...] = ("results", "pooled_results", "pooled_file")


def pack_results(apps: Apps, schema_editor: object) -> None:
    """Pack each run's texts, one in memory at a time, and see that they come back the same before they are dropped."""
    runs = apps.get_model("studies", "Run").objects
    for pk in list(runs.filter(status="done").values_list("pk", flat=True)):
        run, packer, hashes = runs.filter(pk=pk), Packer(), {}
        for name in _TEXTS:
            text = run.values_list(name, flat=True).get()
            packer.add(name, text)
            hashes[name] = sha256_of(text)
            del text
        packed = packer.packed()
        opened = Packed(packed)
        for name in _TEXTS:
            if sha256_of(opened.chunks(name)) != hashes[name]:
                raise RuntimeError(f"The {name} of run {pk} would change, so the database is left as it was.")
        run.update(packed_results=packed, **dict.fromkeys(_TEXTS, ""))


def unpack_results(apps: Apps, schema_editor: object) -> None:
    runs = apps.get_model("studies", "Run").objects
    for pk in list(runs.filter(packed_results__isnull=False).values_list("pk", flat=True)):
        run = runs.filter(pk=pk)
        opened = Packed(bytes(run.values_list("packed_results", flat=True).get() or b""))
        run.update(packed_results=None, **{name: opened.text(name) for name in _TEXTS})


class Migration(migrations.Migration):
    dependencies = [("studies", "0013_run_verdict")]
    operations = [
        # With no default, SQLite adds the column without copying the table.
        migrations.AddField("run", "packed_results", models.BinaryField(blank=True, null=True)),
        migrations.RunPython(pack_results, unpack_results),
        *(migrations.RemoveField("run", name) for name in _TEXTS),
    ]

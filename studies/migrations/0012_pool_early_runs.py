import hashlib
import json

from django.apps.registry import Apps
from django.db import migrations


def pool_early_runs(apps: Apps, schema_editor: object) -> None:
    """Make the pooled edition of each run that finished before such editions were kept."""
    runs = apps.get_model("studies", "Run").objects
    for pk in list(runs.filter(status="done", pooled_sha256="").values_list("pk", flat=True)):
        # Here, since few databases have such a run. `pooled` goes by the keys that the results have, not by those
        # that their types have gained since.
        from engine.analysis.pooling import pooled
        from engine.study.validation import examine

        run = runs.filter(pk=pk)
        study_file, results = map(json.loads, run.values_list("study_file", "results").get())
        pooled_file, pooled_results = map(json.dumps, pooled(examine(study_file)[0], results))
        sha256 = hashlib.sha256(pooled_file.encode()).hexdigest()
        run.update(pooled_file=pooled_file, pooled_results=pooled_results, pooled_sha256=sha256)


class Migration(migrations.Migration):
    dependencies = [("studies", "0011_earlier_imports")]
    operations = [migrations.RunPython(pool_early_runs, migrations.RunPython.noop)]

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("studies", "0012_pool_early_runs")]
    operations = [migrations.AddField("run", "verdict", models.JSONField(blank=True, null=True))]

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("studies", "0003_pooled_runs")]
    operations = [migrations.AddField("run", "pooled_sha256", models.CharField(blank=True, max_length=64))]

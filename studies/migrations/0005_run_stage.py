from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("studies", "0004_pooled_hash")]

    operations = [migrations.AddField(model_name="run", name="stage", field=models.TextField(blank=True))]

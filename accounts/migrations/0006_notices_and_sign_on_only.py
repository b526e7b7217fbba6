from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("accounts", "0005_identities_and_counters")]

    operations = [
        migrations.AddField(model_name="user", name="is_sign_on_only", field=models.BooleanField(default=False)),
        migrations.AddField(model_name="user", name="warned_at", field=models.DateTimeField(blank=True, null=True)),
        migrations.AddField(model_name="passwordmail", name="notice", field=models.TextField(blank=True)),
        migrations.AlterField(
            model_name="passwordmail",
            name="reason",
            field=models.CharField(
                choices=[
                    ("administrator", "Administrator"),
                    ("member", "Member"),
                    ("forgotten", "Forgotten"),
                    ("notice", "Notice"),
                ],
                max_length=20,
            ),
        ),
    ]

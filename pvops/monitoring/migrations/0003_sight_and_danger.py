from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("monitoring", "0002_history_digest"),
    ]

    operations = [
        migrations.AddField(
            model_name="finding",
            name="danger",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="summary",
            name="blind",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="summary",
            name="current_until",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="summary",
            name="failing_since",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="summary",
            name="partial",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="summary",
            name="silence",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.AlterField(
            model_name="summary",
            name="status",
            field=models.CharField(
                choices=[
                    ("attention", "Needs attention"),
                    ("failed", "Analysis failed"),
                    ("data", "Data trouble"),
                    ("unknown", "Not known"),
                    ("watch", "Worth watching"),
                    ("waiting", "Not analysed yet"),
                    ("partial", "Partly checked"),
                    ("healthy", "Healthy"),
                ],
                default="waiting",
                max_length=16,
            ),
        ),
    ]

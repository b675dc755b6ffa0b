"""Renames a field and keeps its column. The database is not touched."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("monitoring", "0001_initial")]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.RenameField("summary", "footing", "history_digest"),
                migrations.AlterField(
                    "summary",
                    "history_digest",
                    models.CharField(blank=True, db_column="footing", default="", max_length=64),
                ),
            ]
        )
    ]

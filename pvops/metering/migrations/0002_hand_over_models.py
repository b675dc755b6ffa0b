"""Lets go of the models that four other apps have taken over. The database is not touched."""

from django.db import migrations

MODELS = [
    "BulkImport",
    "Chunk",
    "Climate",
    "Counter",
    "Feed",
    "FeedKey",
    "HistoricalTariff",
    "Layer",
    "Line",
    "PriceList",
    "PriceYear",
    "RememberedShape",
    "RowProblem",
    "StoredSeries",
    "Tariff",
    "Upload",
    "WeatherCell",
    "WeatherYear",
]


class Migration(migrations.Migration):
    # After them, so that no table is ever without a model and left out of a backup.
    dependencies = [(app, "0001_initial") for app in ("metering", "readings", "imports", "sources", "tariffs")]

    operations = [
        migrations.SeparateDatabaseAndState(state_operations=[migrations.DeleteModel(name) for name in MODELS])
    ]

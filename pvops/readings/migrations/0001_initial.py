"""Takes over models whose tables `metering` has created. The database is not touched."""

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("metering", "0001_initial"),
        ("accounts", "0001_initial"),
        ("assets", "0001_initial"),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.CreateModel(
                    name="StoredSeries",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "quantity",
                            models.CharField(
                                choices=[
                                    ("production", "Production"),
                                    ("export", "Export to the grid"),
                                    ("import", "Import from the grid"),
                                    ("consumption", "Consumption"),
                                    ("ac_voltage", "Grid voltage"),
                                    ("dc_voltage", "DC voltage"),
                                    ("dc_current", "DC current"),
                                    ("ghi", "Horizontal irradiance"),
                                    ("dni", "Direct irradiance"),
                                    ("dhi", "Diffuse irradiance"),
                                    ("poa_global", "Irradiance on the modules"),
                                    ("temp_air", "Air temperature"),
                                    ("temp_module", "Module temperature"),
                                    ("wind_speed", "Wind speed"),
                                    ("snowfall", "Snowfall"),
                                    ("snow_depth", "Snow depth"),
                                ],
                                max_length=16,
                                verbose_name="quantity",
                            ),
                        ),
                        ("component", models.CharField(blank=True, max_length=200, verbose_name="part")),
                        ("first", models.DateTimeField(verbose_name="start of the first reading")),
                        ("last", models.DateTimeField(verbose_name="end of the last reading")),
                        ("readings", models.PositiveIntegerField(default=0, verbose_name="readings")),
                        (
                            "resolution",
                            models.PositiveIntegerField(default=0, verbose_name="usual length of a reading in seconds"),
                        ),
                        (
                            "delivery",
                            models.CharField(
                                choices=[
                                    ("manual", "By hand"),
                                    ("hourly", "Every hour"),
                                    ("daily", "Every day"),
                                    ("weekly", "Every week"),
                                    ("monthly", "Every month"),
                                ],
                                default="manual",
                                max_length=10,
                                verbose_name="new readings arrive",
                            ),
                        ),
                        ("changed_at", models.DateTimeField(auto_now=True)),
                        (
                            "sender",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.SET_NULL,
                                related_name="+",
                                to="accounts.organisation",
                            ),
                        ),
                        (
                            "system",
                            models.ForeignKey(
                                db_index=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="series",
                                to="assets.system",
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "series",
                        "verbose_name_plural": "series",
                        "db_table": "metering_storedseries",
                        "ordering": ["pk"],
                    },
                ),
                migrations.CreateModel(
                    name="Chunk",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("first", models.BigIntegerField()),
                        ("last", models.BigIntegerField()),
                        ("readings", models.PositiveIntegerField()),
                        ("resolution", models.PositiveIntegerField()),
                        ("data", models.BinaryField()),
                        (
                            "series",
                            models.ForeignKey(
                                db_index=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="chunks",
                                to="readings.storedseries",
                            ),
                        ),
                    ],
                    options={
                        "db_table": "metering_chunk",
                    },
                ),
                migrations.CreateModel(
                    name="Counter",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("quantity", models.CharField(max_length=16)),
                        ("component", models.CharField(blank=True, max_length=200)),
                        ("time", models.DateTimeField()),
                        ("value", models.FloatField()),
                        ("odd_time", models.DateTimeField(blank=True, null=True)),
                        ("odd_value", models.FloatField(blank=True, null=True)),
                        (
                            "system",
                            models.ForeignKey(
                                db_index=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="counters",
                                to="assets.system",
                            ),
                        ),
                    ],
                    options={
                        "db_table": "metering_counter",
                        "constraints": [
                            models.UniqueConstraint(fields=("system", "quantity", "component"), name="counter_once")
                        ],
                    },
                ),
                migrations.AddConstraint(
                    model_name="storedseries",
                    constraint=models.UniqueConstraint(fields=("system", "quantity", "component"), name="series_once"),
                ),
                migrations.AddConstraint(
                    model_name="chunk",
                    constraint=models.UniqueConstraint(fields=("series", "last"), name="chunk_once"),
                ),
            ]
        )
    ]

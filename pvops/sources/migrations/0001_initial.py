"""Takes over models whose tables `metering` has created. The database is not touched."""

import datetime

import django.core.validators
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
                    name="WeatherCell",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("error", models.JSONField(blank=True, editable=False, null=True)),
                        ("failures", models.PositiveIntegerField(default=0, editable=False)),
                        ("failing_since", models.DateTimeField(blank=True, editable=False, null=True)),
                        ("retry_at", models.DateTimeField(blank=True, editable=False, null=True)),
                        ("source", models.CharField(max_length=50)),
                        ("fetched_from", models.DateField(blank=True, editable=False, null=True)),
                        ("final_until", models.DateField(blank=True, editable=False, null=True)),
                        ("refreshed_at", models.DateTimeField(blank=True, editable=False, null=True)),
                        ("north", models.SmallIntegerField()),
                        ("east", models.SmallIntegerField()),
                        ("simulated", models.BooleanField(default=False)),
                        ("changed_at", models.DateTimeField(blank=True, null=True)),
                        ("known_until", models.DateTimeField(blank=True, null=True)),
                    ],
                    options={
                        "db_table": "metering_weathercell",
                    },
                ),
                migrations.CreateModel(
                    name="Feed",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("error", models.JSONField(blank=True, editable=False, null=True)),
                        ("failures", models.PositiveIntegerField(default=0, editable=False)),
                        ("failing_since", models.DateTimeField(blank=True, editable=False, null=True)),
                        ("retry_at", models.DateTimeField(blank=True, editable=False, null=True)),
                        ("source", models.CharField(max_length=50)),
                        ("fetched_from", models.DateField(blank=True, editable=False, null=True)),
                        ("final_until", models.DateField(blank=True, editable=False, null=True)),
                        ("refreshed_at", models.DateTimeField(blank=True, editable=False, null=True)),
                        ("address", models.CharField(max_length=200, verbose_name="site id or address")),
                        ("inverter", models.CharField(blank=True, max_length=200, verbose_name="inverter")),
                        (
                            "since",
                            models.DateField(
                                validators=[django.core.validators.MinValueValidator(datetime.date(1970, 1, 1))],
                                verbose_name="fetch history from",
                            ),
                        ),
                        ("private_allowed", models.BooleanField(default=False, editable=False)),
                        ("memory", models.JSONField(default=dict, editable=False)),
                        ("updated_at", models.DateTimeField(auto_now=True)),
                    ],
                    options={
                        "db_table": "metering_feed",
                        "ordering": ["pk"],
                    },
                ),
                migrations.CreateModel(
                    name="FeedKey",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("source", models.CharField(max_length=50, verbose_name="source")),
                        ("name", models.CharField(max_length=100, verbose_name="name")),
                        ("sealed", models.TextField(editable=False)),
                        ("updated_at", models.DateTimeField(auto_now=True)),
                    ],
                    options={
                        "db_table": "metering_feedkey",
                        "ordering": ["name", "pk"],
                    },
                ),
                migrations.CreateModel(
                    name="PriceList",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("error", models.JSONField(blank=True, editable=False, null=True)),
                        ("failures", models.PositiveIntegerField(default=0, editable=False)),
                        ("failing_since", models.DateTimeField(blank=True, editable=False, null=True)),
                        ("retry_at", models.DateTimeField(blank=True, editable=False, null=True)),
                        ("source", models.CharField(max_length=50)),
                        ("fetched_from", models.DateField(blank=True, editable=False, null=True)),
                        ("final_until", models.DateField(blank=True, editable=False, null=True)),
                        ("refreshed_at", models.DateTimeField(blank=True, editable=False, null=True)),
                        ("area", models.CharField(blank=True, max_length=8)),
                        ("simulated", models.BooleanField(default=False)),
                        ("changed_at", models.DateTimeField(blank=True, null=True)),
                    ],
                    options={
                        "db_table": "metering_pricelist",
                    },
                ),
                migrations.CreateModel(
                    name="PriceYear",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("name", models.CharField(max_length=16)),
                        ("year", models.PositiveSmallIntegerField()),
                        ("data", models.BinaryField()),
                    ],
                    options={
                        "db_table": "metering_priceyear",
                    },
                ),
                migrations.CreateModel(
                    name="SourceConnection",
                    fields=[
                        ("error", models.JSONField(blank=True, editable=False, null=True)),
                        ("failures", models.PositiveIntegerField(default=0, editable=False)),
                        ("failing_since", models.DateTimeField(blank=True, editable=False, null=True)),
                        ("retry_at", models.DateTimeField(blank=True, editable=False, null=True)),
                        ("name", models.CharField(max_length=300, primary_key=True, serialize=False)),
                        ("used", models.JSONField(default=dict)),
                        ("held_until", models.DateTimeField(blank=True, null=True)),
                    ],
                    options={
                        "db_table": "metering_line",
                    },
                ),
                migrations.CreateModel(
                    name="WeatherYear",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("name", models.CharField(max_length=16)),
                        ("year", models.PositiveSmallIntegerField()),
                        ("data", models.BinaryField()),
                        ("typical", models.BooleanField(default=False)),
                    ],
                    options={
                        "db_table": "metering_weatheryear",
                    },
                ),
                migrations.CreateModel(
                    name="Climate",
                    fields=[
                        ("error", models.JSONField(blank=True, editable=False, null=True)),
                        ("failures", models.PositiveIntegerField(default=0, editable=False)),
                        ("failing_since", models.DateTimeField(blank=True, editable=False, null=True)),
                        ("retry_at", models.DateTimeField(blank=True, editable=False, null=True)),
                        (
                            "cell",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.CASCADE,
                                primary_key=True,
                                related_name="climate",
                                serialize=False,
                                to="sources.weathercell",
                            ),
                        ),
                        ("source", models.CharField(max_length=50)),
                        ("horizon", models.JSONField(blank=True, null=True)),
                        ("has_typical_year", models.BooleanField(default=False)),
                    ],
                    options={
                        "db_table": "metering_climate",
                    },
                ),
                migrations.AddConstraint(
                    model_name="weathercell",
                    constraint=models.UniqueConstraint(fields=("north", "east", "simulated"), name="weather_cell_once"),
                ),
                migrations.AddField(
                    model_name="feed",
                    name="organisation",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="accounts.organisation"
                    ),
                ),
                migrations.AddField(
                    model_name="feed",
                    name="system",
                    field=models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="feeds",
                        to="assets.system",
                    ),
                ),
                migrations.AddField(
                    model_name="feedkey",
                    name="organisation",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="accounts.organisation"
                    ),
                ),
                migrations.AddField(
                    model_name="feed",
                    name="key",
                    field=models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="feeds",
                        to="sources.feedkey",
                    ),
                ),
                migrations.AddField(
                    model_name="pricelist",
                    name="system",
                    field=models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="price_list",
                        to="assets.system",
                    ),
                ),
                migrations.AddField(
                    model_name="priceyear",
                    name="price_list",
                    field=models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="years",
                        to="sources.pricelist",
                    ),
                ),
                migrations.AddField(
                    model_name="weatheryear",
                    name="cell",
                    field=models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="years",
                        to="sources.weathercell",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="feed",
                    constraint=models.UniqueConstraint(fields=("system", "inverter"), name="one_feed_for_a_part"),
                ),
                migrations.AddConstraint(
                    model_name="pricelist",
                    constraint=models.UniqueConstraint(
                        condition=models.Q(("system", None)), fields=("area", "source"), name="price_list_once"
                    ),
                ),
                migrations.AddConstraint(
                    model_name="priceyear",
                    constraint=models.UniqueConstraint(fields=("price_list", "name", "year"), name="price_year_once"),
                ),
                migrations.AddConstraint(
                    model_name="weatheryear",
                    constraint=models.UniqueConstraint(
                        fields=("cell", "typical", "name", "year"), name="weather_year_once"
                    ),
                ),
            ]
        )
    ]

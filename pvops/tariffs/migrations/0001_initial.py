"""Takes over models whose tables `metering` has created. The database is not touched."""

import datetime

import django.core.validators
import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("metering", "0001_initial"),
        ("assets", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.CreateModel(
                    name="HistoricalTariff",
                    fields=[
                        ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                        (
                            "valid_from",
                            models.DateField(
                                validators=[django.core.validators.MinValueValidator(datetime.date(1970, 1, 1))],
                                verbose_name="from",
                            ),
                        ),
                        (
                            "price",
                            models.DecimalField(
                                blank=True,
                                decimal_places=4,
                                help_text="An average of what you save on the power that you use and get for the power that you sell.",
                                max_digits=10,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(100000),
                                ],
                                verbose_name="flat worth of a kWh",
                            ),
                        ),
                        (
                            "own_use_pct",
                            models.DecimalField(
                                blank=True,
                                decimal_places=1,
                                help_text="The share of production that the building uses, where no meter tells.",
                                max_digits=4,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(100),
                                ],
                                verbose_name="own use (%)",
                            ),
                        ),
                        (
                            "grid_fee",
                            models.DecimalField(
                                blank=True,
                                decimal_places=4,
                                help_text="Give it, even as 0, to value energy by the hour.",
                                max_digits=10,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(100000),
                                ],
                                verbose_name="grid fee per kWh",
                            ),
                        ),
                        (
                            "taxes",
                            models.DecimalField(
                                blank=True,
                                decimal_places=4,
                                max_digits=10,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(100000),
                                ],
                                verbose_name="taxes per kWh",
                            ),
                        ),
                        (
                            "markup",
                            models.DecimalField(
                                blank=True,
                                decimal_places=4,
                                max_digits=10,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(-100000),
                                    django.core.validators.MaxValueValidator(100000),
                                ],
                                verbose_name="supplier's mark-up per kWh",
                            ),
                        ),
                        (
                            "vat_pct",
                            models.DecimalField(
                                blank=True,
                                decimal_places=2,
                                max_digits=5,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(100),
                                ],
                                verbose_name="VAT (%)",
                            ),
                        ),
                        (
                            "export_premium",
                            models.DecimalField(
                                blank=True,
                                decimal_places=4,
                                help_text="A fee is negative.",
                                max_digits=10,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(-100000),
                                    django.core.validators.MaxValueValidator(100000),
                                ],
                                verbose_name="premium per sold kWh",
                            ),
                        ),
                        (
                            "export_price",
                            models.DecimalField(
                                blank=True,
                                decimal_places=4,
                                help_text="Leave empty if you get the spot price.",
                                max_digits=10,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(100000),
                                ],
                                verbose_name="fixed price per sold kWh",
                            ),
                        ),
                        (
                            "support_threshold",
                            models.DecimalField(
                                blank=True,
                                decimal_places=4,
                                max_digits=10,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(100000),
                                ],
                                verbose_name="support starts at a spot price of",
                            ),
                        ),
                        (
                            "support_share_pct",
                            models.DecimalField(
                                blank=True,
                                decimal_places=1,
                                max_digits=4,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(100),
                                ],
                                verbose_name="support's share above that (%)",
                            ),
                        ),
                        (
                            "support_monthly",
                            models.BooleanField(default=False, verbose_name="support follows the month's mean price"),
                        ),
                        (
                            "fixed_price",
                            models.DecimalField(
                                blank=True,
                                decimal_places=4,
                                help_text="Replaces the spot price and support.",
                                max_digits=10,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(100000),
                                ],
                                verbose_name="fixed price per bought kWh",
                            ),
                        ),
                        (
                            "monthly_cap_kwh",
                            models.DecimalField(
                                blank=True,
                                decimal_places=0,
                                max_digits=10,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(1000000000),
                                ],
                                verbose_name="most kWh a month with support or fixed price",
                            ),
                        ),
                        (
                            "grant_base",
                            models.DecimalField(
                                blank=True,
                                decimal_places=2,
                                max_digits=12,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(1000000000),
                                ],
                                verbose_name="grant, fixed part",
                            ),
                        ),
                        (
                            "grant_per_kwp",
                            models.DecimalField(
                                blank=True,
                                decimal_places=2,
                                max_digits=12,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(1000000000),
                                ],
                                verbose_name="grant per kWp",
                            ),
                        ),
                        (
                            "grant_max_kwp",
                            models.DecimalField(
                                blank=True,
                                decimal_places=1,
                                max_digits=8,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(1000000),
                                ],
                                verbose_name="most kWp with a grant",
                            ),
                        ),
                        (
                            "grant_max_share_pct",
                            models.DecimalField(
                                blank=True,
                                decimal_places=1,
                                max_digits=4,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(100),
                                ],
                                verbose_name="largest grant (% of the investment)",
                            ),
                        ),
                        ("history_id", models.AutoField(primary_key=True, serialize=False)),
                        ("history_date", models.DateTimeField(db_index=True)),
                        ("history_change_reason", models.CharField(max_length=100, null=True)),
                        (
                            "history_type",
                            models.CharField(
                                choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                            ),
                        ),
                        (
                            "history_user",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.SET_NULL,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                        (
                            "system",
                            models.ForeignKey(
                                blank=True,
                                db_constraint=False,
                                null=True,
                                on_delete=django.db.models.deletion.DO_NOTHING,
                                related_name="+",
                                to="assets.system",
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "historical tariff",
                        "verbose_name_plural": "historical tariffs",
                        "db_table": "metering_historicaltariff",
                        "ordering": ("-history_date", "-history_id"),
                        "get_latest_by": ("history_date", "history_id"),
                    },
                    bases=(simple_history.models.HistoricalChanges, models.Model),
                ),
                migrations.CreateModel(
                    name="Tariff",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "valid_from",
                            models.DateField(
                                validators=[django.core.validators.MinValueValidator(datetime.date(1970, 1, 1))],
                                verbose_name="from",
                            ),
                        ),
                        (
                            "price",
                            models.DecimalField(
                                blank=True,
                                decimal_places=4,
                                help_text="An average of what you save on the power that you use and get for the power that you sell.",
                                max_digits=10,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(100000),
                                ],
                                verbose_name="flat worth of a kWh",
                            ),
                        ),
                        (
                            "own_use_pct",
                            models.DecimalField(
                                blank=True,
                                decimal_places=1,
                                help_text="The share of production that the building uses, where no meter tells.",
                                max_digits=4,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(100),
                                ],
                                verbose_name="own use (%)",
                            ),
                        ),
                        (
                            "grid_fee",
                            models.DecimalField(
                                blank=True,
                                decimal_places=4,
                                help_text="Give it, even as 0, to value energy by the hour.",
                                max_digits=10,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(100000),
                                ],
                                verbose_name="grid fee per kWh",
                            ),
                        ),
                        (
                            "taxes",
                            models.DecimalField(
                                blank=True,
                                decimal_places=4,
                                max_digits=10,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(100000),
                                ],
                                verbose_name="taxes per kWh",
                            ),
                        ),
                        (
                            "markup",
                            models.DecimalField(
                                blank=True,
                                decimal_places=4,
                                max_digits=10,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(-100000),
                                    django.core.validators.MaxValueValidator(100000),
                                ],
                                verbose_name="supplier's mark-up per kWh",
                            ),
                        ),
                        (
                            "vat_pct",
                            models.DecimalField(
                                blank=True,
                                decimal_places=2,
                                max_digits=5,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(100),
                                ],
                                verbose_name="VAT (%)",
                            ),
                        ),
                        (
                            "export_premium",
                            models.DecimalField(
                                blank=True,
                                decimal_places=4,
                                help_text="A fee is negative.",
                                max_digits=10,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(-100000),
                                    django.core.validators.MaxValueValidator(100000),
                                ],
                                verbose_name="premium per sold kWh",
                            ),
                        ),
                        (
                            "export_price",
                            models.DecimalField(
                                blank=True,
                                decimal_places=4,
                                help_text="Leave empty if you get the spot price.",
                                max_digits=10,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(100000),
                                ],
                                verbose_name="fixed price per sold kWh",
                            ),
                        ),
                        (
                            "support_threshold",
                            models.DecimalField(
                                blank=True,
                                decimal_places=4,
                                max_digits=10,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(100000),
                                ],
                                verbose_name="support starts at a spot price of",
                            ),
                        ),
                        (
                            "support_share_pct",
                            models.DecimalField(
                                blank=True,
                                decimal_places=1,
                                max_digits=4,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(100),
                                ],
                                verbose_name="support's share above that (%)",
                            ),
                        ),
                        (
                            "support_monthly",
                            models.BooleanField(default=False, verbose_name="support follows the month's mean price"),
                        ),
                        (
                            "fixed_price",
                            models.DecimalField(
                                blank=True,
                                decimal_places=4,
                                help_text="Replaces the spot price and support.",
                                max_digits=10,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(100000),
                                ],
                                verbose_name="fixed price per bought kWh",
                            ),
                        ),
                        (
                            "monthly_cap_kwh",
                            models.DecimalField(
                                blank=True,
                                decimal_places=0,
                                max_digits=10,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(1000000000),
                                ],
                                verbose_name="most kWh a month with support or fixed price",
                            ),
                        ),
                        (
                            "grant_base",
                            models.DecimalField(
                                blank=True,
                                decimal_places=2,
                                max_digits=12,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(1000000000),
                                ],
                                verbose_name="grant, fixed part",
                            ),
                        ),
                        (
                            "grant_per_kwp",
                            models.DecimalField(
                                blank=True,
                                decimal_places=2,
                                max_digits=12,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(1000000000),
                                ],
                                verbose_name="grant per kWp",
                            ),
                        ),
                        (
                            "grant_max_kwp",
                            models.DecimalField(
                                blank=True,
                                decimal_places=1,
                                max_digits=8,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(1000000),
                                ],
                                verbose_name="most kWp with a grant",
                            ),
                        ),
                        (
                            "grant_max_share_pct",
                            models.DecimalField(
                                blank=True,
                                decimal_places=1,
                                max_digits=4,
                                null=True,
                                validators=[
                                    django.core.validators.MinValueValidator(0),
                                    django.core.validators.MaxValueValidator(100),
                                ],
                                verbose_name="largest grant (% of the investment)",
                            ),
                        ),
                        ("updated_at", models.DateTimeField(auto_now=True)),
                        (
                            "system",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE, related_name="tariffs", to="assets.system"
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "tariff",
                        "db_table": "metering_tariff",
                        "ordering": ["valid_from", "pk"],
                        "constraints": [
                            models.UniqueConstraint(fields=("system", "valid_from"), name="one_tariff_a_day")
                        ],
                    },
                ),
            ]
        )
    ]

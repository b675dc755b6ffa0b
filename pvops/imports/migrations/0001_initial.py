"""Takes over models whose tables `metering` has created. The database is not touched."""

import uuid

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import pvops.imports.models.bulk
import pvops.imports.models.uploads


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("metering", "0001_initial"),
        ("accounts", "0001_initial"),
        ("assets", "0001_initial"),
        ("jobs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.CreateModel(
                    name="BulkImport",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "kind",
                            models.CharField(
                                choices=[
                                    ("register", "A list of systems"),
                                    ("readings", "Readings of many systems"),
                                    ("faults", "A history of faults"),
                                ],
                                max_length=10,
                            ),
                        ),
                        ("name", models.CharField(max_length=255, verbose_name="file name")),
                        ("file", models.FileField(blank=True, upload_to=pvops.imports.models.bulk.import_path)),
                        (
                            "mode",
                            models.CharField(
                                choices=[("all_or_nothing", "Store nothing"), ("valid_rows", "Store the other rows")],
                                default="all_or_nothing",
                                max_length=16,
                            ),
                        ),
                        ("dry_run", models.BooleanField(default=False)),
                        ("timezone", models.CharField(blank=True, max_length=64)),
                        ("quantity", models.CharField(blank=True, max_length=16)),
                        ("idempotency_key", models.CharField(blank=True, max_length=200)),
                        ("fingerprint", models.CharField(editable=False, max_length=64)),
                        ("created_at", models.DateTimeField(auto_now_add=True)),
                        ("updated_at", models.DateTimeField(auto_now=True)),
                        (
                            "status",
                            models.CharField(
                                choices=[
                                    ("waiting", "Waiting"),
                                    ("checked", "Checked, not stored"),
                                    ("stored", "Stored"),
                                    ("refused", "Not stored"),
                                    ("failed", "Failed"),
                                    ("partial", "Partly stored"),
                                ],
                                default="waiting",
                                max_length=10,
                                verbose_name="status",
                            ),
                        ),
                        ("rows", models.PositiveBigIntegerField(blank=True, null=True)),
                        ("rejected", models.PositiveBigIntegerField(blank=True, null=True)),
                        ("added", models.PositiveBigIntegerField(blank=True, null=True)),
                        ("changed", models.PositiveBigIntegerField(blank=True, null=True)),
                        ("unchanged", models.PositiveBigIntegerField(blank=True, null=True)),
                        ("position", models.PositiveBigIntegerField(default=0)),
                        ("notes", models.JSONField(blank=True, default=list)),
                        ("error", models.JSONField(blank=True, null=True)),
                        ("stored_part", models.JSONField(blank=True, null=True)),
                        (
                            "job",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.SET_NULL,
                                related_name="+",
                                to="jobs.job",
                            ),
                        ),
                        (
                            "organisation",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="+",
                                to="accounts.organisation",
                            ),
                        ),
                        (
                            "user",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.SET_NULL,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "import",
                        "db_table": "metering_bulkimport",
                        "ordering": ["-pk"],
                    },
                ),
                migrations.CreateModel(
                    name="RememberedShape",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("shape", models.CharField(max_length=64)),
                        ("mapping", models.JSONField(blank=True, default=dict)),
                        ("inverters", models.JSONField(blank=True, default=dict)),
                        ("used_at", models.DateTimeField(auto_now=True)),
                        (
                            "system",
                            models.ForeignKey(
                                db_index=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="+",
                                to="assets.system",
                            ),
                        ),
                    ],
                    options={
                        "db_table": "metering_rememberedshape",
                        "ordering": ["used_at", "pk"],
                    },
                ),
                migrations.CreateModel(
                    name="RowProblem",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("row", models.PositiveIntegerField()),
                        ("column", models.CharField(blank=True, max_length=200)),
                        ("key", models.CharField(blank=True, max_length=200)),
                        (
                            "severity",
                            models.CharField(choices=[("error", "Error"), ("warning", "Warning")], max_length=10),
                        ),
                        ("text", models.JSONField()),
                        (
                            "bulk_import",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="problems",
                                to="imports.bulkimport",
                            ),
                        ),
                    ],
                    options={
                        "db_table": "metering_rowproblem",
                        "ordering": ["severity", "row", "pk"],
                    },
                ),
                migrations.CreateModel(
                    name="Upload",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("name", models.CharField(max_length=255, verbose_name="file name")),
                        ("file", models.FileField(upload_to=pvops.imports.models.uploads.stored_name)),
                        ("size", models.PositiveBigIntegerField(verbose_name="size in bytes")),
                        ("batch", models.UUIDField(default=uuid.uuid4)),
                        ("created_at", models.DateTimeField(auto_now_add=True)),
                        (
                            "review",
                            models.CharField(
                                choices=[("always", "Always"), ("if_new", "If New"), ("if_doubtful", "If Doubtful")],
                                default="if_doubtful",
                                max_length=12,
                            ),
                        ),
                        ("mapping", models.JSONField(blank=True, null=True)),
                        ("inverters", models.JSONField(blank=True, default=dict)),
                        (
                            "overlap",
                            models.CharField(
                                blank=True,
                                choices=[
                                    ("keep", "Keep what is stored, and leave out the file's readings there"),
                                    ("replace", "Replace what is stored with the file's readings"),
                                ],
                                max_length=10,
                            ),
                        ),
                        ("accepted_doubts", models.JSONField(blank=True, default=list)),
                        ("shape", models.CharField(blank=True, max_length=64)),
                        ("preview", models.JSONField(blank=True, default=dict)),
                        (
                            "status",
                            models.CharField(
                                choices=[
                                    ("waiting", "Waiting"),
                                    ("review", "Not stored yet"),
                                    ("stored", "Stored"),
                                    ("failed", "Not stored"),
                                    ("undone", "Undone"),
                                ],
                                default="waiting",
                                max_length=10,
                                verbose_name="status",
                            ),
                        ),
                        ("added", models.PositiveBigIntegerField(blank=True, null=True)),
                        ("changed", models.PositiveBigIntegerField(blank=True, null=True)),
                        ("unchanged", models.PositiveBigIntegerField(blank=True, null=True)),
                        ("first", models.DateTimeField(blank=True, null=True)),
                        ("last", models.DateTimeField(blank=True, null=True)),
                        ("notes", models.JSONField(blank=True, default=list)),
                        ("error", models.JSONField(blank=True, null=True)),
                        (
                            "job",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.SET_NULL,
                                related_name="uploads",
                                to="jobs.job",
                            ),
                        ),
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
                                on_delete=django.db.models.deletion.CASCADE, related_name="uploads", to="assets.system"
                            ),
                        ),
                        (
                            "user",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.SET_NULL,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "upload",
                        "db_table": "metering_upload",
                        "ordering": ["-pk"],
                    },
                ),
                migrations.CreateModel(
                    name="Layer",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("quantity", models.CharField(max_length=16)),
                        ("component", models.CharField(blank=True, max_length=200)),
                        ("given", models.BinaryField()),
                        ("under", models.BinaryField(blank=True)),
                        (
                            "upload",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE, related_name="layers", to="imports.upload"
                            ),
                        ),
                    ],
                    options={
                        "db_table": "metering_layer",
                        "ordering": ["pk"],
                    },
                ),
                migrations.AddConstraint(
                    model_name="bulkimport",
                    constraint=models.UniqueConstraint(
                        condition=models.Q(("idempotency_key", ""), _negated=True),
                        fields=("organisation", "idempotency_key"),
                        name="import_once",
                    ),
                ),
                migrations.AddConstraint(
                    model_name="rememberedshape",
                    constraint=models.UniqueConstraint(fields=("system", "shape"), name="shape_once"),
                ),
            ]
        )
    ]

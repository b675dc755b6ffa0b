from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("maintenance", "0002_batteries"),
    ]

    operations = [
        migrations.AddField(
            model_name="fault",
            name="raised_at",
            field=models.DateTimeField(blank=True, editable=False, null=True, verbose_name="raised to Safety"),
        ),
        migrations.AddField(
            model_name="fault",
            name="raised_from",
            field=models.CharField(
                blank=True,
                choices=[("safety", "Safety"), ("high", "High"), ("normal", "Normal"), ("low", "Low")],
                editable=False,
                max_length=16,
            ),
        ),
        migrations.AlterField(
            model_name="fault",
            name="symptom",
            field=models.CharField(
                choices=[
                    ("no_production", "It produces nothing"),
                    ("low_production", "It produces less than usual"),
                    ("error_shown", "The inverter shows an error or a red light"),
                    ("damage", "Something is broken, loose or leaking"),
                    ("noise", "There is an unusual noise"),
                    ("no_data", "Readings are missing or wrong"),
                    ("smoke", "Smoke, fire or a burnt smell"),
                    ("arcing", "Sparks or crackling"),
                    ("exposed_wire", "A bare or damaged wire"),
                    ("scorched", "Burn marks, or a melted plug or cable"),
                    ("other", "Something else"),
                ],
                max_length=32,
                verbose_name="symptom",
            ),
        ),
        migrations.AlterField(
            model_name="historicalfault",
            name="symptom",
            field=models.CharField(
                choices=[
                    ("no_production", "It produces nothing"),
                    ("low_production", "It produces less than usual"),
                    ("error_shown", "The inverter shows an error or a red light"),
                    ("damage", "Something is broken, loose or leaking"),
                    ("noise", "There is an unusual noise"),
                    ("no_data", "Readings are missing or wrong"),
                    ("smoke", "Smoke, fire or a burnt smell"),
                    ("arcing", "Sparks or crackling"),
                    ("exposed_wire", "A bare or damaged wire"),
                    ("scorched", "Burn marks, or a melted plug or cable"),
                    ("other", "Something else"),
                ],
                max_length=32,
                verbose_name="symptom",
            ),
        ),
    ]

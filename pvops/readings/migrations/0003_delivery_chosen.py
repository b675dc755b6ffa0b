from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("readings", "0002_batteries"),
    ]

    operations = [
        migrations.AddField(
            model_name="storedseries",
            name="delivery_chosen",
            field=models.BooleanField(default=False, editable=False),
        ),
    ]

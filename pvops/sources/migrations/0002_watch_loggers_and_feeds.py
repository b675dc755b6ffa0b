"""Starts to watch the series that loggers and feeds have sent. What a person has chosen stands."""

from datetime import timedelta

from django.db import migrations
from django.db.models import Exists, OuterRef, Q

DAY = timedelta(days=1).total_seconds()


def watch(apps, schema_editor):
    def rows(app, model):
        return apps.get_model(app, model).objects.using(schema_editor.connection.alias)

    series, same = rows("readings", "StoredSeries"), {name: OuterRef(name) for name in ("quantity", "component")}
    # An upload holds no readings from after its own day, so any later ones came some other way.
    layers = rows("imports", "Layer").filter(upload__system=OuterRef("system"), **same)
    uploaded = Exists(layers.filter(upload__created_at__gte=OuterRef("last") - timedelta(days=1)))
    feeds = rows("sources", "Feed").filter(system=OuterRef("system"))
    counted = Exists(rows("readings", "Counter").filter(system=OuterRef("system"), **same))
    tokens = rows("accounts", "ApiToken").filter(scope="logger", system_id=OuterRef("system_id"), revoked_at=None)
    logged = Exists(tokens.exclude(last_used_at=None))
    fed = Exists(feeds.filter(organisation=OuterRef("sender")))

    # A feed set its series once, so one of them that is manual now was put back by a person.
    put_back = Exists(feeds.filter(memory__has_key="delivery_set")) & (Q(quantity="production") | ~uploaded)
    series.filter(~Q(delivery="manual") | put_back).update(delivery_chosen=True)

    sent = series.filter(counted | ((logged | fed) & ~uploaded), delivery_chosen=False)
    for delivery, shortest in (("daily", 0), ("weekly", 2 * DAY), ("monthly", 8 * DAY)):
        sent.filter(resolution__gte=shortest).update(delivery=delivery)


class Migration(migrations.Migration):
    dependencies = [
        ("sources", "0001_initial"),
        ("readings", "0003_delivery_chosen"),
        ("imports", "0001_initial"),
        ("accounts", "0001_initial"),
    ]
    operations = [migrations.RunPython(watch, migrations.RunPython.noop)]

"""Open faults that can arc get the priority Safety. Its clocks start now, so that nobody is made late."""

from django.db import migrations
from django.db.models import F, Q
from django.utils import timezone

SYMPTOMS = ("smoke", "arcing", "exposed_wire")
FAILURES = ("cabling_arc", "cabling_connector", "cabling_insulation", "module_junction_box")


def raise_dangers(apps, schema_editor):
    faults = apps.get_model("maintenance", "Fault").objects.using(schema_editor.connection.alias)
    dangerous = Q(symptom__in=SYMPTOMS) | Q(failure_kind__in=FAILURES) | Q(finding__danger=True, finding__end=None)
    now = timezone.now()
    faults.filter(dangerous, resolved_at=None).exclude(priority="safety").update(
        raised_from=F("priority"), raised_at=now, priority="safety", updated_at=now
    )
    faults.exclude(resolved_at=None).exclude(fix_by=None).update(fix_by=None)


class Migration(migrations.Migration):
    dependencies = [("maintenance", "0003_raised_to_safety"), ("monitoring", "0004_mark_dangers")]
    operations = [migrations.RunPython(raise_dangers, migrations.RunPython.noop)]

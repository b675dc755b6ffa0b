"""Marks the dangers that 0.1.0 found, and has every system analysed again for what its readings can show."""

import json

from django.db import migrations

DANGEROUS = ("That is class 3, a risk to safety.", "a hot junction box")


def mark(apps, schema_editor):
    findings = apps.get_model("monitoring", "Finding").objects.using(schema_editor.connection.alias)
    findings.filter(kind="string_fault", cause="reverse").update(danger=True)
    seen = findings.filter(kind="hot_spot", cause__startswith="thermography:").exclude(confidence="suspected")
    for pk, summary in list(seen.values_list("pk", "summary")):
        if any(words in json.dumps(summary) for words in DANGEROUS):
            findings.filter(pk=pk).update(danger=True)
    apps.get_model("monitoring", "Summary").objects.using(schema_editor.connection.alias).update(stamp="")


class Migration(migrations.Migration):
    dependencies = [("monitoring", "0003_sight_and_danger")]
    operations = [migrations.RunPython(mark, migrations.RunPython.noop)]

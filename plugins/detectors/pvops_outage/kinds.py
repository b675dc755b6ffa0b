"""What this plugin's findings mean to the rest of pvops."""

from pvops.sdk import FindingKind, Symptom, Text

KINDS = [
    FindingKind("outage", Text("Outage"), downtime=True, symptom=Symptom.NO_PRODUCTION, stands_for_symptom=True),
]

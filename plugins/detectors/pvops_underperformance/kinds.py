"""What this plugin's findings mean to the rest of pvops."""

from pvops.sdk import FindingKind, Symptom, Text

KINDS = [
    FindingKind("underperformance", Text("Underperformance"), symptom=Symptom.LOW_PRODUCTION, stands_for_symptom=True),
]

"""What this plugin's findings mean to the rest of pvops."""

from pvops.sdk import FindingKind, Symptom, Text

KINDS = [
    FindingKind("string_fault", Text("String fault"), symptom=Symptom.LOW_PRODUCTION),
]

"""What this plugin's findings mean to the rest of pvops."""

from pvops.sdk import FindingKind, Symptom, Text, Urgency

KINDS = [
    FindingKind(
        "soiling",
        Text("Soiling"),
        urgency=Urgency.WATCH,
        symptom=Symptom.LOW_PRODUCTION,
        failure_kind="module_soiling",
    ),
]

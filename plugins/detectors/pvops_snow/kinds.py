"""What this plugin's findings mean to the rest of pvops."""

from pvops.sdk import FindingKind, OutsideCause, Symptom, Text, Urgency

KINDS = [
    FindingKind(
        "snow",
        Text("Snow"),
        urgency=Urgency.WATCH,
        symptom=Symptom.LOW_PRODUCTION,
        failure_kind="module_soiling",
        outside_cause=OutsideCause.SNOW,
    ),
]

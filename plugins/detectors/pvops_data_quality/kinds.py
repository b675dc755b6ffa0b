"""What this plugin's findings mean to the rest of pvops."""

from pvops.sdk import FindingKind, Symptom, Text, Urgency

KINDS = [
    FindingKind(
        "data_gap",
        Text("Missing readings"),
        data_trouble=True,
        readings_missing=True,
        symptom=Symptom.NO_DATA,
        stands_for_symptom=True,
    ),
    FindingKind(
        "data_quality", Text("Doubtful readings"), urgency=Urgency.WATCH, data_trouble=True, symptom=Symptom.NO_DATA
    ),
]

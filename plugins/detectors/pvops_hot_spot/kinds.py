"""What this plugin's findings mean to the rest of pvops."""

from pvops.sdk import FindingKind, Symptom, Text

KINDS = [
    FindingKind("hot_spot", Text("Hot spot"), symptom=Symptom.DAMAGE, failure_kind="module_hot_spot"),
]

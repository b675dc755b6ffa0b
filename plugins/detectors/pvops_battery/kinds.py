"""What this plugin's findings mean to the rest of pvops."""

from pvops.sdk import FindingKind, Text

KINDS = [FindingKind("battery", Text("Battery"), failure_kind="battery_other")]

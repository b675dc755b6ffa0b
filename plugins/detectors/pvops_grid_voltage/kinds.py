"""What this plugin's findings mean to the rest of pvops."""

from pvops.sdk import FindingKind, OutsideCause, Symptom, Text
from pvops.solar.series import Quantity

KINDS = [
    FindingKind(
        "grid_voltage",
        Text("Grid voltage"),
        symptom=Symptom.LOW_PRODUCTION,
        failure_kind="grid_voltage",
        outside_cause=OutsideCause.GRID,
        charted=(Quantity.AC_VOLTAGE,),
    ),
]

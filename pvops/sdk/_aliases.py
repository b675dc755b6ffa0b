"""The names that 0.1.0 had for what is in `pvops.sdk`. Programs may use them; pvops itself does not."""

import sys

from pvops._aliasing import alias, alias_fields, alias_module, with_old_arguments
from pvops.sdk import spans, system_data
from pvops.sdk.records import Hours
from pvops.sdk.system_data import DCInput, QualityFlag, Subsystem, SystemData
from pvops.solar.thresholds.calibration import CALIBRATION

alias_module("pvops.sdk.subject", system_data)
for module in (sys.modules["pvops.sdk"], system_data):
    alias(module, Subject=SystemData, Unit=Subsystem, Input=DCInput, Flaw=QualityFlag)
alias(system_data, DEAD=CALIBRATION.standstill)
alias(spans, as_one=with_old_arguments(spans.as_one, subject="data"))

alias_fields(Hours, grid="times")
alias(SystemData, grid=SystemData.times, units_of=SystemData.subsystems_of)
alias_fields(SystemData, air="weather", units="subsystems", flaws="quality_flags")
alias_fields(
    Subsystem,
    unset=("modelled", "healthy", "expected", "comparisons", "basis"),  # they were assigned after it was made
    covered="data_coverage",
    due="in_service",
    limited="clipped",
    days="conditions",
    clear_model="modelled_clearsky",
    nameplate="modelled",
    likely="healthy",
    ac_voltage="ac_voltage_max",
    ac_voltage_low="ac_voltage_min",
)

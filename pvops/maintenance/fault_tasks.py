from pvops.maintenance.services import losses
from pvops.metering.events import TariffChanged, tariff_changed
from pvops.monitoring.events import Analysed, analysed


@analysed.subscribe
def measure_faults(payload: Analysed) -> None:
    losses.measure_systems(payload.system_ids)


@tariff_changed.subscribe
def value_faults(payload: TariffChanged) -> None:
    losses.measure_systems([payload.system_id], old_too=True)

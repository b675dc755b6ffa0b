from pvops.maintenance.services import losses
from pvops.monitoring.events import Analysed, Revalued, analysed, revalued


@analysed.subscribe
def measure_faults(payload: Analysed) -> None:
    losses.measure_systems(payload.system_ids)


@revalued.subscribe
def value_faults(payload: Revalued) -> None:
    losses.measure_systems(payload.system_ids, old_too=True)

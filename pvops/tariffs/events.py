from dataclasses import dataclass

from pvops.jobs.events import Event


@dataclass(frozen=True)
class TariffChanged:
    system_id: int


tariff_changed = Event("metering.tariff_changed", TariffChanged)

"""Gathers all that is known about a system. A new source goes into `Gatherer`, and its changes into `stamps`."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta

from pvops.analysis import AnalysisInput
from pvops.assets.models import System
from pvops.assets.services.describe import describe
from pvops.monitoring.models import Inspected
from pvops.monitoring.services import detector_settings
from pvops.monitoring.services.inspections import read_inspections
from pvops.monitoring.services.neighbours import nearby_losses, neighbours_sky
from pvops.readings.models import StoredSeries
from pvops.readings.services import store
from pvops.solar.inspections import Inspection
from pvops.solar.series import HOUR, Quantity, Series
from pvops.sources.services import prices, weather

PRICED_BY = ("price_area", "simulated")


class Gatherer:
    """For a batch of systems, whose small records it fetches together."""

    def __init__(self, system_ids: Sequence[int], now: datetime) -> None:
        self.now, self.cells = now, weather.cells_of(system_ids)
        self.inspected = Inspected.objects.in_bulk(system_ids)
        self.unpaid = prices.unpaid_hours(list(System.objects.filter(pk__in=system_ids).only(*PRICED_BY)))
        self.deliveries: dict[int, dict[tuple[Quantity, str | None], timedelta]] = defaultdict(dict)
        for record in StoredSeries.objects.filter(system_id__in=system_ids):
            if interval := record.delivery_interval:
                self.deliveries[record.system_id][Quantity(record.quantity), record.component or None] = interval

    def evidence(self, system: System, first: int | None = None) -> AnalysisInput:
        """All of it, or the readings and weather from `first`, in seconds since 1970."""
        series, service = store.read(system, first=first), weather.read_cell(self.cells.get(system.pk), first)
        neighbours = None if _covers(service, series) else neighbours_sky(system, first)
        return AnalysisInput(
            system=describe(system),
            series=series,
            service_weather=service,
            neighbours=neighbours,
            nearby_losses=nearby_losses(system) if neighbours else (),
            prices=self.unpaid.get(system.pk),
            inspections=self.inspections(system),
            settings=detector_settings.read(),
            now=self.now,
            delivery=self.deliveries[system.pk],
        )

    def inspections(self, system: System) -> list[Inspection]:
        inspected = self.inspected.get(system.pk)
        return read_inspections(inspected, system) if inspected else []


def _covers(service: Sequence[Series], series: Sequence[Series]) -> bool:
    """Whether the weather service has every hour of the readings, so that neighbours would never be the basis."""
    light = next((one for one in service if one.quantity is Quantity.GHI and len(one)), None)
    energy = [one for one in series if one.quantity.is_metered and len(one)]
    if light is None or not energy:
        return False
    first, last = min(one.start[0] for one in energy), max(one.end[-1] for one in energy)
    inside = light.between(first, last)
    return bool((inside.end - inside.start).sum() >= last - first - HOUR)


def stamps(system_ids: Sequence[int], now: datetime) -> dict[int, str]:
    """For each system, a digest that changes whenever its evidence or the detectors do. No readings are opened."""
    marks: dict[int, list[object]] = defaultdict(list)
    systems = list(System.objects.filter(pk__in=system_ids).only("updated_at", *PRICED_BY))
    unpaid = prices.unpaid_hours(systems)
    for system in systems:
        marks[system.pk].append(system.updated_at)
    for record in StoredSeries.objects.filter(system_id__in=list(marks)):
        # Silence is evidence too, and there is more of it every day.
        silent = record.delivery_interval is not None and record.last + record.delivery_interval < now
        marks[record.system_id].append((record.pk, record.changed_at, record.delivery, silent and now.date()))
        if hours := len(unpaid[record.system_id].between(record.first.timestamp(), record.last.timestamp())):
            marks[record.system_id].append(hours)
    for pk, updated_at in Inspected.objects.filter(pk__in=list(marks)).values_list("pk", "updated_at"):
        marks[pk].append(updated_at)
    for pk, cell in weather.cells_of(list(marks)).items():
        marks[pk].append(cell.changed_at)
    rules = detector_settings.fingerprint()
    return {pk: hashlib.sha256(repr(some).encode() + rules).hexdigest() for pk, some in marks.items()}

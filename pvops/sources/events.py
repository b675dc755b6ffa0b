from dataclasses import dataclass

from pvops.jobs.events import Event


@dataclass(frozen=True)
class WeatherStored:
    """These cells have new or corrected weather. `weather.systems_in` names their systems."""

    cell_ids: list[int]


@dataclass(frozen=True)
class PricesStored:
    """The spot prices of these areas changed, or those that are uploaded for one system."""

    areas: list[str]
    system_id: int | None = None


weather_stored = Event("metering.weather_stored", WeatherStored)
prices_stored = Event("metering.prices_stored", PricesStored)

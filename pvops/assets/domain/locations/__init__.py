"""Where a system is, from whatever a person can type or paste. No other host is asked."""

from dataclasses import dataclass

from pvops.assets.domain.locations import coordinates, towns
from pvops.assets.domain.locations.zones import refuse_swapped


@dataclass(frozen=True)
class Location:
    latitude: float
    longitude: float
    town: towns.Town | None = None  # Set if it is only that town's centre.


def locate(typed: str, timezone: str) -> Location:
    """Reads coordinates or a map's link, or else looks for a town in the time zone's country."""
    if position := coordinates.read(typed):
        refuse_swapped(*position, timezone)
        return Location(*position)
    town = towns.find(typed, timezone)
    return Location(town.latitude, town.longitude, town)

"""Weather from services, fetched and kept once for each cell."""

from pvops.metering.weather.cells import changed_at, read, systems_in, typical_year

__all__ = ["changed_at", "read", "systems_in", "typical_year"]

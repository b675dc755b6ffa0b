"""Weather from services, fetched and kept once for each cell."""

from pvops.sources.services.weather.cells import cells_of, read, read_cell, systems_in, typical_year

__all__ = ["cells_of", "read", "read_cell", "systems_in", "typical_year"]

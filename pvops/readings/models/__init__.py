from pvops.readings.models.arrivals import Arrival
from pvops.readings.models.counters import Counter
from pvops.readings.models.series import GRID_METER, PERSONAL, QUANTITY_LABELS, Chunk, Delivery, StoredSeries

__all__ = ["GRID_METER", "PERSONAL", "QUANTITY_LABELS", "Arrival", "Chunk", "Counter", "Delivery", "StoredSeries"]

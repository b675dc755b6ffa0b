from pvops.metering.models.series import GRID_METER, PERSONAL, QUANTITY_LABELS, Chunk, Delivery, StoredSeries
from pvops.metering.models.tariffs import Tariff
from pvops.metering.models.uploads import Upload

__all__ = ["GRID_METER", "PERSONAL", "QUANTITY_LABELS", "Chunk", "Delivery", "StoredSeries", "Tariff", "Upload"]

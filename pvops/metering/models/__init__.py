from pvops.metering.models.counters import Counter
from pvops.metering.models.feeds import Feed, FeedKey
from pvops.metering.models.imports import BulkImport, RowProblem
from pvops.metering.models.prices import PriceList, PriceYear
from pvops.metering.models.series import GRID_METER, PERSONAL, QUANTITY_LABELS, Chunk, Delivery, StoredSeries
from pvops.metering.models.sources import Line
from pvops.metering.models.tariffs import Tariff, WorthBasis
from pvops.metering.models.uploads import Layer, RememberedShape, Upload
from pvops.metering.models.weather import Climate, WeatherCell, WeatherYear

__all__ = [
    "GRID_METER",
    "PERSONAL",
    "QUANTITY_LABELS",
    "BulkImport",
    "Chunk",
    "Climate",
    "Counter",
    "Delivery",
    "Feed",
    "FeedKey",
    "Layer",
    "Line",
    "PriceList",
    "PriceYear",
    "RememberedShape",
    "RowProblem",
    "StoredSeries",
    "Tariff",
    "Upload",
    "WeatherCell",
    "WeatherYear",
    "WorthBasis",
]

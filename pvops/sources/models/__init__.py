from pvops.sources.models.feeds import Feed, FeedKey
from pvops.sources.models.fetching import SourceConnection
from pvops.sources.models.prices import PriceList, PriceYear
from pvops.sources.models.weather import Climate, WeatherCell, WeatherYear

__all__ = ["Climate", "Feed", "FeedKey", "PriceList", "PriceYear", "SourceConnection", "WeatherCell", "WeatherYear"]

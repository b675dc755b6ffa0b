from pvops.assets.history import confidential, track
from pvops.tariffs.models import Tariff

track(Tariff, rows=confidential, fields=lambda reader, row: Tariff.DETAILS)

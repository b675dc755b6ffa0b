from pvops.assets.history import confidential, track
from pvops.metering.models import Tariff

track(Tariff, rows=confidential, fields=lambda reader, row: Tariff.DETAILS)

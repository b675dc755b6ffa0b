from datetime import UTC, datetime

import numpy as np
from django.core.files.uploadedfile import SimpleUploadedFile

from pvops.solar.series import HOUR, Quantity, Series

JUNE = int(datetime(2024, 6, 1, tzinfo=UTC).timestamp())
TABLE = "start,production_kwh:inv1\n2024-06-01T12:00:00+02:00,1.5\n2024-06-01T13:00:00+02:00,2.25\n"


def hourly(values, hour=0, quantity=Quantity.PRODUCTION, component=None):
    return Series.regular(quantity, component, JUNE + hour * HOUR, HOUR, np.array(values, float))


def rows(series):
    return list(zip(series.start.tolist(), series.end.tolist(), series.values.tolist(), strict=True))


def file(text=TABLE, name="roof.csv"):
    return SimpleUploadedFile(name, text.encode())

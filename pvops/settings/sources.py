"""Outside sources. Each one's address, key and quota are read by its name, in `pvops.sources`."""

import re

from django.core.exceptions import ImproperlyConfigured

from pvops.settings import environment as env

EURO_RATES: dict[str, float] = {}
for _pair in env.items("PVOPS_EURO_RATES"):
    if not (_rate := re.fullmatch(r"([A-Z]{3})=(\d+(?:\.\d+)?)", _pair)):
        raise ImproperlyConfigured("PVOPS_EURO_RATES must look like SEK=11.2,DKK=7.46.")
    EURO_RATES[_rate[1]] = float(_rate[2])

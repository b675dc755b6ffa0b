"""Where a row of a long table belongs."""

from dataclasses import replace

import numpy as np

from pvops.assets.models import System
from pvops.assets.services.register.matching import Index, check_metering_point_id, key_of
from pvops.formats.entries import KEYS
from pvops.formats.long_readings import Key
from pvops.readings.services.exchange import checked
from pvops.solar.series import Quantity, Series
from pvops.text import InputError

_NOTHING = Series.regular(Quantity.PRODUCTION, None, 0, 1, np.empty(0))


class Addresses:
    """Only systems that the organisation keeps. Any other id gets one answer, whether or not someone has it."""

    def __init__(self, organisation_id: int) -> None:
        self._index = Index(organisation_id)

    def identify(self, key: Key, quantity: Quantity, component: str | None) -> tuple[int, str | None]:
        if key[0]:
            check_metering_point_id(key[0])
        # The strongest key alone: readings must not land on another system that has the same name.
        stated = {name: text for name, text in zip(KEYS, key, strict=True) if text}
        strongest = next(({name: stated[name]} for name in KEYS[:2] if name in stated), stated)
        known = self._index.find(key_of(strongest))
        if known is None or known.pk is None:
            raise InputError("Your register has no such system. Import the register first.")
        if component:
            [series] = checked(System(pk=known.pk), [replace(_NOTHING, quantity=quantity, component=component)])
            component = series.component
        return known.pk, component

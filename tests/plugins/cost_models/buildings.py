import numpy as np

import pvops_heating
import pvops_sizing
from pvops.sdk import Hours, typical
from pvops.sdk.profiles import year_of
from pvops.solar.hourly import HourlyIndex
from pvops.solar.series import Quantity
from pvops.solar.system import Array, Inverter
from tests.plugins.cost_models import support

MODELS = {model.name: model for plugin in (pvops_sizing, pvops_heating) for model in plugin.pvops_cost_models()}
CELSIUS = typical.temp_air(63.4)


def house(azimuth=180, days=365, heat_kwh=12_000, **changes):
    """10 kWp under the typical sky. It uses 0.5 kWh an hour, and heat on top. The spot price is 2."""
    inverters = (Inverter(name="a", arrays=(Array(name="s", kwp=10, tilt=30, azimuth=azimuth),)),)
    made = 10 * year_of(support.records(inverters, hours=None)).kwh_per_kwp(30, azimuth)[:days]
    hours = Hours(
        times=HourlyIndex(1609459200, days, "UTC"),
        production=made,
        expected=made,
        consumption=(0.5 + heat_kwh * typical.heating(CELSIUS))[:days],
        spot_price=np.full(made.shape, 2.0),
        weather={Quantity.TEMP_AIR: CELSIUS[:days]},
    )
    return support.records(inverters, **{"hours": hours} | changes)


def notes(result):
    return " ".join(map(str, result.notes))

"""Stand-ins for prices and yields that a model has not been told. Prices are Norwegian, in kroner."""

from typing import Any

import numpy as np

from pvops.sdk.models import parameter
from pvops.sdk.records import Records
from pvops.sdk.results import MONEY
from pvops.text import Text

VISIT = 2500.0
KWH = 1.0
# Round figures: they only bring an assumed price to the right size in another currency.
KRONE_WORTH = {
    "NOK": 1.0,
    "SEK": 1.0,
    "DKK": 0.65,
    "EUR": 0.09,
    "USD": 0.1,
    "GBP": 0.075,
    "CHF": 0.08,
    "PLN": 0.37,
    "ISK": 13.0,
}


def krone_worth() -> Any:
    """Declares the parameter that converts the usual prices. Fill it from `KRONE_WORTH`."""
    return parameter(
        1.0,
        Text("Worth of one Norwegian krone"),
        MONEY,
        help=Text("Prices that you leave empty are usual Norwegian ones, multiplied by this."),
        advanced=True,
        gt=0,
        le=1e4,
    )


def worth_of(currency: str, records: Records | None) -> float:
    """One unit of it in the system's currency. It is 1 without a system, or where `KRONE_WORTH` lacks the system's."""
    return KRONE_WORTH.get(records.currency if records else currency, KRONE_WORTH[currency]) / KRONE_WORTH[currency]


def inverter_price(kwp: float) -> float:
    """20,000 for a 10 kWp home (Andreassen et al.); beyond a home's size, about 4 % of what the kWp cost."""
    return 2000 * min(kwp, 15) + 400 * max(kwp - 15, 0)


def yield_at(latitude: float) -> float:
    """Roughly what a well-placed kWp gives in a year, in kWh."""
    return float(np.interp(abs(latitude), [30, 45, 52, 60, 63.4, 70, 80], [1550, 1250, 980, 870, 777, 700, 500]))


def money(amount: float) -> Text:
    """A whole amount with its currency, for a sentence."""
    return Text("{amount:,.0f} {currency}", amount=float(amount), currency=MONEY)

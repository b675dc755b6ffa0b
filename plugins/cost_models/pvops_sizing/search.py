"""The yearly cost of every size of system, with production netted against load each hour."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pvops.sdk import Text
from pvops.sdk.billing import Prices
from pvops.solar.series import Floats
from pvops_sizing.inputs import Inputs


@dataclass(frozen=True, eq=False)
class Layout:
    label: Text
    azimuth: float | None  # of its one face, or of the more easterly of two
    faces: int
    output: Floats  # of one kWp, by the hour
    room: int  # kWp


@dataclass(frozen=True, eq=False)
class Curve:
    """A layout's yearly cost at 1, 2, … kWp."""

    layout: Layout
    costs: Floats

    @property
    def kwp(self) -> int:
        return int(self.costs.argmin()) + 1

    @property
    def cost(self) -> float:
        return float(self.costs.min())

    def at(self, kwp: int) -> float | None:
        return float(self.costs[kwp - 1]) if kwp <= len(self.costs) else None


def curves(inputs: Inputs, layouts: Iterable[Layout], load: Floats, prices: Prices) -> list[Curve]:
    """One for each layout that has room."""
    found = []
    for layout in layouts:
        if (sizes := np.arange(1.0, layout.room + 1)).size:
            power = bills(sizes, layout.output, load, prices, inputs.export_limit_kw)
            found.append(Curve(layout, power + inputs.investment(sizes) / inputs.lifetime_years))
    return found


def cheapest(among: Iterable[Curve]) -> Curve:
    return min(among, key=lambda curve: (round(curve.cost, 6), curve.kwp))


def bills(sizes: Floats, output: Floats, load: Floats, prices: Prices, export_limit: float | None = None) -> Floats:
    """Purchases less sales at each size. `output` is that of one kWp, and `load` is negative where it exports."""
    if_all_were_used = np.sum(prices.buying * load) - sizes * np.sum(prices.buying * output)
    found = if_all_were_used + _surplus_worth(sizes, output, load, prices.buying - prices.selling)
    if export_limit is not None:
        found += _surplus_worth(sizes, output, load + export_limit, prices.selling)
    return np.asarray(found)


def _surplus_worth(sizes: Floats, output: Floats, load: Floats, price: Floats) -> Floats:
    """The sum of price × max(0, size × output - load), for each size.

    An hour's surplus begins at the size load / output. With the hours in that order, running sums give every size.
    """
    begins = np.divide(load, output, out=np.where(load < 0, -np.inf, np.inf), where=output > 0).ravel()
    order = np.argsort(begins)
    begun = np.searchsorted(begins[order], sizes)
    made, used = (np.append(0, np.cumsum((price * kwh).ravel()[order]))[begun] for kwh in (output, load))
    return np.asarray(sizes * made - used)

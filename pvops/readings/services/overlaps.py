"""What would be lost if new readings replaced stored ones of another length."""

import numpy as np

from pvops.assets.models import System
from pvops.readings.models import Chunk
from pvops.readings.services import chunks
from pvops.solar.series import HOUR, Bools, Series

TOTAL = 23 * HOUR  # A day's or longer.


def stored_under(system: System, new: Series) -> Series:
    """The stored readings that these would replace or repeat."""
    own = Chunk.objects.filter(
        series__system=system, series__quantity=new.quantity, series__component=new.component or ""
    )
    near = own.filter(last__gt=int(new.start[0]), first__lt=int(new.end[-1])).order_by("last")
    old = chunks.join(new.quantity, new.component, near.values_list("data", flat=True))
    return old[chunks.overlapping(old, new)]


def lost_totals(old: Series, new: Series) -> Bools:
    """Which old totals the new, shorter readings account for only a part of. Nights may be absent from those."""
    low, high = np.searchsorted(new.end, old.start, side="right"), np.searchsorted(new.start, old.end)
    seconds, energy = (np.append(0, np.cumsum(each)) for each in (new.end - new.start, new.values))
    length = old.end - old.start
    in_part = (high > low) & (seconds[high] - seconds[low] < length - HOUR)
    return old.quantity.is_summed & (length >= TOTAL) & in_part & (energy[high] - energy[low] < 0.98 * old.values)


def lost_detail(old: Series, new: Series) -> Bools:
    """Which old readings lie in a total of a day or more that is at least twice as long."""
    holder = new[np.searchsorted(new.end, old.start, side="right").clip(max=len(new) - 1)]
    length = holder.end - holder.start
    return chunks.overlapping(old, new) & (length >= TOTAL) & (length >= 2 * (old.end - old.start))

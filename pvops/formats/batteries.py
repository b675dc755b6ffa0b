"""Which of a table's columns tell of a home battery, and which way its energy runs."""

from dataclasses import replace

import numpy as np

from pvops.formats import words
from pvops.formats.channels import Channel
from pvops.formats.reading import Reading
from pvops.solar.series import DAY, HOUR, Quantity
from pvops.text import Text

_MIDDAY = range(9, 15)  # the hours in which a battery takes in the sun's surplus


def with_battery_settled(channels: list[Channel], reading: Reading) -> list[Channel]:
    """Without the battery's columns that could only be guessed at, and with a signed one as two channels."""
    guessed = [one for one in channels if _is_guessed(one)]
    plain = {one.quantity for one in channels if one.unit and one.kind and not one.heading.two_way}
    for channel in guessed:
        # "Charged energy" alone is as likely a car's.
        heading = channel.heading
        named = words.BATTERY.search(heading.words) or heading.two_way or channel.quantity is Quantity.BATTERY_SOC
        if not ((named or Quantity.BATTERY_DISCHARGE in plain) and channel.unit and channel.kind):
            channel.quantity = None
    twins = []
    for channel in channels:
        if channel.heading.two_way and channel.quantity is Quantity.BATTERY_CHARGE:
            sign = channel.said.sign or _charging_sign(channel)
            if channel in guessed and (not sign or {Quantity.BATTERY_CHARGE, Quantity.BATTERY_DISCHARGE} <= plain):
                channel.quantity = None
            elif sign:
                twins.append(_discharge_of(channel, sign, reading))
    return [one for one in (*channels, *twins) if one.quantity]


def _is_guessed(channel: Channel) -> bool:
    return bool(channel.quantity and channel.quantity.is_battery and not (channel.heading.own or channel.said.quantity))


def _charging_sign(channel: Channel) -> int:
    """Vendors differ, so the sign that prevails at midday is taken. 0 if the column does not run both ways."""
    values, midday = np.nan_to_num(channel.raw), np.isin(channel.timeline.wall % DAY // HOUR, _MIDDAY)
    if channel.timeline.daily or not values.min() < 0 < values.max():
        return 0
    return int(np.sign(values[midday].sum() - values[~midday].sum()))


def _discharge_of(channel: Channel, charging_sign: int, reading: Reading) -> Channel:
    channel.said = replace(channel.said, sign=1 if charging_sign > 0 else -1)
    reading.note(
        Text(
            "In “{column}”, values with the sign {sign} were read as charge, and the others as discharge.",
            column=channel.name,
            sign="+" if charging_sign > 0 else "−",
        )
    )
    said = replace(channel.said, sign=-1 if charging_sign > 0 else 1)
    return replace(channel, quantity=Quantity.BATTERY_DISCHARGE, said=said)

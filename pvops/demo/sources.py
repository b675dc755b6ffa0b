"""What the weather service and the power exchange would have said, had the fleet been real."""

from dataclasses import replace
from datetime import UTC, datetime, time

import numpy as np
from django.db import transaction

from pvops.demo.context import Demo
from pvops.demo.plan import Plan
from pvops.demo.stories import stories
from pvops.solar.series import HOUR, Quantity, Series
from pvops.sources.models import PriceList, WeatherCell
from pvops.sources.services.prices import lists
from pvops.sources.services.weather import cells

NOK_PER_KWH = {"NO1": 0.7, "NO2": 0.85, "NO3": 0.35, "NO4": 0.25, "NO5": 0.6}


def load(demo: Demo) -> None:
    plan = demo.plan
    for story in stories(plan):
        place = cells.place_of(story.plant.system.latitude, story.plant.system.longitude, simulated=True)
        cell = WeatherCell.objects.get_or_create(**place._asdict(), source=cells.SIMULATED)[0]
        if cell.changed_at is None:
            cells.write(cell, story.run(plan).service)
    for number, (area, level) in enumerate(NOK_PER_KWH.items()):
        with transaction.atomic():
            price_list, new = PriceList.objects.get_or_create(area=area, source=cells.SIMULATED, simulated=True)
            if new:
                lists.write(price_list, [_prices(plan, number, level)])


def _prices(plan: Plan, number: int, level: float) -> Series:
    """Dear in winter and at breakfast and dinner, with spells that last about a week."""
    rng, days = np.random.default_rng([plan.seed, number]), plan.days + 3
    day_of_year = plan.first_day.timetuple().tm_yday + np.arange(days)
    spells = np.convolve(rng.standard_normal(days + 6), np.ones(7) / np.sqrt(7), "valid")
    daily = level * (1 + 0.4 * np.cos(2 * np.pi * (day_of_year - 15) / 365.25)) * np.exp(0.3 * spells)
    shape = np.interp(np.arange(24), [0, 3, 7, 12, 17, 23], [0.85, 0.75, 1.25, 0.9, 1.3, 0.9])
    first = int(datetime.combine(plan.first_day, time(), UTC).timestamp()) - 24 * HOUR
    prices = (np.outer(daily, shape).ravel() + rng.normal(0, 0.03 * level, days * 24)).round(4)
    return replace(Series.regular(Quantity.PRICE, None, first, HOUR, prices), currency="NOK")

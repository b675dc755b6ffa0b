import numpy as np
import pytest

from pvops.sdk.profiles import Need, year_of
from pvops.solar.series import Quantity
from tests.plugins.cost_models.support import hours, records


def numbered(first=0, last=None):
    """Each hour holds its day's number, from the first day and before the last."""

    def series(made):
        days = np.full(made.shape, np.nan)
        days[first:last] = np.arange(len(made))[first:last, None]
        return days

    return series


def said(year):
    return " ".join(map(str, year.notes))


@pytest.mark.parametrize("latitude", [-35, 0, 60, 78])
def test_a_typical_year_is_labelled_whole_and_adds_up(latitude):
    year = year_of(None, kwp=5, yield_kwh_per_kwp=900, consumption_kwh=7000, heating_share=0.5, latitude=latitude)
    assert not year.own and "made by formula" in said(year)
    assert (year.production.sum(), year.consumption.sum(), year.spot.mean()) == pytest.approx((4500, 7000, 1))
    assert year.temp_air.shape == (365, 24) and np.isfinite(year.temp_air + year.light.dhi).all()
    assert year.production.sum(axis=0).argmax() in (11, 12)


def test_typical_seasons_follow_the_hemisphere_and_east_has_the_morning():
    north, south = year_of(None, latitude=60), year_of(None, latitude=-45)
    assert north.temp_air[:31].mean() < north.temp_air[181:212].mean()
    assert south.temp_air[:31].mean() > south.temp_air[181:212].mean()
    east, west = (north.kwh_per_kwp(35, azimuth).sum(axis=0).argmax() for azimuth in (90, 270))
    assert east < 11 and west > 12


def test_all_series_come_from_the_same_latest_days():
    given = hours(consumption=numbered(), spot_price=numbered(0, 500), weather=lambda made: {Quantity.TEMP_AIR: made})
    year = year_of(records(hours=given), kwp=5)
    assert year.own == set(Need) - {Need.IRRADIANCE}
    assert (year.consumption == year.spot).all()
    assert (year.spot[0, 0], year.spot[-1, 0]) == (365, 364)
    assert year.production.sum() == pytest.approx(365 * 24 / 2)


def test_gaps_are_bridged_or_borrowed_and_never_zero():
    given = hours(365, consumption=np.ones_like)
    given.consumption[40:45] = given.consumption[100, 3:5] = given.production[200:203] = np.nan
    year = year_of(records(hours=given))
    assert (year.consumption == 1).all() and year.production.sum() == 365 * 24
    assert "8 of 365" in said(year)


def test_a_short_series_says_which_months_it_lacks():
    year = year_of(records(hours=hours(consumption=numbered(0, 300))))
    assert year.own == {Need.PRODUCTION}
    assert "consumption is too short" in said(year) and "fewer: November, December." in said(year)


def test_series_that_do_not_overlap_say_so_unless_they_are_not_needed():
    given = records(hours=hours(consumption=numbered(0, 400), spot_price=numbered(800)))
    assert "spot prices does not overlap enough with that of production, consumption" in said(year_of(given))
    assert year_of(given, [Need.SPOT]).own == {Need.SPOT}

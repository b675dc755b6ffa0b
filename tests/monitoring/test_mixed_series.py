"""Every stored reading counts, through the store, the job and the pages."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cache

import pytest

from pvops import simulation as sim
from pvops.assets import services as assets
from pvops.assets.models import Inverter
from pvops.monitoring.models import Finding, Summary
from pvops.monitoring.services.analyses import analyse_now
from pvops.monitoring.services.store import read_performance
from pvops.readings.services import store
from pvops.solar.series import DAY
from pvops.tariffs.models import Tariff
from pvops.web.text import say


@cache
def home():
    return sim.simulate(sim.Plant(system=sim.roof(), seed=1, snow=False, household_kwh=6000), date(2023, 4, 1), 150)


def days(series, first, last):
    return series.between(home().times.origin + first * DAY, home().times.origin + last * DAY)


@pytest.fixture
def house(owner):
    system = assets.create_from_description(
        actor=owner.actor, organisation=owner.organisation, description=home().system
    )
    Tariff.objects.create(system=system, valid_from=date(2023, 1, 1), price=Decimal(1))
    return system


def earned(system, *series):
    store.write(system, series)
    analyse_now()
    return float(Summary.objects.get().earned)


def test_a_week_from_the_inverter_does_not_cut_what_the_grid_meter_earned(owner, house):
    before = earned(house, *home().meter, *home().sensor)
    assert earned(house, days(home().readings[0], 60, 67)) == pytest.approx(before, rel=0.01)
    assert not Finding.objects.standing().exists()
    performance = read_performance(house)
    assert performance.estimated
    assert not performance.between(date(2023, 6, 1), date(2023, 6, 6)).estimated
    assert "On 143 days production is estimated" in owner.client.get(house.get_absolute_url()).text


def test_an_outage_keeps_its_id_when_the_inverter_confirms_what_the_grid_meter_showed(house):
    stop = sim.Outage(start=date(2023, 6, 5), end=date(2023, 6, 20))
    run = sim.simulate(home().plant, date(2023, 4, 1), 150, [stop])
    earned(house, *run.meter, *run.sensor)
    first = Finding.objects.get()
    earned(house, days(run.readings[0], 40, 100))
    assert list(Finding.objects.values_list("pk", "confidence", "withdrawn_at")) == [(first.pk, "confirmed", None)]


def test_recording_a_later_inverter_removes_nothing(owner, house):
    (own,) = home().readings
    before = earned(house, days(own, 0, 90), replace(days(own, 90, 150), component=None), *home().sensor)
    assets.add_part(actor=owner.actor, part_type=Inverter, system=house, name="inv2", installed=date(2026, 3, 1))
    assert earned(house) == before == pytest.approx(own.values.sum(), rel=1e-3)


def test_readings_from_before_the_installation_count_and_are_queried_until_the_date_is_corrected(owner, house):
    assets.update_part(actor=owner.actor, part=house.inverters.get(), installed=date(2023, 6, 20))
    assert earned(house, *home().readings, *home().sensor) == pytest.approx(home().produced_kwh.sum(), rel=1e-3)
    assert Summary.objects.get().performance_index == pytest.approx(1, abs=0.03)
    (finding,) = Finding.objects.standing()
    assert (finding.kind, finding.component) == ("data_quality", "inv1")
    assert "installation date" in say(finding.advice)

    assets.update_part(actor=owner.actor, part=house.inverters.get(), installed=date(2023, 3, 20))
    analyse_now()
    assert not Finding.objects.standing().exists()


def test_a_file_that_starts_in_summer_time_starts_on_its_own_day(house):
    earned(house, home().readings[0].between(home().times.origin + 61 * DAY - 3600, home().times.end))
    assert read_performance(house).first_day == date(2023, 6, 1)

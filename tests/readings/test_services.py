import numpy as np
import pytest
from django.core.exceptions import PermissionDenied
from django.utils import timezone

from pvops.readings.models import StoredSeries
from pvops.readings.services import exchange, store
from pvops.solar.series import DAY, HOUR, Quantity, Series
from pvops.text import InputError
from tests.readings.helpers import hourly

METERS = ("production", "export", "import", "consumption", "ghi")


def seen_by(party):
    return set(StoredSeries.objects.visible_to(party.actor).values_list("quantity", flat=True))


def test_each_party_sees_only_its_share(system, owner, reader, installer, grid, outsider):
    exchange.add_readings(actor=owner.actor, system=system, series=[hourly([1], quantity=Quantity(q)) for q in METERS])
    assert seen_by(owner) == seen_by(reader) == set(METERS)
    assert seen_by(installer) == {"production", "export", "ghi"}
    assert seen_by(grid) == {"export", "import"}
    assert seen_by(outsider) == set()


def test_a_sender_sees_its_own_series_until_another_party_adds_to_it(system, owner, grid):
    store.write(system, [hourly([1])], sender_id=grid.organisation.pk)
    exchange.add_readings(actor=owner.actor, system=system, series=[hourly([1])])
    assert seen_by(grid) == {"production"}
    exchange.add_readings(actor=owner.actor, system=system, series=[hourly([2], hour=1)])
    assert seen_by(grid) == set()


def test_sending_one_reading_does_not_reveal_the_owners_consumption(system, owner, installer):
    for hour, party in enumerate([owner, installer]):
        exchange.add_readings(actor=party.actor, system=system, series=[hourly([1], hour, Quantity.CONSUMPTION)])
    assert exchange.get_readings(actor=installer.actor, system=system) == []


def test_a_sender_that_lost_its_grant_sees_nothing(system, installer):
    exchange.add_readings(actor=installer.actor, system=system, series=[hourly([1], quantity=Quantity.CONSUMPTION)])
    assert seen_by(installer) == {"consumption"}
    system.grants.filter(organisation=installer.organisation).delete()
    assert seen_by(installer) == set()


def test_a_read_only_member_cannot_add_readings(system, reader):
    with pytest.raises(PermissionDenied):
        exchange.add_readings(actor=reader.actor, system=system, series=[hourly([1])])


def test_an_inverters_name_may_be_in_another_letter_case(system, owner):
    series = [hourly([400], quantity=Quantity.DC_VOLTAGE, component="INV1/2")]
    exchange.add_readings(actor=owner.actor, system=system, series=series)
    assert system.series.get().component == "inv1/2"


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (hourly([1], component="inv9"), "no inverter named “inv9”. Its inverters are: inv1."),
        (hourly([1], quantity=Quantity.DC_CURRENT, component="inv1/"), "an inverter and its input"),
        (hourly([1], quantity=Quantity.EXPORT, component="inv1"), "belong to the whole system"),
        (Series.regular(Quantity.GHI, None, int(timezone.now().timestamp()) + 9 * DAY, HOUR, np.ones(1)), "future"),
    ],
)
def test_readings_that_do_not_fit_the_system_store_nothing(system, owner, bad, message):
    with pytest.raises(InputError, match=message):
        exchange.add_readings(actor=owner.actor, system=system, series=[hourly([1]), bad])
    assert not system.series.exists()

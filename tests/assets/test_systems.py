from dataclasses import replace
from datetime import date

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from hypothesis import given, settings
from hypothesis import strategies as st

from pvops.assets import services
from pvops.assets.events import system_changed
from pvops.assets.models import System
from pvops.assets.services.describe import describe
from pvops.assets.validators import gs1_check_digit, validate_metering_point_id
from pvops.solar import system as solar
from pvops.text import InputError

POINT = "707057500000000018"
SWAP = date(2024, 6, 1)
SOUTH = solar.Array(name="south", kwp=6, tilt=30, azimuth=180, inputs=("1", "2"), modules_per_string=10)
EAST = solar.Array(name="east", kwp=2)


def create(party, **fields):
    fields = {"name": "Roof", "timezone": "Europe/Oslo", "latitude": 60, "longitude": 10} | fields
    return services.create_system(actor=party.actor, organisation=party.organisation, **fields)


def store(party, *inverters):
    description = solar.System(
        name="Roof", latitude=60, longitude=10, timezone="Europe/Oslo", horizon=(3, 9), inverters=inverters
    )
    system = services.create_from_description(
        actor=party.actor, organisation=party.organisation, description=description
    )
    return description, system


def test_a_description_with_replacements_comes_back_the_same_without_queries(owner, django_assert_num_queries):
    description, system = store(
        owner,
        solar.Inverter(name="a", ac_kw=5, arrays=(SOUTH,), removed=SWAP),
        solar.Inverter(name="a", ac_kw=8, arrays=(SOUTH,), installed=SWAP),
        solar.Inverter(name="b", arrays=(replace(EAST, removed=SWAP), replace(EAST, kwp=3, installed=SWAP))),
    )
    fetched = System.objects.with_equipment().get(pk=system.pk)
    with django_assert_num_queries(0):
        assert describe(fetched) == description
    assert fetched.kwp == 9


def test_an_array_that_came_with_the_new_inverter_did_not_feed_the_old_one(owner):
    _, system = store(
        owner,
        solar.Inverter(name="a", arrays=(SOUTH,), removed=SWAP),
        solar.Inverter(name="a", arrays=(SOUTH, EAST), installed=SWAP),
    )
    assert [unit.arrays for unit in describe(system).inverters] == [(SOUTH,), (SOUTH, replace(EAST, installed=SWAP))]


def test_a_system_without_a_location_is_kept_but_cannot_be_described(grid):
    system = create(grid, latitude=None, longitude=None)
    assert system.needs_location
    assert system.kwp is None
    with pytest.raises(InputError, match="needs a location"):
        describe(system)


@pytest.mark.parametrize(
    ("field", "fields"),
    [
        ("latitude", {"latitude": 91}),
        ("latitude", {"latitude": float("nan")}),
        ("latitude", {"latitude": 10.43, "longitude": 63.42}),
        ("longitude", {"longitude": None}),
        ("timezone", {"timezone": "Oslo"}),
        ("commissioned", {"commissioned": date(21, 5, 3)}),
        ("horizon", {"horizon": [5, "hill"]}),
        ("investment", {"investment": -1}),
        ("metering_point_id", {"metering_point_id": "7,07E+17"}),
        ("kwp", {"kwp": 0}),
        ("azimuth", {"azimuth": -90}),
    ],
)
def test_bad_input_names_its_field_and_stores_nothing(owner, field, fields):
    with pytest.raises(ValidationError) as refusal:
        create(owner, **fields)
    assert list(refusal.value.message_dict) == [field]
    assert not System.objects.exists()


@pytest.mark.parametrize(
    ("north", "east", "zone"), [(78.2, 15.6, "Europe/Oslo"), (39.5, 76, "Asia/Shanghai"), (10, 60, "UTC")]
)
def test_remote_places_are_not_taken_for_swapped_coordinates(owner, north, east, zone):
    assert create(owner, latitude=north, longitude=east, timezone=zone).latitude == north


def test_the_check_digit_matches_a_published_example():
    assert gs1_check_digit("629104150021") == 3


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.text("0123456789", min_size=17, max_size=17), st.integers(0, 17), st.integers(1, 9))
def test_any_one_mistyped_digit_is_caught(digits, place, slip):
    point = digits + str(gs1_check_digit(digits))
    validate_metering_point_id(point)
    with pytest.raises(ValidationError):
        validate_metering_point_id(point[:place] + str((int(point[place]) + slip) % 10) + point[place + 1 :])


def test_a_metering_point_is_unique_only_within_its_organisation(owner, grid):
    theirs = create(grid, metering_point_id=POINT)
    mine = create(owner, metering_point_id="7070 5750 0000 0000 18")
    assert mine.metering_point_id == theirs.metering_point_id
    assert list(System.objects.visible_to(owner.actor)) == [mine]
    with pytest.raises(ValidationError, match="already keeps"):
        create(owner, metering_point_id=POINT)


def test_only_the_keeper_changes_the_metering_point(system, installer):
    with pytest.raises(ValidationError, match="keeps the record"):
        services.update_system(actor=installer.actor, system=system, metering_point_id=POINT)


def test_a_read_only_member_adds_nothing(reader):
    with pytest.raises(PermissionDenied):
        create(reader)


def test_a_change_is_announced_and_attributed_but_a_repeat_is_not(system, installer, monkeypatch):
    sent = []
    monkeypatch.setattr(system_changed, "send", sent.append)
    for _ in range(2):
        services.update_system(actor=installer.actor, system=system, name="Stable roof")
    assert [event.system_id for event in sent] == [system.pk]
    assert [(h.name, h.history_user.name) for h in system.history.all()] == [
        ("Stable roof", "Installer"),
        ("Barn roof", "Owner"),
    ]


def test_a_stale_copy_does_not_undo_a_change_to_another_field(system, owner):
    stale = System.objects.get(pk=system.pk)
    services.update_system(actor=owner.actor, system=system, postcode="0150")
    assert services.update_system(actor=owner.actor, system=stale, name="New").postcode == "0150"

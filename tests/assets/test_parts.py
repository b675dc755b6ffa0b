from datetime import date, timedelta

import pytest
from django.core.exceptions import ValidationError

from pvops.assets import services
from pvops.assets.models import Array, Inverter, Module, System
from pvops.assets.services.describe import describe

SWAP = date(2024, 6, 1)
PRIMO = "Fronius USA: Fronius Primo 5.0-1 208-240 [240V]"


def size(system):
    return System.objects.get(pk=system.pk).kwp


def test_a_replaced_inverter_stays_and_both_are_fed_by_the_same_array(system, installer, inverter, array):
    services.update_part(actor=installer.actor, part=inverter, serial="A", ac_kw=4)
    new = services.replace_part(actor=installer.actor, part=inverter, on=SWAP, ac_kw=6)
    before, after = describe(system).inverters
    assert (before.name, before.ac_kw, before.removed) == ("inv1", 4, SWAP)
    assert (after.name, after.ac_kw, after.installed) == ("inv1", 6, SWAP)
    assert before.arrays == after.arrays
    assert (inverter.serial, new.serial, list(new.arrays.all()), size(system)) == ("A", "", [array], 6)


def test_a_replaced_array_takes_its_modules_into_history(system, owner, array):
    module = services.add_part(actor=owner.actor, part_type=Module, array=array, position="A1")
    services.replace_part(actor=owner.actor, part=array, on=SWAP, kwp=8)
    module.refresh_from_db()
    periods = [(a.kwp, a.tilt, a.installed, a.removed) for a in describe(system).inverters[0].arrays]
    assert periods == [(6, 30, None, SWAP), (8, 30, SWAP, None)]
    assert (module.removed, size(system)) == (SWAP, 8)


def test_a_new_module_takes_the_position_of_the_old(owner, array):
    old = services.add_part(actor=owner.actor, part_type=Module, array=array, position="A1", serial="1")
    new = services.replace_part(actor=owner.actor, part=old, on=SWAP, serial="2")
    assert (new.position, new.replaces, old.removed) == ("A1", old, SWAP)
    with pytest.raises(ValidationError, match="already in use"):
        services.add_part(actor=owner.actor, part_type=Module, array=array, position="A1")


@pytest.mark.parametrize("kind", ["inverter", "array"])
def test_deleting_a_replacement_puts_everything_back(system, owner, array, kind, request):
    old = request.getfixturevalue(kind)
    services.add_part(actor=owner.actor, part_type=Module, array=array, position="A1")
    before = describe(system)
    new = services.replace_part(actor=owner.actor, part=old, on=SWAP)
    with pytest.raises(ValidationError, match="kept as history"):
        services.delete_part(actor=owner.actor, part=old)
    services.delete_part(actor=owner.actor, part=new)
    assert describe(system) == before
    assert array.modules.current().count() == 1


def test_a_part_is_replaced_once_and_within_its_life(system, owner, inverter):
    new = services.replace_part(actor=owner.actor, part=inverter, on=SWAP)
    for part, on, cause in [
        (inverter, date(2025, 1, 1), "already been replaced"),
        (new, SWAP, "must be after"),
        (new, system.today() + timedelta(2), "future"),
    ]:
        with pytest.raises(ValidationError, match=cause):
            services.replace_part(actor=owner.actor, part=part, on=on)
    with pytest.raises(ValidationError, match="must be removed by"):
        services.update_part(actor=owner.actor, part=inverter, removed=None)


def test_a_refused_replacement_leaves_the_old_part_running(owner, inverter):
    with pytest.raises(ValidationError, match="ac_kw"):
        services.replace_part(actor=owner.actor, part=inverter, on=SWAP, ac_kw=-1)
    assert Inverter.objects.get().removed is None


def test_an_inverter_cannot_be_renamed_away_from_its_readings(owner, inverter):
    with pytest.raises(ValidationError, match="keeps its name"):
        services.update_part(actor=owner.actor, part=inverter, name="garage")


def test_the_last_inverter_cannot_be_deleted(owner, inverter):
    with pytest.raises(ValidationError, match="at least one"):
        services.delete_part(actor=owner.actor, part=inverter)


def test_the_size_is_unknown_while_any_array_is(system, owner):
    second = services.add_part(actor=owner.actor, part_type=Inverter, system=system, name="inv2")
    assert size(system) is None
    assert describe(system).inverters[1].arrays[0].kwp is None
    east = services.add_part(actor=owner.actor, part_type=Array, inverter=second, name="east")
    assert size(system) is None
    services.update_part(actor=owner.actor, part=east, kwp=2.5)
    assert size(system) == 8.5
    services.update_part(actor=owner.actor, part=second, removed=SWAP)
    assert size(system) == 6


def test_the_catalogue_fills_only_what_was_left_open(system, owner, inverter):
    services.update_part(actor=owner.actor, part=inverter, model=PRIMO, ac_kw=4.6)
    assert (inverter.ac_kw, inverter.efficiency) == (4.6, 0.9746)
    assert services.replace_part(actor=owner.actor, part=inverter, on=SWAP, model=PRIMO).ac_kw == 5
    west = services.add_part(
        actor=owner.actor,
        part_type=Array,
        inverter=inverter.replaced_by,
        name="west",
        module_model="Canadian Solar Inc. CS6K-300MS",
        module_count=10,
    )
    assert (round(west.kwp, 1), west.technology) == (3, "mono")

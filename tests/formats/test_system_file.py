import re
from datetime import date

import pytest

from pvops.formats.system_file import read_system, write_system
from pvops.solar.system import Array, Inverter, Mounting, System
from pvops.text import InputError

FILE = """name = "Låven"
latitude = 63.42
longitude = 10.43
timezone = "Europe/Oslo"

[[inverters]]
name = "inv1"

[[inverters.arrays]]
name = "south"
tilt = 30
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_system_file_reads_in_any_encoding(encoding):
    system = read_system(FILE.replace("\n", "\r\n").replace("tilt", "Tilt").encode(encoding))
    assert (system.name, system.inverters[0].arrays) == ("Låven", (Array(name="south", tilt=30),))


def test_a_written_system_reads_back_with_its_replaced_inverter():
    array = Array(name="øst", kwp=9.6, tilt=0, azimuth=90, modules_per_string=12, inputs=("1", "2"))
    change = date(2024, 5, 1)
    system = System(
        name='The "barn" \\ 🌞',
        latitude=63.42,
        longitude=-10.43,
        timezone="Europe/Oslo",
        commissioned=date(2021, 5, 3),
        mounting=Mounting.FLAT_ROOF,
        horizon=(0, 5.5, 12),
        export_limit_kw=0,
        warranted_loss_pct_per_year=0.5,
        inverters=(
            Inverter(name="a", arrays=(array,), ac_kw=8, removed=change),
            Inverter(name="a", arrays=(array,), installed=change),
        ),
    )
    assert read_system(write_system(system)) == system


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("63.42", "630", "latitude must be a number from -90 to 90"),
        ("63.42", "nan", "latitude"),
        ("63.42", "63,42", "latitude = 63,42"),
        ("longitude = 10.43", "", "longitude is missing"),
        ("Europe/Oslo", "Oslo", "timezone"),
        ("tilt = 30", "tilt = true", "inverters[1].arrays[1].tilt"),
        ("tilt = 30", "tlit = 30", "arrays[1].tlit is not a known field. The nearest is tilt"),
        ("tilt = 30", "azimuth = -45", "north is 0"),
        ("tilt = 30", 'installed = "03/05/2021"', "installed must be a date"),
        ("tilt = 30", '[[inverters]]\nname = "inv1"', "“inv1” twice"),
    ],
)
def test_an_error_names_the_field(old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_system(FILE.replace(old, new).encode())

import gzip
import io
import struct
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from pvops.formats.flir import read_flir
from pvops.formats.inspections import read_inspection
from pvops.formats.thermogram import warm_spots
from pvops.text import InputError

HEADER = "time,component,module,pattern,delta_t_k,poa_global\n"
R1, R2, B, OFFSET = 17000.0, 0.04, 1428.0, 57


def read(content, **given):
    data = content.encode() if isinstance(content, str) else content
    return read_inspection(data, "roof", timezone="Europe/Oslo", **given)


def module():
    return 42 + np.random.default_rng(1).normal(0, 0.3, (60, 100))


def with_hot_cell():
    celsius = module()
    celsius[20:30, 70:80] += 25
    return celsius


def plain_jpeg():
    Image.new("L", (8, 8)).save(picture := io.BytesIO(), "JPEG")
    return picture.getvalue()


def flir_jpeg(celsius, png=False):
    """A black body seen from no distance, so that counts follow from Planck's law alone."""
    counts = (R1 / (R2 * (np.exp(B / (celsius + 273.15)) - 1)) - OFFSET).round().astype("<u2")
    pixels = counts.tobytes()
    if png:
        Image.fromarray(counts.byteswap()).save(packed := io.BytesIO(), "PNG")
        pixels = packed.getvalue()
    raw = struct.pack("<3H26x", 2, *celsius.shape[::-1]) + pixels
    info = bytearray(b"\2" + bytes(0x30F))
    struct.pack_into("<8f", info, 0x20, 1, 0, 293, 293, 293, 1, 0, 0.5)
    struct.pack_into("<3f", info, 0x58, R1, B, 1)
    struct.pack_into("<if", info, 0x308, OFFSET, R2)
    directory = struct.pack(">H10xII12x", 1, 128, len(raw)) + struct.pack(">H10xII12x", 32, 128 + len(raw), len(info))
    container = struct.pack(">4s16x3I32x", b"FFF", 100, 64, 2) + directory + raw + info
    parts = [container[at : at + 5000] for at in range(0, len(container), 5000)]
    segments = (
        struct.pack(">2sH6s2B", b"\xff\xe1", len(part) + 10, b"FLIR\0\1", number, len(parts) - 1) + part
        for number, part in enumerate(parts)
    )
    return b"\xff\xd8" + b"".join(segments) + plain_jpeg()[2:]


def test_a_nordic_table_of_anomalies_is_read_in_the_systems_zone():
    text = HEADER.replace(",", ";") + "14.06.2025 12:30;inv1;Sør 3;Junction box;7,5;\n"
    (anomaly,) = read(gzip.compress(text.encode("cp1252")), poa_global=810)
    assert anomaly.time == datetime(2025, 6, 14, 10, 30, tzinfo=UTC)
    assert (anomaly.component, anomaly.module, anomaly.pattern) == ("inv1", "Sør 3", "junction_box")
    assert (anomaly.delta_t_k, anomaly.poa_global) == (7.5, 810)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEADER + "2025-06-14,inv1,A,cell,5,800\n2025-06-14,inv1,B,cell,warm,800\n", "Row 3, delta_t_k"),
        (HEADER + "2025-06-14,inv1,A,blob,5,800\n", "Row 2, pattern"),
        (HEADER + "2025-13-44,inv1,A,cell,5,800\n", "Row 2, time"),
        (HEADER + "2025-06-14,inv1,A,cell,5,-800\n", "Row 2, poa_global"),
        (HEADER, "no rows"),
        ("module,pattern\nA,cell\n", "delta_t_k"),
        ("voltage_v,current_a\n0,9\n40,0\n", "fewer than 10 points"),
        ("40,41,42,43\n" * 4 + "40,41,hot,43\n", "Row 5, column 3"),
        ("start,ghi,dni,dhi,temp_air\n" + "2025-06-14T12:00Z,20,21,22,23\n" * 9, "This is not"),
        (plain_jpeg(), "holds no temperatures"),
        (flir_jpeg(module())[:9000], "damaged"),
    ],
    ids=range(11),
)
def test_bad_input_names_its_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_file_may_hold_several_curves():
    rows = "".join(f"{name},{volts},{volts / 10 - 9}\n" for name in "AB" for volts in range(12))
    first, second = read("module,Voltage (V),Current (A)\n" + rows)
    assert (first.module, second.module, len(second.voltage_v), second.current_a[0]) == ("A", "B", 12, 9)


@pytest.mark.parametrize("form", ["comma", "space", "kelvin", "camera", "numbered", "flir", "flir_png"])
def test_a_hot_cell_is_found_in_every_form_of_picture(form):
    celsius = with_hot_cell()
    rows = [",".join(f"{value + 273.15 * (form == 'kelvin'):.2f}" for value in row) for row in celsius]
    content = {
        "space": "\n".join(rows).replace(",", " "),
        "camera": "File:;roof.jpg\n\nFrame 1;" + "\n;".join(rows).replace(",", ";").replace(".", ","),
        "numbered": "\n".join(["," + ",".join(map(str, range(100))), *(f"{n},{row}" for n, row in enumerate(rows))]),
        "flir": flir_jpeg(celsius),
        "flir_png": flir_jpeg(celsius, png=True),
    }.get(form, "\n".join(rows))
    (anomaly,) = read(content)
    assert (anomaly.pattern, anomaly.glare, anomaly.pixel[0] // 10, anomaly.pixel[1] // 10) == ("cell", False, 7, 2)
    assert anomaly.delta_t_k == pytest.approx(25, abs=0.6)


def test_a_warm_strip_is_a_substring():
    celsius = module()
    celsius[:20] += 4
    (spot,) = warm_spots(celsius)
    assert (spot.pattern, spot.delta_t_k) == ("substring", pytest.approx(4, abs=0.3))


def test_sunlit_modules_against_a_cold_sky_are_no_anomaly():
    celsius = module()
    celsius[:38] -= 50
    (spot,) = warm_spots(celsius)
    assert spot.delta_t_k < 1


def test_a_real_drone_image_gives_its_temperatures_and_is_taken_for_glare(shared):
    data = (shared / "samples/thermal/example_flir.jpg").read_bytes()
    celsius = read_flir(data, UTC).celsius
    assert (celsius.shape, round(celsius.min()), round(celsius.max())) == ((512, 640), 24, 108)
    assert {(anomaly.glare, anomaly.time.year) for anomaly in read(data)} == {(True, 2018)}


SOUND = (flir_jpeg(module()[:6, :6]), (HEADER + "2025-06-14,inv1,A,cell,5,800\n").encode(), b"40,41,42,43\n" * 5)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.sampled_from(SOUND), st.floats(0, 1), st.binary(min_size=1, max_size=4))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(sound, where, noise):
    at = int(where * len(sound))
    with suppress(InputError):
        assert all(np.isfinite(one.delta_t_k) for one in read(sound[:at] + noise + sound[at + len(noise) :]))


def test_a_curve_is_read_past_its_units_and_a_missing_point():
    points = "".join(f"{volts},{'n/a' if volts == 3 else 5}\n" for volts in range(12))
    [curve] = read_inspection(f"voltage,current\nV,A\n{points}".encode(), "curve.csv", timezone="UTC")
    assert curve.voltage_v.tolist() == [0, 1, 2, *range(4, 12)]

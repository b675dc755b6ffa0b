import gzip
import io
import json
import math
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pvops.formats.long_readings import read_long
from pvops.imports.services.bulk.accepting import IMPORT_JOB
from pvops.jobs.models import Job
from pvops.jobs.services.queueing import enqueue, run_next
from pvops.monitoring.services.analyses import ANALYSE
from pvops.readings.models import Chunk
from pvops.readings.services import store
from tests.imports.fleet.conftest import A, B, C, counts, post, said, send

MESSAGE = """<?xml version="1.0"?>{doctype}
<m:NotifyValidatedDataForBillingEnergy xmlns="urn:no:elhub:emif:common:v2"
    xmlns:m="urn:no:elhub:emif:metering:NotifyValidatedDataForBillingEnergy:v2"><m:PayloadEnergyTimeSeries>
  <ObservationPeriodTimeSeriesPeriod><ResolutionDuration>PT1H</ResolutionDuration>
    <Start>2025-10-26T02:00:00+02:00</Start><End>2025-10-26T04:00:00+01:00</End></ObservationPeriodTimeSeriesPeriod>
  <MPDetailMeasurementMeteringPointCharacteristic><Direction>In</Direction>
  </MPDetailMeasurementMeteringPointCharacteristic>
  <MeteringPointUsedDomainLocation><Identification>{point}</Identification></MeteringPointUsedDomainLocation>
  <Observation Sequence="1"><Metered>1.250</Metered></Observation>
  <Observation Sequence="3"><Estimated>2</Estimated></Observation>
  <Observation Sequence="4"><Metered>9</Metered></Observation>
</m:PayloadEnergyTimeSeries></m:NotifyValidatedDataForBillingEnergy>"""
TABLE = f"""metering_point_id,start,export_kwh,import_kwh
{A},2025-06-01T12:00+02:00,1.5,0
{B},2025-06-01T12:00+02:00,2.5,
{A},2025-06-01T13:00+02:00,,0.125
{B},2025-06-01T13:00+02:00,3,1
"""


def stored(system):
    return {each.quantity: each.values.tolist() for each in store.read(system)}


def test_a_long_table_is_stored_once_and_an_empty_cell_is_missing(grid, fleet):
    assert counts(send(grid, "readings", TABLE, dry_run=True)) == ("checked", 6, 0, 0, 0)
    assert not Chunk.objects.exists()
    assert counts(send(grid, "readings", gzip.compress(TABLE.encode()))) == ("stored", 6, 0, 0, 0)
    assert stored(fleet[0]) == {"export": [1.5], "import": [0, 0.125]}
    assert counts(send(grid, "readings", TABLE.replace("2.5", "2.6"))) == ("stored", 0, 1, 5, 0)


def test_json_names_its_quantity_or_the_caller_does(grid, fleet):
    reading = {"start": "2025-06-01T10:00Z", "end": "2025-06-01T11:00Z", "value": 1500, "unit": "Wh"}
    body = json.dumps([{"metering_point_id": A, "readings": [reading]}])
    assert "Choose a quantity" in send(grid, "readings", body)["error"]
    send(grid, "readings", body, quantity="export")
    assert stored(fleet[0]) == {"export": [1.5]}


@pytest.mark.parametrize(
    "table",
    [
        "gsrn;start;export\n;;Wh\n{A};2025-06-01 22:00;1500\n{A};2025-06-01 23:00;250",
        "gsrn;start;export\n{A};2025-06-01 22:00;1500 Wh\n{A};2025-06-01 23:00;0,25 kWh",
        "gsrn;start;export\n{A}.0;2025-06-01 22:00;1,5\n{A}.0;2025-06-01 23:00;0,25\nYhteensä;;1,75",
        "gsrn;Dato;Klokkeslett;Eksport\n{A};01.06.2025;22:00;1,5\n{A};01.06.2025;23:00;0,25",
        "gsrn;Dato;Fra;Til;Eksport\n{A};01.06.2025;22:00;23:00;1,5\n{A};01.06.2025;23:00;00:00;0,25",
        "gsrn;date;export;quality\n{A};2025-06-01 21:00;0;MISSING\n{A};2025-06-01 22:00;1,5;\n{A};2025-06-01 23:00;,25",
    ],
)
def test_a_long_table_reads_the_same_however_it_was_typed(grid, fleet, table):
    assert counts(send(grid, "readings", table.format(A=A))) == ("stored", 2, 0, 0, 0)
    [series] = store.read(fleet[0])
    assert series.values.tolist() == [1.5, 0.25]
    assert (series.end - datetime.fromisoformat("2025-06-02T00:00+02:00").timestamp()).tolist() == [-3600, 0]


def test_power_is_not_taken_for_energy_and_an_unknown_column_is_named(grid, fleet):
    state = send(grid, "readings", f"gsrn,start,resolution,Export (kW),Solgt\n{A},2025-06-01T10:00Z,PT15M,4,1\n")
    assert (state["status"], said(state)) == ("refused", {2: "The unit “kW” does not fit."})
    assert state["notes"] == ["These columns were not used: Solgt."]


def test_each_bad_row_is_named_with_its_cause(grid, fleet):
    rows = {
        f"{C};2025-06-01 10:00;Produksjon;1;kWh": "no such system",
        "7,07E+17;2025-06-01 10:00;Produksjon;1;kWh": "rounded",
        f"{A};soon;Produksjon;1;kWh": "not a time",
        f"{A};2025-03-30 02:00;Produksjon;1;kWh": "skipped",
        f"{A};2090-06-01 10:00;Produksjon;1;kWh": "future",
        f"{A};2025-06-01 10:00;Wind;1;kWh": "known quantity",
        f"{A};2025-06-01 11:00;Produksjon;much;kWh": "not a number",
        f"{A};2025-06-01 12:00;Produksjon;-1;kWh": "negative",
        f"{A};2025-06-01 13:00;Produksjon;1;kW": "unit",
        f"{A};2025-06-01 14:00;Produksjon;1;kWh": "Another row",
        f"{A};2025-06-01 14:00;Produksjon;2;kWh": "Another row",
    }
    good = [f"{A};2025-06-01 {hour}:00;Produksjon;0,5;kWh" for hour in (15, 16, 16)]
    body = "\n".join(["Målepunkt;Fra;Retning;Volum;Enhet", *rows, *good])
    state = send(grid, "readings", body)
    assert counts(state) == ("refused", 0, 0, 0, len(rows))
    assert [cause for row, cause in enumerate(rows.values(), 2) if cause not in said(state)[row]] == []
    assert not Chunk.objects.exists()
    send(grid, "readings", body, mode="valid_rows")
    assert stored(fleet[0]) == {"export": [0.5, 0.5]}


def test_elhubs_message_is_placed_by_sequence_number(grid, fleet):
    state = send(grid, "readings", gzip.compress(MESSAGE.format(doctype="", point=A).encode()), mode="valid_rows")
    assert "#4" in said(state)[4]
    [series] = store.read(fleet[0])
    assert (series.quantity, series.values.tolist()) == ("export", [1.25, 2])
    assert (series.start - datetime.fromisoformat("2025-10-26T00:00Z").timestamp()).tolist() == [0, 7200]


def test_xml_with_entities_or_cut_short_is_refused(grid, fleet):
    message = MESSAGE.format(doctype=f'<!DOCTYPE m [<!ENTITY id "{A}">]>', point="&id;")
    assert "entities" in send(grid, "readings", message)["error"]
    assert "not valid XML" in send(grid, "readings", MESSAGE.format(doctype="", point=A)[:-9])["error"]


def test_elhubs_own_example_is_import_from_the_grid(grid, fleet, shared):
    send(grid, "readings", (shared / "samples/elhub/spec_example_emif_values_15min.xml").read_bytes())
    assert stored(fleet[0]) == {"import": [1.784, 1.427, 1.07, 0.714]}


def test_the_export_imports_to_the_same_readings(grid, installer, fleet):
    send(grid, "register", "name,address\n+House,Lane 1\n")
    send(grid, "readings", TABLE)
    of_inverter = "name,address,component,start,resolution,production\n+House,Lane 1,INVERTER,2025-03-30,P1D,7\n"
    assert send(grid, "readings", of_inverter)["added"] == 1
    register, readings = (grid.api.get(f"/api/v1/register/{what}export/").getvalue() for what in ("", "readings/"))
    assert b"2025-03-29T23:00:00Z,2025-03-30T22:00:00Z,7" in readings
    send(installer, "register", register)
    assert counts(send(installer, "readings", readings)) == ("stored", 7, 0, 0, 0)
    assert counts(send(grid, "readings", readings)) == ("stored", 0, 0, 7, 0)


@settings(derandomize=True, max_examples=40, deadline=None, database=None)
@given(
    watt_hours=st.lists(st.integers(0, 99_999), min_size=2, max_size=30),
    first=st.sampled_from(["2025-10-25T22:00Z", "2025-03-29T22:00Z"]),
    step=st.sampled_from([900, 3600]),
    spelling=st.sampled_from(["%Y-%m-%dT%H:%M%z", "%d.%m.%Y %H:%M"]),
    decimal=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-16", "cp1252"]),
)
def test_any_spelling_reads_back_the_same_across_clock_changes(watt_hours, first, step, spelling, decimal, encoding):
    starts = [int(datetime.fromisoformat(first).timestamp()) + n * step for n in range(len(watt_hours))]
    lines = ["Målepunkt-ID;Fra;Export (kWh)"]
    for start, wh in zip(starts, watt_hours, strict=True):
        stamp = datetime.fromtimestamp(start, ZoneInfo("Europe/Oslo")).strftime(spelling)
        lines += [f"{each};{stamp};{wh // 1000}{decimal}{wh % 1000:03}" for each in (A, B)]
    file = io.BytesIO("\n".join(lines).encode(encoding))
    found = read_long(
        file, "file", lambda key, *_: (int(key[0]), None), timezone="Europe/Oslo", quantity=None, latest=math.inf
    )
    assert len(found.series) == 2
    for [series] in found.series.values():
        assert series.start.tolist() == starts
        assert set(series.end - series.start) == {step}
        assert series.values * 1000 == pytest.approx(watt_hours)


def test_an_import_does_not_wait_for_the_analyses_of_the_one_before(grid, fleet):
    enqueue(ANALYSE, {"system_ids": [], "full": False, "resumed": False}, queue="bulk")
    Job.objects.filter(kind=ANALYSE).update(origin=Job.objects.get(kind=IMPORT_JOB))
    post(grid, "readings", TABLE)
    assert [run_next("bulk").kind for _ in range(2)] == [IMPORT_JOB, ANALYSE]


def test_a_file_without_one_valid_row_is_not_called_stored(grid):
    state = send(
        grid, "readings", f"gsrn,start,end,export\n{A},2025-06-01T10:00Z,2025-06-01T11:00Z,1", mode="valid_rows"
    )
    assert counts(state) == ("refused", 0, 0, 0, 1)


def test_readings_of_a_system_without_a_location_say_that_it_is_not_analysed(grid, fleet):
    state = send(grid, "readings", f"gsrn,start,end,export\n{A},2025-06-01T10:00Z,2025-06-01T11:00Z,1")
    assert state["notes"] == ["Systems in the file that are not analysed until they have a location: 1."]

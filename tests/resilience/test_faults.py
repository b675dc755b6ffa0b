"""The real product, struck in the middle of its work: nothing acknowledged is lost, and nothing is doubled."""

import json
import os
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from threading import Barrier
from urllib.parse import urlsplit
from zipfile import ZipFile

import pytest
import requests

from tests.resilience.conftest import HOUR
from tests.resilience.traps import inserting
from tests.resilience.world import METERS, summer
from tests.servers import is_running, wait_until

pytestmark = pytest.mark.slow

READINGS = inserting("metering_chunk")
PROGRESS = 'UPDATE "jobs_job" SET "done"'
GRID = "grid_company"
WRITERS = 20


def hours(month, column="export_kwh", salt=0):
    first = datetime(2025, month, 1, tzinfo=UTC)
    return {(column, first + hour * HOUR): (hour + salt) % 17 / 8 for hour in range(120)}


def fleet(month):
    return {name: hours(month, salt=number) for number, name in enumerate(METERS)}


def assert_imported(site, address, month):
    assert site.status(address, GRID) == "stored"
    for name, sent in fleet(month).items():
        assert {key: kwh for key, kwh in site.readings(name, GRID).items() if key[1].month == month} == sent


def assert_stored_and_analysed(site, name, upload):
    assert site.status(upload) == "stored"
    assert site.readings(name) == summer(name)
    found = site.query(f"SELECT kind, component, start FROM monitoring_finding WHERE system_id = {site.systems[name]}")
    assert [component for kind, component, _ in found if kind == "outage"] == ["inv2"]
    assert len(set(found)) == len(found)


def test_a_worker_is_killed_in_the_middle_of_an_import(site):
    with site.trap(READINGS, READINGS, READINGS) as trap:
        address = site.bulk_import(fleet(1))
        os.kill(trap.caught(), signal.SIGKILL)
    site.settle()
    assert_imported(site, address, 1)
    assert site.query("SELECT attempts FROM jobs_job WHERE kind = 'metering.bulk_import' AND attempts > 1") == [(2,)]


def test_a_worker_is_killed_in_the_middle_of_an_analysis(site):
    with site.trap(inserting("monitoring_finding")) as trap:
        upload = site.upload("analysed", summer("analysed"))
        os.kill(trap.caught(), signal.SIGKILL)
    site.settle()
    assert_stored_and_analysed(site, "analysed", upload)


def test_a_worker_is_killed_while_it_orders_recurring_work(site):
    def new_day():
        site.change("UPDATE jobs_scheduledrun SET queued_at = '2025-01-01 00:00:00' WHERE kind = 'agreements.daily'")

    # Once the orders are made, but before the job has ended.
    with site.trap(inserting("maintenance_workorder"), 'SELECT .* FROM "maintenance_fault"') as trap:
        new_day()
        os.kill(trap.caught(), signal.SIGKILL)
    site.settle()
    new_day()
    wait_until(lambda: len(site.query("SELECT id FROM jobs_job WHERE kind = 'agreements.daily'")) > 1, "the next round")
    site.settle()
    assert sorted(site.query("SELECT title FROM maintenance_workorder")) == [("Check",), ("Measure",), ("Wash",)]


def test_the_server_is_killed_during_two_uploads(site):
    address, system = urlsplit(site.url), site.systems["uploaded"]
    unfinished = (
        f"POST /api/v1/systems/{system}/uploads/ HTTP/1.1\r\nHost: {address.netloc}\r\n"
        f"Authorization: Bearer {site.tokens['owner']}\r\n"
        "Content-Type: multipart/form-data; boundary=b\r\nContent-Length: 100000\r\n\r\n"
        '--b\r\nContent-Disposition: form-data; name="file"; filename="cut.csv"\r\n\r\nstart,production_kwh\r\n'
    )
    with site.trap(READINGS) as trap, socket.create_connection((address.hostname, address.port)) as slow_line:
        slow_line.sendall(unfinished.encode())
        upload = site.upload("uploaded", summer("uploaded"))
        worker = trap.caught()
        site.kill()
        wait_until(lambda: not is_running(worker), "the worker to die with its parent")
    site.start()
    site.settle()
    assert_stored_and_analysed(site, "uploaded", upload)
    assert site.query(f"SELECT name FROM metering_upload WHERE system_id = {system}") == [("readings.csv",)]


def test_the_server_is_killed_while_it_issues_a_statement(site):
    def issue(_=None):
        period = {"agreement": site.agreement, "period": "2025-03"}
        return site.api("POST", "statements/", None, "installer", json=period).status_code

    with ThreadPoolExecutor() as pool:
        with site.trap(inserting("agreements_statement")) as trap:
            unanswered = pool.submit(issue)
            trap.caught()
            site.kill()
        with pytest.raises(requests.ConnectionError):
            unanswered.result()
        site.start()
        assert sorted(pool.map(issue, range(4))) == [201, 400, 400, 400]
    assert site.query("SELECT number FROM agreements_statement") == [(1,)]
    assert site.query("SELECT count(*) FROM accounts_notification WHERE path LIKE '%statements%'") == [(1,)]


def test_redis_is_killed_and_emptied_with_jobs_queued(site, servers):
    system = site.systems["queued"]
    with site.trap(READINGS) as trap:
        running = site.bulk_import(fleet(2))
        trap.caught()
        queued = site.bulk_import(fleet(3))
        servers.broker.kill()
    try:
        upload = site.upload("queued", summer("queued"))
        fault = site.api("POST", "faults/", 201, json={"system": system, "symptom": "noise"}).json()["id"]
        for path in ("/", f"/systems/{system}/", f"/systems/{system}/faults/", f"/faults/{fault}/"):
            assert "queued" in site.page(path)
        assert site.status(upload) == site.status(queued, GRID) == "waiting"
    finally:
        servers.broker.start()
    site.settle()
    assert_imported(site, running, 2)
    assert_imported(site, queued, 3)
    assert_stored_and_analysed(site, "queued", upload)


def test_pages_work_and_a_fault_is_logged_while_redis_hangs(site, servers):
    system = site.systems["queued"]
    servers.broker.process.send_signal(signal.SIGSTOP)
    try:
        fault = site.api("POST", "faults/", 201, json={"system": system, "symptom": "damage"}).json()["id"]
        assert "queued" in site.page(f"/faults/{fault}/")
    finally:
        servers.broker.process.send_signal(signal.SIGCONT)
    site.settle()


def test_a_backup_is_of_one_moment_although_people_go_on_writing(site, tmp_path):
    def rows(table):
        with ZipFile(tmp_path / "backup.zip") as archive:
            return json.loads(archive.read("manifest.json"))["tables"][table]["rows"]

    tables = ("maintenance_entry", "maintenance_fault")
    before = [site.query(f"SELECT count(*) FROM {table}")[0][0] for table in tables]
    with ThreadPoolExecutor() as pool:
        # Held between the timeline and the faults, which a new fault adds to together.
        with site.trap('SELECT .* FROM "maintenance_entry" ORDER BY') as trap:
            saving = pool.submit(site.run, "backup", tmp_path / "backup.zip")
            trap.caught()
            site.api("POST", "faults/", 201, json={"system": site.systems["sound"], "symptom": "noise"})
        saving.result()
    assert [rows(table) for table in tables] == before


def test_postgresql_is_restarted_during_an_import_and_an_analysis(site, servers):
    with site.trap(inserting("monitoring_finding")) as analysing:
        upload = site.upload("restarted", summer("restarted"))
        analysing.caught()
        with site.trap(READINGS, READINGS) as importing:
            address = site.bulk_import(fleet(4))
            importing.caught()
            servers.database.stop()
            servers.database.start()
    site.settle()
    assert_imported(site, address, 4)
    assert_stored_and_analysed(site, "restarted", upload)


def test_a_system_with_poisonous_data_fails_alone_and_visibly(site):
    names = ("poisoned", "sound")
    for name in names:
        site.upload(name, summer(name))
    site.settle()
    poisoned, sound = (site.systems[name] for name in names)
    its_series = f"SELECT id FROM metering_storedseries WHERE system_id = {poisoned}"
    site.change(f"UPDATE metering_chunk SET data = substr(data, 1, 40) WHERE series_id IN ({its_series})")

    site.bulk_import({name: hours(7) for name in names}, party="owner")
    site.settle()
    bad, good = (site.api("GET", f"systems/{pk}/performance/").json()["summary"] for pk in (poisoned, sound))
    assert bad["status"] == "failed" and bad["problems"]
    assert good["problems"] == [] and good["last_reading_at"].startswith("2025-07")
    assert "The latest analysis failed" in site.page(f"/systems/{poisoned}/")
    assert "poisoned" in site.page("/")


def test_an_upload_is_stored_and_analysed_in_the_middle_of_a_huge_import(site):
    with site.trap(READINGS, READINGS, PROGRESS) as trap:
        address = site.bulk_import(fleet(5))
        trap.caught()
        upload = site.upload("impatient", summer("impatient"))
        findings = f"SELECT id FROM monitoring_finding WHERE system_id = {site.systems['impatient']}"
        wait_until(lambda: site.query(findings), "the owner's analysis")
        assert_stored_and_analysed(site, "impatient", upload)
        assert site.status(address, GRID) == "waiting"
    site.settle()
    assert_imported(site, address, 5)


def test_twenty_writers_through_the_server_lose_nothing(site):
    system, together = site.systems["busy"], Barrier(WRITERS)
    sent = list(hours(6, "production_kwh").items())[: 3 * WRITERS]
    fault = site.api("POST", "faults/", 201, json={"system": system, "symptom": "noise"}).json()["id"]

    def write(number):
        together.wait()
        for (_, start), kwh in sent[number::WRITERS]:
            row = {"quantity": "production", "start": start.isoformat(), "end": (start + HOUR).isoformat()}
            site.api("POST", f"systems/{system}/readings/", json={"readings": [row | {"value": kwh}]})
        site.api("POST", f"faults/{fault}/timeline/", 201, json={"text": f"Writer {number}"})
        site.api("POST", "faults/", 201, json={"system": system, "symptom": "other"})

    address = site.bulk_import(fleet(6))
    with ThreadPoolExecutor(WRITERS) as pool:
        list(pool.map(write, range(WRITERS)))
    site.settle()
    assert site.readings("busy") == dict(sent)
    assert site.api("GET", f"faults/?system={system}").json()["count"] == WRITERS + 1
    assert site.query(f"SELECT count(*) FROM maintenance_entry WHERE fault_id = {fault} AND kind = 'comment'") == [
        (WRITERS,)
    ]
    assert_imported(site, address, 6)
    assert "database is locked" not in site.output

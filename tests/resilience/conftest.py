"""One running installation for each set-up, shared by all the scenarios."""

import csv
import io
import json
import sqlite3
from collections import defaultdict
from contextlib import ExitStack, closing
from datetime import UTC, datetime, timedelta
from pathlib import Path
from types import SimpleNamespace

import psycopg
import pytest
import requests

from tests.resilience.traps import Trap
from tests.servers import PATIENCE_SECONDS, Pvops, Redis, wait_until

HOUR = timedelta(hours=1)


class Installation(Pvops):
    def __init__(self, folder, **variables):
        self.traps = folder / "traps"
        self.traps.mkdir()
        tested = {"DJANGO_SETTINGS_MODULE": "tests.resilience.settings", "PYTHONPATH": Path(__file__).parents[2]}
        super().__init__(folder, TRAPS=self.traps, PVOPS_JOB_LOST_AFTER=12, **tested, **variables)

    def seed(self):
        world = json.loads(self.run("shell", "--no-imports", "-c", "from tests.resilience.world import seed; seed()"))
        self.systems, self.agreement = world["systems"], world["agreement"]
        self.tokens, self.session = world["tokens"], world["session"]

    def trap(self, *patterns):
        return Trap(self.traps, *patterns)

    def request(self, method, path, **options):
        with requests.Session() as session:
            session.trust_env = False  # No proxy.
            return session.request(method, self.url + path, timeout=PATIENCE_SECONDS, allow_redirects=False, **options)

    def api(self, method, path, expect=200, party="owner", **options):
        headers = {"Authorization": f"Bearer {self.tokens[party]}"}
        answer = self.request(method, f"/api/v1/{path}", headers=headers, **options)
        assert expect in (None, answer.status_code), answer.text
        return answer

    def page(self, path):
        answer = self.request("GET", path, cookies={"sessionid": self.session})
        assert answer.status_code == 200, path
        return answer.text

    def upload(self, name, readings):
        """The address of an upload that has been acknowledged."""
        file = {"file": ("readings.csv", table({name: readings}, named=False))}
        return f"uploads/{self.api('POST', f'systems/{self.systems[name]}/uploads/', 202, files=file).json()['id']}/"

    def bulk_import(self, readings, party="grid_company"):
        file = {"file": ("fleet.csv", table(readings, named=True))}
        return f"imports/{self.api('POST', 'imports/readings/', 202, party, files=file).json()['id']}/"

    def status(self, address, party="owner"):
        return self.api("GET", address, party=party).json()["status"]

    def readings(self, name, party="owner"):
        exported = self.api("GET", f"systems/{self.systems[name]}/readings/export/", party=party)
        return {
            (column, datetime.fromisoformat(row["start"]).astimezone(UTC)): float(value)
            for row in csv.DictReader(io.StringIO(exported.content.decode("utf-8-sig")))
            for column, value in row.items()
            if "_kwh" in column and value
        }

    def change(self, sql):
        url = self.env.get("DATABASE_URL")
        database = (
            psycopg.connect(url) if url else sqlite3.connect(self.folder / "data/pvops.sqlite3", PATIENCE_SECONDS)
        )
        with closing(database):
            assert database.execute(sql).rowcount
            database.commit()

    def settle(self):
        """Wait for every job to end. None may have failed."""
        unfinished = "SELECT kind FROM jobs_job WHERE status IN ('queued', 'running')"
        wait_until(lambda: not self.query(unfinished), "every job to end")
        assert self.query("SELECT kind, error FROM jobs_job WHERE status <> 'done'") == []


def table(systems, named):
    """pvops's own CSV for these systems' readings."""
    rows = defaultdict(dict)
    for name, readings in systems.items():
        for (column, start), value in readings.items():
            key = {"name": name} if named else {}
            rows[name, start] |= key | {"start": start.isoformat(), "end": (start + HOUR).isoformat(), column: value}
    text = io.StringIO()
    writer = csv.DictWriter(text, list(next(iter(rows.values()))))
    writer.writeheader()
    writer.writerows(rows.values())
    return text.getvalue()


@pytest.fixture(scope="module", params=["sqlite", "postgresql-redis"])
def installation(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("installation")
    with ExitStack() as running:
        database, broker, variables = None, None, {}
        if request.param != "sqlite":
            database, broker = request.getfixturevalue("postgresql"), running.enter_context(Redis(folder))
            variables = {"DATABASE_URL": database.new_database(), "REDIS_URL": broker.url}
        site = running.enter_context(Installation(folder, **variables))
        site.servers = SimpleNamespace(database=database, broker=broker)
        site.seed()
        yield site


def pytest_collection_modifyitems(items):
    """One machine has no `servers` to kill. Parametrising those tests apart would start an installation for them."""
    items[:] = [
        item
        for item in items
        if not (
            {"servers", "installation"} <= set(item.fixturenames) and item.callspec.params["installation"] == "sqlite"
        )
    ]


@pytest.fixture
def servers(installation):
    return installation.servers


@pytest.fixture
def site(installation):
    installation.settle()
    yield installation
    print(installation.output)

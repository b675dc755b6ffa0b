import shutil
import tempfile
from types import SimpleNamespace

import pytest
from django.db import OperationalError

from pvops.operations.services import disks, status


@pytest.fixture(autouse=True)
def nothing_logged_yet(db, monkeypatch, settings):
    monkeypatch.setattr(disks, "_logged", set())
    settings.METRICS_TOKEN = "right"


def gauges(client):
    return client.get("/metrics", headers={"Authorization": "Bearer right"}).text.splitlines()


def test_a_full_data_disk_shows_everywhere_until_it_has_room(client, monkeypatch, settings, caplog):
    free = {str(settings.DATA_DIR): 1000}
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=free.get(folder, 10**9)))
    answer = client.get("/healthz")
    assert (answer.status_code, answer.json()) == (503, {"status": "disk full", "disks": ["data"]})
    expected = {'pvops_disk_full{disk="data"} 1.0', 'pvops_disk_free_bytes{disk="data"} 1000.0'}
    assert expected | {'pvops_disk_full{disk="temporary"} 0.0'} <= set(gauges(client))
    assert "is full" in status.current().problems[0]
    assert caplog.text.count("The data disk is full") == 1

    def stopped():
        raise OperationalError("disk I/O error")

    monkeypatch.setattr(status, "current", stopped)
    assert expected <= set(gauges(client))

    free.clear()
    assert client.get("/healthz").status_code == 200
    assert "The data disk has room again" in caplog.text


def test_a_temporary_folder_that_has_room_but_takes_no_file_counts_as_full(client, monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "file"))
    assert client.get("/healthz").json() == {"status": "disk full", "disks": ["temporary"]}

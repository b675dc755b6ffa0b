import socket
import stat
import subprocess
import sys

import pytest

from pvops import datadir
from pvops.cli import COMMANDS, main
from tests.servers import PVOPS, environment


def run(folder, *command, **variables):
    return subprocess.run(
        command, cwd=folder, env=environment(**variables), capture_output=True, text=True, timeout=180
    )


def test_help_lists_every_command(capsys):
    assert main([]) == 0
    assert set(COMMANDS) <= set(capsys.readouterr().out.split())


def test_an_unknown_command_is_named(capsys):
    assert main(["sevre"]) == 2
    assert "sevre" in capsys.readouterr().err


def test_reading_the_settings_leaves_no_files(tmp_path):
    assert run(tmp_path, sys.executable, "-c", "import pvops.settings as s; assert not s.DEBUG").returncode == 0
    assert not list(tmp_path.iterdir())


def test_the_secret_key_is_made_once_and_kept_private(tmp_path, monkeypatch):
    monkeypatch.setenv("PVOPS_DATA_DIR", str(tmp_path))
    datadir.prepare()
    key = datadir.secret_key()
    datadir.prepare()
    assert datadir.secret_key() == key
    assert len(key) >= 50
    assert [stat.S_IMODE(file.stat().st_mode) for file in tmp_path.iterdir()] == [0o600]


@pytest.mark.parametrize("variable", ["PORT", "DATABASE_URL", "REDIS_URL", "PVOPS_BASE_URL", "PVOPS_LOG_LEVEL"])
def test_a_bad_setting_is_named_in_one_line(tmp_path, variable):
    done = run(tmp_path, *PVOPS, "serve", **{variable: "nonsense"})
    [message] = done.stderr.splitlines()
    assert done.returncode == 2
    assert variable in message


def test_a_taken_port_is_a_clear_error(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = run(tmp_path, *PVOPS, "serve", PORT=port)
    [message] = done.stderr.splitlines()
    assert done.returncode == 2
    assert f"127.0.0.1:{port}: Address already in use" in message


@pytest.mark.slow
def test_a_worker_asks_for_migration_rather_than_racing_to_do_it(tmp_path):
    done = run(tmp_path, *PVOPS, "worker")
    assert done.returncode == 2
    assert "pvops migrate" in done.stderr

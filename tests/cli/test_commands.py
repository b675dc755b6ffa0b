import socket
import stat
import subprocess
import sys

import pytest

from pvops import datadir
from pvops.cli import COMMANDS, main
from pvops.cli.check import SHORTEST
from pvops.formats.system_file import read_system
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
    assert "“sevre”. Did you mean serve?" in capsys.readouterr().err


def test_help_on_a_command_is_its_own(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["help", "check"])
    assert SHORTEST in capsys.readouterr().out
    assert read_system(SHORTEST.encode()).inverter_names


def test_a_misspelt_plugin_is_not_taken_to_be_off(capsys, monkeypatch):
    monkeypatch.setenv("PVOPS_DISABLED_PLUGINS", "open-meteo,pvgis")
    assert main(["plugins"]) == 0
    [warning] = capsys.readouterr().err.splitlines()
    assert "“open-meteo”" in warning


def test_a_decimal_comma_is_named(capsys):
    assert main(["model", "om-cost", "--set", "kwp=9,6"]) == 2
    assert "decimal point" in capsys.readouterr().err


def test_loading_the_plugins_imports_no_slow_library(tmp_path):
    slow = "print(*{'django', 'pandas', 'pvlib', 'scipy'} & set(sys.modules), file=sys.stderr, end='')"
    done = run(tmp_path, sys.executable, "-c", f"import sys, pvops.cli; pvops.cli.main(['plugins']); {slow}")
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.slow
def test_a_damaged_database_is_a_clear_error(tmp_path):
    (tmp_path / "pvops.sqlite3").write_text("This is no database." * 10)
    done = run(tmp_path, *PVOPS, "analyse", PVOPS_DATA_DIR=tmp_path)
    assert (done.returncode, done.stderr) == (2, "pvops: The database cannot be used: file is not a database\n")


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


@pytest.mark.parametrize(
    ("variable", "value"),
    [
        *((name, "nonsense") for name in ("PORT", "DATABASE_URL", "REDIS_URL", "PVOPS_BASE_URL", "PVOPS_LOG_LEVEL")),
        ("PVOPS_OFFLINE", "ture"),
        ("PVOPS_API_CALLS_PER_MINUTE", "many"),
        ("PVOPS_JOB_LOST_AFTER", "-1"),
        ("PVOPS_BASE_URL", "http://[::1"),
        ("DATABASE_URL", "postgresql://127.0.0.1:port/pvops"),
        ("PVOPS_DATA_DIR", __file__),
    ],
    ids=lambda word: word[-26:],
)
def test_a_bad_setting_is_named_in_one_line(tmp_path, variable, value):
    done = run(tmp_path, *PVOPS, "serve", **{variable: value})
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

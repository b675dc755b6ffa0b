"""Real servers for tests, each on a free loopback port and with its files in a folder of its own."""

import os
import pwd
import re
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import closing, suppress
from pathlib import Path

import psycopg
import pytest

PATIENCE_SECONDS = 180
PVOPS = (sys.executable, "-m", "pvops.cli")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_until(condition, what):
    """The first true value of `condition()`. The limit only ends a test that hangs."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        if time.monotonic() > deadline:
            pytest.fail(f"Gave up waiting for {what}.")
        time.sleep(0.1)
    return value


def environment(**variables):
    """For a child process: the product's own settings, offline, and none of this process's data."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("PVOPS_", "DJANGO_", "PYTHONPATH"))}
    return inherited | {"PVOPS_OFFLINE": "1"} | {name: str(value) for name, value in variables.items()}


class Server:
    """A process that can be stopped, killed and started again."""

    stop_signal = signal.SIGTERM

    def __init__(self, command, log, **options):
        self.command, self.log, self.options = [str(word) for word in command], log, options
        self.process = None

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.kill()
            raise
        return self

    def __exit__(self, *error):
        try:
            self.stop()
        finally:
            self.kill()
            print(self.output)

    @property
    def output(self):
        return self.log.read_text()

    def ready(self):
        return True

    def start(self):
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                self.command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **self.options
            )
        wait_until(lambda: self.process.poll() is not None or self.ready(), f"{self.command[0]} to start")
        assert self.process.poll() is None, self.output

    def stop(self, number=None):
        self.process.send_signal(number or self.stop_signal)
        return self.process.wait(PATIENCE_SECONDS)

    def kill(self):
        if self.process:
            self.stop(signal.SIGKILL)


class Redis(Server):
    """It saves nothing, so a restart empties it."""

    def __init__(self, folder):
        program = shutil.which("redis-server") or pytest.skip("redis-server is not installed")
        port = free_port()
        self.url = f"redis://127.0.0.1:{port}/0"
        command = [program, "--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", folder]
        super().__init__(command, folder / "redis.log")

    def ready(self):
        return "ready to accept connections" in self.output.lower()


class PostgreSQL(Server):
    stop_signal = signal.SIGINT  # "Fast" shutdown, which does not wait for clients.

    def __init__(self, folder):
        # Debian keeps the server's programs off PATH.
        found = [*Path("/usr/lib/postgresql").glob("*/bin/initdb"), *filter(None, [shutil.which("initdb")])]
        initdb = Path(found[0]).resolve() if found else pytest.skip("PostgreSQL is not installed")
        options = {"cwd": folder}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            nobody = pwd.getpwnam("nobody")
            os.chown(folder, nobody.pw_uid, nobody.pw_gid)
            options |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        cluster, self.port = folder / "cluster", free_port()
        create = [initdb, "-D", cluster, "-U", "pvops", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"]
        subprocess.run(create, check=True, stdout=subprocess.DEVNULL, **options)
        command = [initdb.with_name("postgres"), "-D", cluster, "-h", "127.0.0.1", "-p", self.port, "-k", "", "-F"]
        super().__init__(command, folder / "postgresql.log", **options)

    def ready(self):
        return "ready to accept connections" in self.output

    def new_database(self):
        """The URL of an empty database."""
        server, name = f"postgresql://pvops@127.0.0.1:{self.port}", f"test_{uuid.uuid4().hex}"
        with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{server}/{name}"


class Pvops(Server):
    """`pvops serve`, or another command that serves pages, with its data under `folder`."""

    def __init__(self, folder, *arguments, program=PVOPS, **variables):
        port = free_port()
        self.url, self.folder, self.program = f"http://127.0.0.1:{port}", folder, program
        self.env = environment(**{"PVOPS_DATA_DIR": folder / "data", "PORT": port, **variables})
        super().__init__([*program, *(arguments or ["serve"])], folder / f"pvops-{port}.log", env=self.env, cwd=folder)

    def ready(self):
        return "pvops is running" in self.output

    @property
    def setup_link(self):
        return re.search(r"one-time link:\s+(\S+)", self.output)[1]

    def run(self, *arguments):
        """What another command prints, when run on the same installation."""
        done = subprocess.run([*self.program, *map(str, arguments)], capture_output=True, text=True, **self.options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def query(self, sql):
        """Rows from the installation's database. Polling this way is far cheaper than starting a command."""
        url = self.env.get("DATABASE_URL")
        with closing(psycopg.connect(url) if url else sqlite3.connect(self.folder / "data/pvops.sqlite3")) as database:
            return database.execute(sql).fetchall()


def is_running(pid):
    """A process that has ended but awaits its parent does not count."""
    with suppress(ProcessLookupError):
        os.kill(pid, 0)
        with suppress(OSError):
            return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
        return True
    return False


@pytest.fixture(scope="session")
def postgresql():
    # Not under pytest's folder, which another user cannot enter.
    with tempfile.TemporaryDirectory(prefix="pvops-postgresql-") as folder, PostgreSQL(Path(folder)) as server:
        yield server


@pytest.fixture
def redis(tmp_path):
    with Redis(tmp_path) as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql-redis"])
def set_up(request):
    """The environment variables of each supported set-up in turn."""
    if request.param == "sqlite":
        return {}
    database = request.getfixturevalue("postgresql").new_database()
    return {"DATABASE_URL": database, "REDIS_URL": request.getfixturevalue("redis").url}


@pytest.fixture
def site(tmp_path, set_up):
    """A new installation under `pvops serve`, on each set-up in turn."""
    with Pvops(tmp_path, **set_up) as server:
        yield server

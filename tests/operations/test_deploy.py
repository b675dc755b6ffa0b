"""The commands in deploy/, started as plain processes with the settings that the files give them."""

import json
import re
import shlex
import sys
from configparser import ConfigParser
from contextlib import ExitStack
from pathlib import Path
from urllib.request import Request, urlopen

import pytest
import yaml

from tests.servers import PVOPS, Server, environment, free_port, wait_until
from tests.upgrade.snapshots import ROOT, run

pytestmark = pytest.mark.slow
DEPLOY = ROOT / "deploy"
DOCKERFILE = (DEPLOY / "Dockerfile").read_text()


def here(command):
    return [Path(sys.executable).with_name(Path(command[0]).name), *command[1:]]


def pairs(words):
    return dict(word.split("=", 1) for word in words)


def unit(name):
    parser = ConfigParser(interpolation=None)
    parser.read_string((DEPLOY / f"systemd/{name}.service").read_text())
    return parser["Service"]


def compose():
    text = re.sub(r"\$\{\w+:\?[^}]*}", "solar.example.org", (DEPLOY / "compose.yaml").read_text())
    return yaml.safe_load(text)["services"]


def run_until_manned(commands, variables, folder, then):
    port = free_port()
    variables |= {
        "PVOPS_DATA_DIR": folder / "data",
        "PVOPS_HOST": "127.0.0.1",
        "PORT": port,
        "PVOPS_METRICS_TOKEN": "t",
    }
    scrape = Request(f"http://127.0.0.1:{port}/metrics", headers={"Authorization": "Bearer t"})
    wanted = {'pvops_workers{queue="default"} 1.0', 'pvops_workers{queue="bulk"} 1.0', "pvops_schedules 1.0"}

    def manned():
        with urlopen(scrape) as answer:
            return wanted | {"pvops_broker_up 1.0"} <= set(answer.read().decode().splitlines())

    if len(commands) > 1:
        run(*here(commands.pop(0)), **variables)
    with ExitStack() as stack:
        servers = [
            stack.enter_context(Server(here(command), folder / f"{command[1]}.log", env=environment(**variables)))
            for command in commands
        ]
        wait_until(lambda: "pvops is running" in servers[0].output or servers[0].process.poll(), "the pages")
        wait_until(manned, "the workers and the schedule to report in")
        run(*then, **variables)
        assert [server.stop() for server in servers] == [0] * len(servers)


def test_the_compose_file_runs_an_installation(tmp_path, postgresql, redis):
    services = compose()
    variables = pairs(re.search(r"^ENV PATH=\S+ (.*)", DOCKERFILE, re.M)[1].split()) | services["web"]["environment"]
    variables |= {"DATABASE_URL": postgresql.new_database(), "REDIS_URL": redis.url}
    commands = [services[name]["command"] for name in ("migrate", "web", "worker", "beat")]
    run_until_manned(commands, variables, tmp_path, then=here(services["web"]["healthcheck"]["test"][1:]))


def test_the_units_for_many_machines_and_the_image_start_the_same_commands():
    for name in ("migrate", "web", "worker", "beat"):
        assert here(shlex.split(unit(f"pvops-{name}")["ExecStart"])) == here(compose()[name]["command"])
    assert here(json.loads(DOCKERFILE.rpartition("CMD")[2])) == here(shlex.split(unit("pvops")["ExecStart"]))


def test_the_units_for_one_machine_serve_and_back_up(tmp_path):
    variables = pairs(re.findall(r"^\w+=.*", (DEPLOY / "systemd/pvops.env").read_text(), re.M))
    serve, back_up = (shlex.split(unit(name)["ExecStart"]) for name in ("pvops", "pvops-backup"))
    run_until_manned([serve], variables, tmp_path, then=here(back_up))
    [saved] = (tmp_path / "data/backups").iterdir()
    assert "intact" in run(*PVOPS, "restore", "--check", saved, **variables)


def test_the_deployment_check_is_clean(tmp_path):
    variables = {"PVOPS_DATA_DIR": tmp_path, "PVOPS_BASE_URL": "https://solar.example.org"}
    assert "no issues" in run(*PVOPS, "check", "--deploy", **variables)

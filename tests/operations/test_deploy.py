"""The commands in deploy/, started as plain processes with the settings that the files give them."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from configparser import ConfigParser
from contextlib import ExitStack
from pathlib import Path
from urllib.request import Request, urlopen

import pytest
import requests
import yaml

from tests.servers import PATIENCE_SECONDS, PVOPS, Pvops, Server, environment, free_port, wait_until
from tests.upgrade.snapshots import ROOT, run

pytestmark = pytest.mark.slow
DEPLOY = ROOT / "deploy"
DOCKERFILE = (DEPLOY / "Dockerfile").read_text()


def here(command):
    return [Path(sys.executable).with_name(Path(command[0]).name), *command[1:]]


def program(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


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


def test_systemd_finds_nothing_wrong_with_the_units(tmp_path):
    for file in (DEPLOY / "systemd").iterdir():
        (tmp_path / file.name).write_text(file.read_text().replace("/opt/pvops/bin", str(Path(sys.executable).parent)))
    units = [*tmp_path.glob("*.service"), *tmp_path.glob("*.timer")]
    done = subprocess.run([program("systemd-analyze"), "verify", *units], capture_output=True, text=True)
    assert (len(units), done.returncode) == (7, 0), done.stderr
    assert "pvops" not in done.stderr  # A misspelt key is only a warning.


class Caddy(Server):
    """The Caddyfile, but on loopback and with a certificate authority of its own that nothing else trusts."""

    def __init__(self, folder, port, upstream):
        env = environment(PVOPS_DOMAIN="localhost", HOME=folder, XDG_DATA_HOME=folder, XDG_CONFIG_HOME=folder)
        adapted = subprocess.check_output([program("caddy"), "adapt", "--config", DEPLOY / "Caddyfile"], env=env)
        config = json.loads(adapted.decode().replace("web:8000", upstream))
        [server] = config["apps"]["http"]["servers"].values()
        server |= {"listen": [f"127.0.0.1:{port}"], "automatic_https": {"disable_redirects": True}}
        server |= {"protocols": ["h1"], "tls_connection_policies": [{}]}
        config["admin"] = {"disabled": True}
        config["apps"]["tls"] = {"automation": {"policies": [{"issuers": [{"module": "internal"}]}]}}
        config["apps"]["pki"] = {"certificate_authorities": {"local": {"install_trust": False}}}
        (file := folder / "caddy.json").write_text(json.dumps(config))
        self.authority = folder / "caddy/pki/authorities/local/root.crt"
        super().__init__([program("caddy"), "run", "--config", file], folder / "caddy.log", env=env)

    def ready(self):
        return "certificate obtained successfully" in self.output


def test_the_administrator_is_created_over_tls_through_the_proxy(tmp_path):
    port, trusted = free_port(), compose()["web"]["environment"]["PVOPS_TRUSTED_PROXY"]
    url = f"https://localhost:{port}"
    site = Pvops(tmp_path, "web", PVOPS_BASE_URL=url, PVOPS_TRUSTED_PROXY=trusted)
    proxy = Caddy(tmp_path, port, site.url.removeprefix("http://"))
    site.run("migrate")
    with site, proxy, requests.Session() as browser:
        browser.trust_env, browser.verify = False, str(proxy.authority)
        page = browser.get(site.setup_link, timeout=PATIENCE_SECONDS)
        assert "max-age" in page.headers["Strict-Transport-Security"]
        assert "default-src 'self'" in page.headers["Content-Security-Policy"]
        form = {"name": "Administrator", "email": "admin@example.org", "kind": "owner", "currency": "NOK"}
        form |= dict.fromkeys(("password", "password_again"), "a long way round")
        form["csrfmiddlewaretoken"] = re.search(r'csrfmiddlewaretoken" value="(\w+)', page.text)[1]
        browser.post(page.url, form, headers={"Origin": url}, timeout=PATIENCE_SECONDS)
        assert "Installation status" in browser.get(f"{url}/status/", timeout=PATIENCE_SECONDS).text
        assert {cookie.name for cookie in browser.cookies if cookie.secure} >= {"sessionid", "csrftoken"}
        direct = browser.get(site.url, allow_redirects=False, timeout=PATIENCE_SECONDS)
        assert direct.headers["Location"].startswith("https://")


def test_the_deployment_check_is_clean(tmp_path):
    variables = {"PVOPS_DATA_DIR": tmp_path, "PVOPS_BASE_URL": "https://solar.example.org"}
    assert "no issues" in run(*PVOPS, "check", "--deploy", **variables)

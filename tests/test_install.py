"""The product as a user installs it: away from the checkout, from a wheel and from a git URL."""

import json
import re
import shutil
import site
import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path
from urllib.request import urlopen

import numpy as np
import pandas as pd
import pytest

from tests.servers import Pvops, environment

pytestmark = pytest.mark.slow

CHECKOUT = Path(__file__).resolve().parents[1]
SYSTEM = """
name = "Barn roof"
latitude = 59.9
longitude = 10.75
timezone = "Europe/Oslo"

[[inverters]]
name = "inv1"

[[inverters.arrays]]
name = "south"
kwp = 6
tilt = 30
azimuth = 180
"""


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, env=environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def repository(tmp_path):
    """A new repository of the checkout's files, so that what git ignores is left out, as from a clone."""
    if not (shutil.which("git") and (CHECKOUT / ".git").exists()):
        pytest.skip("this is not a git checkout")
    copy = tmp_path / "repository"
    for name in run("git", "ls-files", "-z", "-co", "--exclude-standard", cwd=CHECKOUT).split("\0"):
        if (CHECKOUT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(CHECKOUT / name, copy / name)
    git = ["git", "-c", "user.name=Tests", "-c", "user.email=tests@example.org", "-c", "commit.gpgsign=false"]
    for arguments in (["init"], ["add", "."], ["commit", "-m", "Everything"]):
        run(*git, *arguments, cwd=copy)
    return copy


@pytest.fixture(params=["wheel", "git-url"])
def pvops(request, repository, tmp_path):
    """The command, in a new virtual environment that borrows only the dependencies, so that it needs no network."""
    source = f"git+{repository.as_uri()}"
    if request.param == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", cwd=repository)
        [source] = (tmp_path / "dist").glob("*.whl")

    home = tmp_path / "venv"
    venv.create(home, with_pip=True, symlinks=True)
    borrowed = tmp_path / "dependencies"
    borrowed.mkdir()
    for package in Path(site.getsitepackages()[0]).iterdir():
        if "pvops" not in package.name:
            (borrowed / package.name).symlink_to(package)
    (Path(sysconfig.get_path("purelib", "venv", {"base": home})) / "dependencies.pth").write_text(str(borrowed))

    run(home / "bin/pip", "install", "--no-index", "--no-build-isolation", source, cwd=tmp_path)
    shutil.rmtree(repository)
    assert run(home / "bin/python", "-c", "import pvops; print(pvops.__file__)", cwd=tmp_path).startswith(str(home))
    return home / "bin/pvops"


def write_a_summer_with_an_outage(folder):
    hours = pd.date_range("2025-05-01", "2025-08-01", freq="h", tz="UTC", inclusive="left", name="start")
    ghi = 750 * np.clip(np.cos((hours.hour.to_numpy() - 10.8) * np.pi / 16), 0, None) ** 1.5
    ghi *= np.random.default_rng(1).uniform(0.6, 1, len(hours) // 24).repeat(24)
    readings = pd.DataFrame({"production_kwh": ghi * 0.0058}, hours)
    readings.loc["2025-06-10":"2025-06-19"] = 0
    (folder / "system.toml").write_text(SYSTEM)
    readings.to_csv(folder / "readings.csv")
    pd.DataFrame({"ghi": ghi, "temp_air": 15}, hours).to_csv(folder / "weather.csv")


def test_an_installed_copy_checks_files_and_serves_pages(pvops, tmp_path):
    folder = tmp_path / "elsewhere"
    folder.mkdir()
    write_a_summer_with_an_outage(folder)
    check = run(pvops, "check", "system.toml", "readings.csv", "--weather", "weather.csv", "--json", cwd=folder)
    assert ("outage", "2025-06-10") in [(found["kind"], found["start"][:10]) for found in json.loads(check)["findings"]]
    assert len(list(folder.iterdir())) == 3

    listed = run(pvops, "plugins", cwd=folder)
    for name in tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]["entry-points"]["pvops"]:
        assert name in listed

    with Pvops(folder, program=[pvops]) as server:
        files = re.findall(r'(?:src|href)="(/static/[^"]+)"', urlopen(server.setup_link).read().decode())
        assert {".css", ".js"} <= {Path(file).suffix for file in files}
        for file in files:
            assert urlopen(server.url + file).read()
        assert server.stop() == 0

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.servers import environment

CLIENT = Path(__file__).parents[3] / "examples/import_fleet.py"
NEW_TOKEN = """
from pvops.accounts import access, models
from pvops.accounts.services.people import create_token
user = models.User.objects.create_user("grid@example.org", None)
company = models.Organisation.objects.create(name="Grid company", kind="grid_company")
models.Membership.objects.create(user=user, organisation=company, role="manager")
print(create_token(actor=access.Actor.for_user(user), organisation=company, name="Client")[1])
"""


@pytest.mark.slow
def test_a_client_imports_a_fleet_twice_and_the_second_time_changes_nothing(site):
    token = site.run("shell", "-c", NEW_TOKEN).split()[-1]
    env = environment(PVOPS=site.url, TOKEN=token)
    done = subprocess.run([sys.executable, CLIENT], env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    print(done.stdout)
    rounds = [(each["added"], each["changed"], each["unchanged"]) for each in map(json.loads, done.stdout.splitlines())]
    assert rounds == [(30_000, 0, 0), (744_000, 0, 0), (0, 0, 30_000), (0, 0, 744_000)]
    assert site.query("SELECT count(*) FROM assets_historicalsystem") == [(30_000,)]
    assert site.query("SELECT sum(readings) FROM metering_chunk") == [(744_000,)]

import subprocess
import sys
from pathlib import Path

import pytest

from tests.readings.writers import race
from tests.servers import environment

IN_ANOTHER_PROCESS = """
import django
from django.core.management import call_command

django.setup()
call_command("migrate", verbosity=0)
from tests.readings.writers import race

print(race())
"""


def test_twenty_writers_lose_nothing_on_sqlite(transactional_db):
    assert race() == "sqlite"


@pytest.mark.slow
def test_twenty_writers_lose_nothing_on_postgresql(postgresql, tmp_path):
    variables = environment(
        DATABASE_URL=postgresql.new_database(), PVOPS_DATA_DIR=tmp_path, DJANGO_SETTINGS_MODULE="pvops.settings"
    )
    command = [sys.executable, "-c", IN_ANOTHER_PROCESS]
    done = subprocess.run(command, env=variables, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.stdout.strip() == "postgresql", done.stderr

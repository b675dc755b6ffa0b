"""Schemathesis, seeded, sends valid and invalid requests to every operation. None may end in a server error."""

import subprocess
import sys
from pathlib import Path

import pytest
from django.core.management.color import no_style
from django.db import connection

from tests.routes.world import people, records
from tests.servers import environment

# The first record of each kind has id 1. Without this nearly every request would end at a 404.
CONFIG = """
[dictionaries.ids]
values = [1]
[parameters]
"path.id" = { dictionary = "ids", probability = 0.9 }
"""


@pytest.mark.slow
def test_no_request_ends_in_a_server_error(live_server, settings, tmp_path):
    settings.API_CALLS_PER_MINUTE = 0
    tables = connection.introspection.django_table_names(only_existing=True)
    connection.ops.execute_sql_flush(connection.ops.sql_flush(no_style(), tables, reset_sequences=True))
    cast = people()
    records(cast)
    (tmp_path / "schemathesis.toml").write_text(CONFIG)
    command = [
        *(Path(sys.executable).with_name("schemathesis"), "run", f"{live_server.url}/api/v1/schema/?format=json"),
        *("--header", f"Authorization: Bearer {cast['O'].token}", "--checks", "not_a_server_error", "--no-color"),
        *("--seed", "5", "--phases", "fuzzing", "--mode", "all", "--max-examples", "8", "--no-shrink"),
        *("--generation-database", "none", "--suppress-health-check", "all"),
    ]
    # Deleting comes last, or the rest would find their records, and soon their token, gone.
    for choice in "--exclude-method", "--include-method":
        done = subprocess.run([*command, choice, "DELETE"], cwd=tmp_path, env=environment(), capture_output=True)
        print(done.stdout.decode()[-1500:])
        assert done.returncode == 0, (done.stdout + done.stderr).decode()

"""Pages and API lists, for an installer who sees the whole fleet. Timed through all middleware, without a network."""

import time

import numpy as np
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from benchmarks.speed import fleet
from pvops.accounts.services.people import create_token
from pvops.maintenance.models import Fault
from pvops.web.startup import warm_up

PAGES = {
    "Home": "/",
    "Fleet list": "/systems/",
    "Queue": "/queue/",
    "Map points": "/queue/map/points/",
    "System page": "/systems/4/",
    "API systems": "/api/v1/systems/",
    "API systems by status": "/api/v1/systems/?status=attention",
    "API findings": "/api/v1/findings/",
    "API faults": "/api/v1/faults/",
    "API series": "/api/v1/series/",
    "API queue": "/api/v1/queue/",
}


def measure(requests: int) -> dict[str, tuple[float, int]]:
    """For each page, the 95th percentile in seconds and the number of queries."""
    warm_up()
    actor, organisation = fleet.installer()
    secret = create_token(actor=actor, organisation=organisation, name="Benchmark")[1]
    browser = Client(SERVER_NAME="localhost")
    browser.force_login(actor.user, "django.contrib.auth.backends.ModelBackend")
    program = Client(SERVER_NAME="localhost", headers={"Authorization": f"Bearer {secret}"})
    # The queue spares a query for a page without faults. A danger puts one on the first page of any fleet.
    danger = Fault.objects.create(system_id=4, symptom="noise", priority=Fault.Priority.SAFETY)
    timed = {name: _time(program if url.startswith("/api/") else browser, url, requests) for name, url in PAGES.items()}
    danger.delete()
    return timed


def _time(client: Client, url: str, requests: int) -> tuple[float, int]:
    if (status := client.get(url).status_code) != 200:
        raise RuntimeError(f"{url} answered {status}.")
    with CaptureQueriesContext(connection) as captured:
        client.get(url)
    queries, seconds = len(captured), []
    for _ in range(requests):
        started = time.perf_counter()
        client.get(url)
        seconds.append(time.perf_counter() - started)
    return float(np.percentile(seconds, 95)), queries

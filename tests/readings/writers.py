"""Twenty threads, each with its own connection, that write to the same two series at once."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from django.db import connection

from pvops.accounts.models import Organisation
from pvops.assets.models import System
from pvops.readings.services import store
from tests.readings.helpers import hourly

WRITERS, ROUNDS = 20, 3


def race():
    organisation = Organisation.objects.create(name="Owner household", kind="owner")
    ids = [System.objects.create(organisation=organisation, name=name, timezone="UTC").pk for name in "AB"]
    together = Barrier(WRITERS, timeout=60)

    def write(writer):
        try:
            together.wait()
            hours = range(writer, WRITERS * ROUNDS, WRITERS)
            order = ids if writer % 2 else ids[::-1]
            return sum(store.write_many({pk: [hourly([hour], hour)] for pk in order}).added for hour in hours)
        finally:
            connection.close()

    with ThreadPoolExecutor(WRITERS) as pool:
        assert sum(pool.map(write, range(WRITERS))) == 2 * WRITERS * ROUNDS
    for [series] in store.read_many(ids).values():
        assert series.values.tolist() == list(range(WRITERS * ROUNDS))
    return connection.vendor

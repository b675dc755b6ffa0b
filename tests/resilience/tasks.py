"""Loaded by every process of the installation under test."""

from django.db.backends.signals import connection_created
from django.dispatch import receiver

from pvops.imports.tasks import bulk
from tests.resilience import traps

bulk.READINGS_PER_BATCH = 100  # A small file then takes as many batches as a huge one.


@receiver(connection_created)
def watch_statements(connection, **signal):
    if traps.watch not in connection.execute_wrappers:
        connection.execute_wrappers.append(traps.watch)

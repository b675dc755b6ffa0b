"""Imports the modules that hold job handlers and event subscribers, so that every process knows them."""

from pvops.maintenance import alerts, fault_tasks, work_tasks  # noqa: F401
from pvops.maintenance.importing import jobs  # noqa: F401

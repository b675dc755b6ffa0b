"""Imports the modules that put panels on pages."""

from pvops.maintenance.views import fault_panels, work_panels  # noqa: F401

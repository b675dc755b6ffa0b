"""Keeps a fault's downtime, lost energy and lost money in step with the readings."""

from pvops.maintenance.models import Fault


def measure(fault: Fault) -> None:
    """Works the figures out afresh, and stores those that were not entered by hand."""
    if fault.finding and not fault.lost_kwh_by_hand:
        fault.lost_kwh = fault.finding.lost_kwh
        Fault.objects.filter(pk=fault.pk).update(lost_kwh=fault.lost_kwh)

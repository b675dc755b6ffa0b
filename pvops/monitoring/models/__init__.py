from pvops.monitoring.models.findings import Finding
from pvops.monitoring.models.results import PerformanceYear, Sky, Status, Summary

__all__ = ["Finding", "PerformanceYear", "Sky", "Status", "Summary"]

from pvops.monitoring.models.findings import Finding
from pvops.monitoring.models.inspections import Inspected
from pvops.monitoring.models.results import Fit, PerformanceYear, RecentDays, Sky, Status, Summary
from pvops.monitoring.models.verdicts import Verdict

__all__ = ["Finding", "Fit", "Inspected", "PerformanceYear", "RecentDays", "Sky", "Status", "Summary", "Verdict"]

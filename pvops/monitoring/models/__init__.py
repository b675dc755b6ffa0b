from pvops.monitoring.models.findings import Finding
from pvops.monitoring.models.inspections import Inspected
from pvops.monitoring.models.results import PerformanceYear, Sky, Status, Summary
from pvops.monitoring.models.verdicts import Verdict

__all__ = ["Finding", "Inspected", "PerformanceYear", "Sky", "Status", "Summary", "Verdict"]

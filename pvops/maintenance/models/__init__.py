from pvops.maintenance.models.attachments import Attachment
from pvops.maintenance.models.faults import Entry, Fault, Pause
from pvops.maintenance.models.inspections import Inspection, InspectionResult
from pvops.maintenance.models.labels import Label
from pvops.maintenance.models.work_orders import CalendarFeed, Replacement, UsedPart, WorkOrder

__all__ = [
    "Attachment",
    "CalendarFeed",
    "Entry",
    "Fault",
    "Inspection",
    "InspectionResult",
    "Label",
    "Pause",
    "Replacement",
    "UsedPart",
    "WorkOrder",
]

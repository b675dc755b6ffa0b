from pvops.maintenance.models.attachments import Attachment
from pvops.maintenance.models.faults import Entry, Fault, Pause
from pvops.maintenance.models.labels import Label

__all__ = [
    "Attachment",
    "Entry",
    "Fault",
    "Label",
    "Pause",
]

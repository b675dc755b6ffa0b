from pvops.maintenance.services import attachments, faults  # noqa: F401

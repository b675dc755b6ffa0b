from datetime import time
from typing import Any

from django.utils.translation import gettext_lazy as _

from pvops.accounts.services import notifications
from pvops.jobs.models import Job
from pvops.jobs.services.registry import job_handler, schedule


@job_handler("accounts.send_digests", title=_("Sending daily digests"))
def send_digests(job: Job) -> dict[str, Any]:
    return {"users": notifications.send_digests()}


schedule("accounts.send_digests", daily_at=time(6, 0))

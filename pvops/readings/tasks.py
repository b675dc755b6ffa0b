"""When pushed readings are announced."""

from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from pvops.jobs.models import Job
from pvops.jobs.services.registry import job_handler, schedule
from pvops.readings.services import arrivals

ANNOUNCE = "readings.announce"


@job_handler(ANNOUNCE, title=_("Gathering pushed readings"))
def announce(job: Job) -> dict[str, int]:
    return {"systems": arrivals.announce_due()}


schedule(ANNOUNCE, every=timedelta(minutes=2), only_if=arrivals.any_due)

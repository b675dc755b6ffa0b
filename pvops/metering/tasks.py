from django.utils.translation import gettext_lazy as _

from pvops.jobs.models import Job
from pvops.jobs.services import job_handler
from pvops.metering import uploads


@job_handler(uploads.IMPORT_JOB, title=_("Storing readings"))
def import_files(job: Job) -> dict[str, int]:
    return uploads.import_files(job)

from django.utils.translation import gettext_lazy as _

from pvops.jobs.models import Job
from pvops.jobs.services import job_handler
from pvops.metering import uploads
from pvops.metering.bulk import jobs as bulk_jobs  # noqa: F401 - declares its handlers
from pvops.metering.sources import tasks  # noqa: F401


@job_handler(uploads.IMPORT_JOB, title=_("Reading uploaded files"))
def import_files(job: Job) -> dict[str, int]:
    return uploads.import_files(job)

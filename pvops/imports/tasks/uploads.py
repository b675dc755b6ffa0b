from django.utils.translation import gettext_lazy as _

from pvops.imports.services import uploads
from pvops.jobs.models import Job
from pvops.jobs.services.registry import job_handler


@job_handler(uploads.IMPORT_JOB, title=_("Reading uploaded files"))
def import_files(job: Job) -> dict[str, int]:
    return uploads.import_files(job)

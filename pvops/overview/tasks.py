from django.utils.translation import gettext_lazy as _

from pvops.jobs.domain import Queue
from pvops.jobs.services.registry import job_handler
from pvops.overview.services.bulk import background

job_handler(background.KIND, queue=Queue.BULK, title=_("Acting on many rows"))(background.run)

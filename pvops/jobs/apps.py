from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class JobsConfig(AppConfig):
    name = "pvops.jobs"

    def ready(self) -> None:
        # Every process must know the handlers and subscribers, since a sender writes one job for each.
        autodiscover_modules("tasks")
        from pvops.jobs.services import celery_tasks

        celery_tasks.declare()

"""Background work: the broker, and when a job counts as lost."""

from typing import Any

from pvops.settings import environment as env
from pvops.settings.base import DATA_DIR

_redis = env.url("REDIS_URL", "redis", "rediss", "redis+socket", like="redis://host:6379/0", needs_host=False)
REDIS_URL = env.text("REDIS_URL") if _redis else ""

JOB_LOST_AFTER_SECONDS = env.seconds("PVOPS_JOB_LOST_AFTER", 60)
JOB_MAX_ATTEMPTS = 3
JOB_MAX_RETRIES = 10  # After trouble with the database or the disk: about two and a half hours in all.
JOB_RETRY_SECONDS = 10
JOB_KEEP_DAYS = 90
# Tells who is asking. It is named here, like the user model, because accounts is built on jobs.
JOB_VIEWER = "pvops.accounts.access.actor_of"

CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any]
if REDIS_URL:
    CELERY_BROKER_URL = REDIS_URL
    # A page that queues a job must not wait for a broker that is down.
    CELERY_BROKER_TRANSPORT_OPTIONS = {"max_retries": 0, "socket_connect_timeout": 2, "socket_timeout": 5}
else:
    CELERY_BROKER_URL = "filesystem://localhost"
    CELERY_BROKER_TRANSPORT = "pvops.jobs.services.transport:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": str(DATA_DIR / "broker"),
        "data_folder_out": str(DATA_DIR / "broker"),
        "polling_interval": 0.2,
    }
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY = False
CELERY_TASK_TIME_LIMIT = env.seconds("PVOPS_JOB_TIME_LIMIT", 3600)
CELERY_TASK_QUEUES = {name: {"exchange": name, "routing_key": name} for name in ("pvops.default", "pvops.bulk")}
CELERY_TASK_DEFAULT_QUEUE = "pvops.default"
CELERY_WORKER_ENABLE_REMOTE_CONTROL = bool(REDIS_URL)  # A folder cannot broadcast.
# A message that cannot be acknowledged keeps its slot. With only one, that worker would never poll or reconnect again.
CELERY_WORKER_PREFETCH_MULTIPLIER = 4
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = False

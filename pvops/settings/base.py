"""Where state lives, and which apps there are."""

from pathlib import Path

import environ

env = environ.Env()

DATA_DIR = Path(env.str("PVOPS_DATA_DIR", "data")).resolve()
SECRET_KEY = env.str("PVOPS_SECRET_KEY", "")
DATABASES = {"default": env.db("DATABASE_URL", f"sqlite:///{DATA_DIR / 'pvops.sqlite3'}")}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
MEDIA_ROOT = DATA_DIR / "files"
AUTH_USER_MODEL = "accounts.User"
USE_TZ = True
TIME_ZONE = "UTC"

INSTALLED_APPS = [
    "pvops.web",
    "pvops.jobs",
    "pvops.accounts",
    "pvops.assets",
    "pvops.metering",
    "pvops.monitoring",
    "pvops.overview",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    "simple_history",
]

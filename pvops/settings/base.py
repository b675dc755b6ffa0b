"""Where state lives, and which apps there are."""

from typing import Any

import environ
from django.core.exceptions import ImproperlyConfigured

from pvops import datadir

env = environ.Env()

DATA_DIR = datadir.location()
SECRET_KEY = env.str("PVOPS_SECRET_KEY", "") or datadir.secret_key()
DEBUG = env.bool("PVOPS_DEBUG", False)
OFFLINE = env.bool("PVOPS_OFFLINE", False)

HOST = env.str("PVOPS_HOST", "") or "127.0.0.1"
_port = env.str("PORT", "") or "8000"
if not (_port.isdecimal() and 0 < int(_port) < 65536):
    raise ImproperlyConfigured(f"PORT must be a number from 1 to 65535, not {_port!r}.")
PORT = int(_port)
_link_host = "127.0.0.1" if HOST in ("0.0.0.0", "::") else f"[{HOST}]" if ":" in HOST else HOST
BASE_URL = (env.str("PVOPS_BASE_URL", "") or f"http://{_link_host}:{PORT}").rstrip("/")
if not BASE_URL.startswith(("http://", "https://")):
    raise ImproperlyConfigured(f"PVOPS_BASE_URL must start with http:// or https://, not {BASE_URL!r}.")

_database: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "pvops.sqlite3"}
if _url := env.str("DATABASE_URL", ""):
    if not _url.startswith(("postgres://", "postgresql://", "sqlite://")):
        raise ImproperlyConfigured("DATABASE_URL must look like postgresql://user:password@host/name.")
    _database = env.db_url_config(_url)
if _database["ENGINE"].endswith("sqlite3"):
    # IMMEDIATE takes the write lock at BEGIN, where SQLite can wait for it. Taken later, it fails at once.
    _database["OPTIONS"] = {"transaction_mode": "IMMEDIATE", "timeout": 120, "init_command": "PRAGMA journal_mode=WAL"}
else:
    _database["OPTIONS"] = {"connect_timeout": 10, **_database.get("OPTIONS", {})}
DATABASES = {"default": {**_database, "CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True}}

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
MEDIA_ROOT = DATA_DIR / "files"
AUTH_USER_MODEL = "accounts.User"
USE_TZ = True
TIME_ZONE = "UTC"

INSTALLED_APPS = [
    "pvops.charts",  # for its static files
    "pvops.web",
    "pvops.jobs",
    "pvops.accounts",
    "pvops.assets",
    "pvops.metering",
    "pvops.monitoring",
    "pvops.maintenance",
    "pvops.agreements",
    "pvops.economics",
    "pvops.overview",
    "pvops.operations",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    "simple_history",
]

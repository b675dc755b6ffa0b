"""Where state lives, and which apps there are."""

from typing import Any

import environ
from django.core.exceptions import ImproperlyConfigured

from pvops import datadir
from pvops.settings import environment as env

DATA_DIR = datadir.location()
SECRET_KEY = env.text("PVOPS_SECRET_KEY") or datadir.secret_key()
DEBUG = env.switch("PVOPS_DEBUG")
OFFLINE = env.switch("PVOPS_OFFLINE")

HOST = env.text("PVOPS_HOST", "127.0.0.1")
PORT = env.whole_number("PORT", 8000, 1, 65535)
_link_host = "127.0.0.1" if HOST in ("0.0.0.0", "::") else f"[{HOST}]" if ":" in HOST else HOST
_site = env.url("PVOPS_BASE_URL", "http", "https", like="https://pvops.example.org")
BASE_URL = _site.geturl().rstrip("/") if _site else f"http://{_link_host}:{PORT}"

_database: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "pvops.sqlite3"}
_like = "postgresql://user:password@host/name"
if env.url("DATABASE_URL", "postgres", "postgresql", "sqlite", like=_like, needs_host=False):
    try:
        _database = environ.Env.db_url_config(env.text("DATABASE_URL"))
    except ValueError:
        raise ImproperlyConfigured(f"DATABASE_URL must look like {_like}.") from None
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
    "pvops.readings",
    "pvops.imports",
    "pvops.sources",
    "pvops.tariffs",
    "pvops.metering",  # for its migrations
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

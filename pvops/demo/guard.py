"""Keeps the demo away from real data. It only looks, and works on a database of any version."""

from pathlib import Path

from django.conf import settings
from django.db import connection

from pvops import datadir
from pvops.accounts.models import User
from pvops.assets.models import System
from pvops.demo import accounts
from pvops.text import InputError

DATABASE_FILE = "pvops.sqlite3"


def holds_demo() -> bool:
    """Whether the demo is there already. Raises InputError if something else is."""
    folder = datadir.location()
    if folder.exists() and not datadir.is_demo() and any(map(_is_foreign, folder.iterdir())):
        raise InputError(
            "{folder} holds other data, which the demo will not touch. Unset PVOPS_DATA_DIR, or name an empty folder.",
            folder=str(folder),
        )
    if connection.vendor == "sqlite" and not Path(str(settings.DATABASES["default"]["NAME"])).exists():
        return False
    tables = connection.introspection.table_names()
    if User._meta.db_table in tables:
        if User.objects.filter(email__in=map(accounts.email_of, accounts.ROLES)).exists():
            return True
        used = User.objects.exists() or (System._meta.db_table in tables and System.objects.exists())
    else:
        used = any(not name.startswith(("django_", "auth_")) for name in tables)  # another program's
    if used:
        raise InputError(
            "The database holds real data, which the demo will not touch. "
            "Unset PVOPS_DATA_DIR and DATABASE_URL, or point them at something empty."
        )
    return False


def holds_real_systems() -> bool:
    return System.objects.filter(simulated=False).exists()


def _is_foreign(path: Path) -> bool:
    if path.name.startswith((".", DATABASE_FILE, datadir.KEY_FILE, "lost+found")) or path.suffix == ".log":
        return False
    return any(map(_is_foreign, path.iterdir())) if path.is_dir() else True

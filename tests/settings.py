"""The product's settings, cut off from the data and servers of whoever runs the tests."""

import atexit
import os
import shutil
import tempfile

for name in list(os.environ):
    if name.startswith("PVOPS_") or name in ("DATABASE_URL", "REDIS_URL", "PORT"):
        del os.environ[name]

_folder = tempfile.mkdtemp(prefix="pvops-test-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ.update(PVOPS_DATA_DIR=_folder, PVOPS_OFFLINE="1")

from pvops.settings import *  # noqa: E402, F403
from pvops.settings import DATABASES  # noqa: E402

# A file, as in production: a database in memory locks differently between threads.
DATABASES["default"]["TEST"] = {"NAME": f"{_folder}/test.sqlite3"}
DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

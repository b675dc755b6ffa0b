"""The product's settings, cut off from the data and servers of whoever runs the tests."""

import atexit
import os
import re
import shutil
import sys
import tempfile

for name in list(os.environ):
    if name.startswith("PVOPS_") or name in ("DATABASE_URL", "REDIS_URL", "PORT"):
        del os.environ[name]

_folder = tempfile.mkdtemp(prefix="pvops-test-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ.update(PVOPS_DATA_DIR=_folder, PVOPS_OFFLINE="1")


def _stay_on_this_machine(event, arguments):
    """Holds even for a test that switches OFFLINE off, and stops a look-up before it is sent."""
    if event == "socket.getaddrinfo":
        host = arguments[0]
    elif event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    if host and not re.fullmatch(r"localhost|127(\.\d+){3}|::1", os.fsdecode(host)):
        raise PermissionError(f"Tests may not reach {host}.")


sys.addaudithook(_stay_on_this_machine)

from pvops.settings import *  # noqa: E402, F403
from pvops.settings import DATABASES  # noqa: E402

# A file, as in production: a database in memory locks differently between threads.
DATABASES["default"]["TEST"] = {"NAME": f"{_folder}/test.sqlite3"}
DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

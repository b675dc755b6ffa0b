import os
import tempfile

os.environ.setdefault("PVOPS_DATA_DIR", tempfile.mkdtemp(prefix="pvops-test-"))
os.environ.setdefault("PVOPS_SECRET_KEY", "test")

from pvops.settings import *  # noqa: F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

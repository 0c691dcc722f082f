"""Each test process gets a home of its own, and so its own embedded PostgreSQL."""

import atexit
import os
import shutil
import tempfile

_home = tempfile.mkdtemp(prefix="waypost-test-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)
for _name in ("DATABASE_URL", "REDIS_URL", "SITE_URL", "EMAIL_URL", "PORT", "DEBUG", "WAYPOST_ALLOW_HOSTS"):
    os.environ.pop(_name, None)
os.environ.update(WAYPOST_HOME=_home, TIME_ZONE="America/New_York")

from waypost.settings import *  # noqa: E402, F403
from waypost.settings import DATABASES  # noqa: E402

DATABASES["default"]["TEST"] = {"TEMPLATE": "waypost"}
DATABASES["default"]["OPTIONS"] = {"options": "-c synchronous_commit=off"}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
AXES_ENABLED = False

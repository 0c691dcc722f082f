"""Each test process gets a home of its own, and so its own embedded PostgreSQL.

TEST_DATABASE_URL names a server to use instead. Its role must be allowed to create databases.
"""

import atexit
import os
import shutil
import signal
import tempfile

# A run that is told to stop tears its fixtures down, as after Ctrl-C.
signal.signal(signal.SIGTERM, signal.default_int_handler)
_home = tempfile.mkdtemp(prefix="waypost-test-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)
# Parallel workers inherit this, and so share one folder for the length of the run.
os.environ.setdefault("TEST_RUN_FOLDER", _home)
for _name in list(os.environ):
    if _name.startswith("WAYPOST_") or _name in ("DATABASE_URL", "REDIS_URL", "SITE_URL", "EMAIL_URL", "PORT", "DEBUG"):
        del os.environ[_name]
    elif _name.lower().endswith("_proxy"):
        # The tests' own servers are on loopback, where a developer's proxy cannot reach them.
        del os.environ[_name]
os.environ.update(WAYPOST_HOME=_home, TIME_ZONE="America/New_York")
# It takes seconds to load. tests/core/search/test_guessing.py turns it on.
os.environ["WAYPOST_SENTENCE_ENCODER"] = "false"
# Or what a test sees would depend on whether the minute has turned. Tests of the cache hold the clock and turn it on.
os.environ["WAYPOST_PAGE_CACHE_MB"] = "0"
if os.environ.get("TEST_DATABASE_URL"):
    os.environ["DATABASE_URL"] = os.environ["TEST_DATABASE_URL"]

from waypost.settings import *  # noqa: E402, F403
from waypost.settings import DATABASES, EMBEDDED_DATABASE  # noqa: E402

os.environ.pop("DATABASE_URL", None)
DATABASES["default"]["TEST"] = {"TEMPLATE": "waypost"} if EMBEDDED_DATABASE else {}
DATABASES["default"]["OPTIONS"] = {"options": "-c synchronous_commit=off"}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Or each test client would begin by listing every static file.
WHITENOISE_AUTOREFRESH = True
AXES_ENABLED = False
# Or a slow test would write its session, and count more queries than a quick one.
IDLE_SECONDS = 0
# Counting costs a query. tests/production turns these on.
RATE_LIMITS = {"api": 0, "downloads": 0, "results": 0, "forms": 0}
# A test of two writers must not depend on how quick the first is.
SAVE_WAIT_SECONDS = 300

"""For a web server other than the one that `serve` runs."""

import os

from django.core.wsgi import get_wsgi_application
from django.db import connections

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "waypost.settings")

application = get_wsgi_application()

# It loads models, which Django allows only once it is set up.
from waypost.upgrading import prepare_database  # noqa: E402

# An earlier version may have published what this one withholds.
prepare_database(upgrade_server=False)
connections.close_all()

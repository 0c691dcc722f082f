import os
import warnings

from celery import Celery
from celery.exceptions import SecurityWarning

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "waypost.settings")
# `serve` may be started as root. Messages are JSON and never pickles, which is what Celery fears.
warnings.filterwarnings("ignore", category=SecurityWarning, message="You're running the worker with superuser")

app = Celery("waypost")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()

import os
import warnings
from datetime import timedelta
from typing import Any

from celery import Celery, beat
from celery.exceptions import SecurityWarning

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "waypost.settings")
# `serve` may be started as root. Messages are JSON and never pickles, which is what Celery fears.
warnings.filterwarnings("ignore", category=SecurityWarning, message="You're running the worker with superuser")

app = Celery("waypost")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()


class Scheduler(beat.Scheduler):
    """Keeps no file that a kill could damage. Each task first runs within a minute, however seldom it recurs."""

    def setup_schedule(self) -> None:
        self.merge_inplace({name: self._due_soon(entry) for name, entry in self.app.conf.beat_schedule.items()})

    def _due_soon(self, entry: dict[str, Any]) -> dict[str, Any]:
        return entry | {"last_run_at": self.app.now() - timedelta(seconds=max(0, entry["schedule"] - 60))}

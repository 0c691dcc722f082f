"""Waypost's own settings, with the baselines served beside the site."""

from waypost.settings import *  # noqa: F403
from waypost.settings import WAYPOST_HOME

ROOT_URLCONF = "benchmarks.speed.urls"
WHITENOISE_ROOT = WAYPOST_HOME / "static"
WHITENOISE_ROOT.mkdir(exist_ok=True)

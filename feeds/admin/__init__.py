"""Volunteering as a volunteer centre sees it: opportunities, their organizations, reviews and providers' feeds."""

from feeds.admin import opportunities, providers  # noqa: F401 - importing registers them

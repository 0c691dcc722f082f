"""The site's settings for code that has no request at hand. Within a request they are read once."""

from typing import Any

from asgiref.local import Local
from django.core.signals import request_started

from core.site_settings.models import SiteSettings

_request = Local()


def site_settings() -> SiteSettings:
    if not getattr(_request, "is_running", False):
        return SiteSettings.current()
    _request.settings = _request.settings or SiteSettings.current()
    return _request.settings


def forget_settings(signal: Any, **kwargs: Any) -> None:
    _request.is_running, _request.settings = signal is request_started, None

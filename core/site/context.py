"""What every public page is given. It is lazy, so the admin's pages pay nothing for it."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.functional import SimpleLazyObject

from core.site.demo import has_demo
from core.site.models import SiteSettings
from core.site.registry import navigation


def site(request: HttpRequest) -> dict[str, Any]:
    return {
        "site_settings": SimpleLazyObject(SiteSettings.current),
        "site_has_demo": SimpleLazyObject(has_demo),
        "site_navigation": SimpleLazyObject(lambda: _links(request.path)),
    }


def _links(path: str) -> list[dict[str, Any]]:
    return [
        {"label": entry.label, "url": url, "is_in_header": entry.is_in_header, "is_current": path.startswith(url)}
        for entry in navigation()
        if (url := reverse(entry.url_name))
    ]

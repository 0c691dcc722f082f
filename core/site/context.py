"""What every public page is given. It is lazy, so the admin's pages pay nothing for it."""

from functools import cache
from typing import Any, NamedTuple

from django.http import HttpRequest
from django.urls import reverse
from django.utils.functional import SimpleLazyObject

from core.exchange.demo import has_demo
from core.languages import active_language
from core.site.registry import navigation
from core.site.shortlist import saved_ids
from core.site.visitor_place import remembered_place
from core.site_settings.models import SiteSettings, site_settings


def site(request: HttpRequest) -> dict[str, Any]:
    return {
        # A public page has read them by now, and uses them too often to go through a proxy.
        "site_settings": getattr(request, "site_settings", None) or SimpleLazyObject(lambda: settings_of(request)),
        "site_has_demo": SimpleLazyObject(has_demo),
        # A template calls it, and gets plain values that a cached fragment can take.
        "site_navigation": cache(lambda: _links(request.path)),
        "site_languages": SimpleLazyObject(lambda: [each[:2] for each in settings_of(request).offered_languages]),
        "page_language": active_language(),
        "remembered_place": SimpleLazyObject(lambda: remembered_place(request)),
        "shortlist": saved_ids(request),
    }


def settings_of(request: Any) -> SiteSettings:
    """Read once for a view and its templates."""
    if not hasattr(request, "site_settings"):
        request.site_settings = site_settings()
    return request.site_settings


class Link(NamedTuple):
    label: str
    url: str
    is_in_header: bool
    is_current: bool


def _links(path: str) -> tuple[Link, ...]:
    return tuple(
        Link(str(entry.label), url, entry.is_in_header, path.startswith(url))
        for entry in navigation()
        if (url := reverse(entry.url_name))
    )

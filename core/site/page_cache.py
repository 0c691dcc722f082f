"""Draws a public page once for all who ask in the same way, in the same minute, while nothing has been saved."""

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import get_language

from core.site.going_back import way_back
from core.site.minute_cache import MinuteCache, minute_of
from core.site.validators import is_plain_page, may_be_page
from core.sql import fetch_all

Effect = Callable[[HttpRequest], None]

_STATE, _KEY, _EFFECTS = "waypost.page_state", "waypost.page_key", "waypost.page_effects"
# A printed directory would push out a hundred ordinary pages.
_LARGEST_PAGE = 300_000


class _Page(NamedTuple):
    content: bytes
    headers: dict[str, str]
    effects: list[Effect]


_pages = MinuteCache[_Page]()


def on_every_request(request: HttpRequest, effect: Effect) -> None:
    """For what a view does beside drawing its page. It is done now, and for each request that gets the kept page."""
    effect(request)
    request.META.setdefault(_EFFECTS, []).append(effect)


class PageCacheMiddleware:
    """It comes before all middleware that sets a cookie, since a page that does so is one visitor's own."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        # Staff must see at once whatever they do.
        if not (settings.PAGE_CACHE_BYTES and may_be_page(request)) or settings.SESSION_COOKIE_NAME in request.COOKIES:
            return self.get_response(request)
        # Before anything else is read, so that a change in between can only cause one drawing too many.
        minute = minute_of(timezone.now())
        request.META[_STATE] = minute, _last_saved()
        response = self.get_response(request)
        key = request.META.get(_KEY)
        if key and is_plain_page(response) and not response.cookies and len(response.content) <= _LARGEST_PAGE:
            page = _Page(response.content, dict(response.headers), request.META.get(_EFFECTS, []))
            _pages.set(minute, key, page, size=len(page.content), room=settings.PAGE_CACHE_BYTES)
        return response

    def process_view(self, request: HttpRequest, *view: Any) -> HttpResponse | None:
        """By now the language is chosen and the route is known."""
        if _STATE not in request.META:
            return None
        minute, saved = request.META[_STATE]
        key = saved, _asked_with(request)
        if not (page := _pages.get(minute, key)):
            request.META[_KEY] = key
            return None
        for effect in page.effects:
            effect(request)
        return HttpResponse(page.content, headers=page.headers)


def _last_saved() -> Hashable:
    # With its date, since a restored backup uses numbers again. The admin's log covers the tables with no history,
    # and so do erasures, which may change nothing but the preview of a file.
    return fetch_all(
        """SELECT (SELECT (id, at)::text FROM core_revision ORDER BY id DESC LIMIT 1),
                  (SELECT max(id) FROM core_changeset), (SELECT max(id) FROM django_admin_log),
                  (SELECT max(id) FROM core_erasure)"""
    )[0]


def _asked_with(request: HttpRequest) -> Hashable:
    """All of a request that a page may depend on."""
    address = request.META.get("HTTP_HOST"), request.get_full_path()
    takes_html = "text/html" in request.META.get("HTTP_ACCEPT", "")
    return address, get_language(), request.META.get("HTTP_COOKIE"), takes_html, way_back(request)

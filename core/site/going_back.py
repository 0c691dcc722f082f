"""The way from a listing back to the results in which it was found. Nothing is stored for it."""

from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from core.site.registry import navigation

LONGEST_ADDRESS = 1000


def way_back(request: HttpRequest) -> str:
    """Only a listing's page has one."""
    if "waypost.way_back" not in request.META:
        is_a_listing = request.resolver_match and "record_id" in request.resolver_match.kwargs
        request.META["waypost.way_back"] = results_address(request) if is_a_listing else ""
    return request.META["waypost.way_back"]


def results_address(request: HttpRequest) -> str:
    """The list that the visitor came from, or that `back` names. Never another page or another site."""
    given = request.GET.get("back") or request.headers.get("Referer", "")
    try:
        parts = urlsplit(given)
    except ValueError:
        return ""
    is_ours = parts.netloc in ("", request.get_host(), urlsplit(settings.SITE_URL).netloc)
    lists = map(reverse, ["search", *(entry.url_name for entry in navigation())])
    is_plain = len(given) <= LONGEST_ADDRESS and given.isprintable()
    return f"{parts.path}?{parts.query}" if parts.query and is_ours and is_plain and parts.path in lists else ""

"""Lets browsers and proxies keep public pages, provided that they ask before each use."""

from collections.abc import Callable
from hashlib import blake2b

from django.http import HttpRequest, HttpResponse
from django.utils.cache import get_conditional_response

from core.site.going_back import way_back

Handler = Callable[[HttpRequest], HttpResponse]


def page_validator_middleware(get_response: Handler) -> Handler:
    """A page's tag is a digest of its content, so a visitor who has the page is sent no copy."""

    def respond(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if not (may_be_page(request) and is_plain_page(response)):
            return response
        # The way back to the results holds what this visitor searched for.
        is_own = request.COOKIES or response.cookies or way_back(request)
        response["ETag"] = f'"{blake2b(response.content, digest_size=16).hexdigest()}"'
        response["Cache-Control"] = f"{'private' if is_own else 'public'}, no-cache"
        return get_conditional_response(request, response["ETag"], response=response) or response

    return respond


def may_be_page(request: HttpRequest) -> bool:
    return request.method in ("GET", "HEAD") and not request.path.startswith(("/admin/", "/api/", "/downloads/"))


def is_plain_page(response: HttpResponse) -> bool:
    """A view that says itself how long its answer keeps is left alone."""
    is_page = response.status_code == 200 and response.get("Content-Type", "").startswith("text/html")
    return is_page and not response.streaming and "Cache-Control" not in response

"""What a browser may load and run on our pages."""

import re
from collections.abc import Callable
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest, HttpResponse

STRICT = {
    "default-src": "'none'",
    "script-src": "'self'",
    "style-src": "'self'",
    "img-src": "'self' data:",
    "font-src": "'self'",
    "connect-src": "'self'",
    "form-action": "'self'",
    "base-uri": "'none'",
    "frame-ancestors": "'none'",
}
# Unfold's Alpine.js compiles the expressions in its attributes. No page may hold a script of its own.
ADMIN = STRICT | {"script-src": "'self' 'unsafe-eval'", "style-src": "'self' 'unsafe-inline'"}
API_DOCS = STRICT | {"style-src": "'self' 'unsafe-inline'"}
PERMISSIONS = "geolocation=(self), camera=(), microphone=()"


def content_policy_middleware(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        # Django's page for a crash has scripts and styles in it.
        if not (settings.DEBUG and response.status_code >= 400):
            policy = "; ".join(f"{name} {sources}" for name, sources in _policy(request.path).items())
            response.headers.setdefault("Content-Security-Policy", policy)
        response.headers.setdefault("Permissions-Policy", PERMISSIONS)
        return response

    return middleware


def _policy(path: str) -> dict[str, str]:
    policy = ADMIN if path.startswith("/admin/") else API_DOCS if path == "/api/docs/" else STRICT
    return policy | {"img-src": f"{policy['img-src']} {_tile_source()}".strip()}


def _tile_source() -> str:
    """The tile server's origin. A template such as {s}.tiles.example.org stands for any of its subdomains."""
    address = urlsplit(settings.MAP_TILE_URL)
    host = re.sub(r"^.*\}[^.]*", "*", address.netloc.rpartition("@")[2])
    return f"{address.scheme}://{host}" if address.scheme and host else host

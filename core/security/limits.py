"""How often a client may ask, and how much it may send."""

import time
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, JsonResponse, UnreadablePostError

from core.reading.limits import describe_size
from core.security.rate_limits import RateLimit

Handler = Callable[[HttpRequest], HttpResponse]

SECONDS_TO_DISCARD = 20


def rate_limit_middleware(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        kind = _kind_of(request)
        if kind and (seconds := RateLimit(kind, settings.RATE_LIMITS[kind], timedelta(minutes=1)).wait(request)):
            response = _refusal(request, 429, f"Too many requests from your address. Try again in {seconds} seconds.")
            response["Retry-After"] = seconds
            return response
        return get_response(request)

    return middleware


def body_limit_middleware(get_response: Handler) -> Handler:
    """Goes by the stated length, past which Django never reads, so a refused upload reaches no disk."""

    def middleware(request: HttpRequest) -> HttpResponse:
        stated = request.META.get("CONTENT_LENGTH") or "0"
        if not stated.isdecimal():
            return _refusal(request, 400, "Content-Length must be a whole number.")
        # What a form's other fields may take.
        allowance = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if int(stated) <= allowance:
            return get_response(request)
        if not request.path.startswith("/admin/"):
            return _refusal(request, 413, f"The request is over the limit of {describe_size(allowance)}.")
        if not request.user.is_staff:
            return redirect_to_login(request.get_full_path())
        if int(stated) > settings.MAX_FILE_BYTES + allowance:
            limit = describe_size(settings.MAX_FILE_BYTES)
            return _refusal(request, 413, f"The file is over the limit of {limit}. Nothing was stored.")
        return get_response(request)

    return middleware


def unread_body_middleware(get_response: Handler) -> Handler:
    """A proxy that cannot finish sending a body drops our refusal of it, answers 502 and takes this server for dead."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if settings.PROXY_COUNT:
            deadline = time.monotonic() + SECONDS_TO_DISCARD
            with suppress(UnreadablePostError):
                while time.monotonic() < deadline and request.read(2**16):
                    pass
        return response

    return middleware


def _kind_of(request: HttpRequest) -> str | None:
    path = request.path
    if path.startswith("/api/"):
        return "api"
    if path == "/data.json" or (path.startswith("/downloads/") and path != "/downloads/"):
        return "downloads"
    return "forms" if request.method == "POST" and not request.user.is_staff else None


def _refusal(request: HttpRequest, status: int, message: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": message}, status=status)
    return HttpResponse(f"{message}\n", status=status, content_type="text/plain; charset=utf-8")

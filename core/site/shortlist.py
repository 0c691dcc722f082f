"""A visitor's shortlist. It is a cookie of ids that ends with the browser's session; the server keeps nothing."""

import uuid
from collections.abc import Iterable
from contextlib import suppress
from urllib.parse import urlsplit

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST

COOKIE = "list"
MOST_SAVED = 40


def saved_ids(request: HttpRequest) -> list[uuid.UUID]:
    return read_ids(request.COOKIES.get(COOKIE, ""))


def read_ids(text: str) -> list[uuid.UUID]:
    ids = []
    for each in text.split(".")[:MOST_SAVED]:
        with suppress(ValueError):
            ids.append(uuid.UUID(each))
    return list(dict.fromkeys(ids))


def write_ids(ids: Iterable[uuid.UUID]) -> str:
    return ".".join(each.hex for each in ids)


# A token would put a year-long cookie in the browser of everyone who saw a result, so the origin is checked instead.
@csrf_exempt
@require_POST
def change(request: HttpRequest) -> HttpResponse:
    if not _is_from_this_site(request):
        raise PermissionDenied
    added, removed = (read_ids(request.POST.get(name, "")) for name in ("add", "remove"))
    ids = [each for each in dict.fromkeys([*saved_ids(request), *added]) if each not in removed]
    back = request.POST.get("next", "")
    if len(ids) > MOST_SAVED:
        return HttpResponseRedirect(f"{reverse('shortlist')}?full=1")
    if back.startswith("/") and back.isprintable() and url_has_allowed_host_and_scheme(back, None):
        # To the button that was pressed.
        response = HttpResponseRedirect(back[:2000] + "".join(f"#save-{each}" for each in [*added, *removed][:1]))
    else:
        response = HttpResponseRedirect(reverse("shortlist"))
    if ids:
        response.set_cookie(
            COOKIE, write_ids(ids), secure=settings.SESSION_COOKIE_SECURE, httponly=True, samesite="Lax"
        )
    else:
        response.delete_cookie(COOKIE)
    return response


def _is_from_this_site(request: HttpRequest) -> bool:
    if relation := request.headers.get("Sec-Fetch-Site"):
        return relation in ("same-origin", "none")
    origin = request.headers.get("Origin")
    return origin is None or origin.partition("://")[2] in (request.get_host(), urlsplit(settings.SITE_URL).netloc)

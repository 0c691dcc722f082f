"""The language of a request. Public pages are in the visitor's; the admin, the APIs and files are in English."""

import re
from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import translation
from django.utils.cache import patch_vary_headers

_ALWAYS_ENGLISH = re.compile(r"/(?:admin/|api/|downloads/.|data\.json|sitemap|robots\.txt|healthz|theme\.css|logo$)")


def language_middleware(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """`?lang=es` chooses a language, and a cookie keeps the choice. Without either, the browser's counts."""

    def respond(request: HttpRequest) -> HttpResponse:
        if _ALWAYS_ENGLISH.match(request.path_info):
            with translation.override(settings.LANGUAGE_CODE):
                return get_response(request)
        asked = request.GET.get("lang", "")
        is_chosen = asked in dict(settings.LANGUAGES)
        language = asked if is_chosen else translation.get_language_from_request(request)
        with translation.override(language):
            response = get_response(request)
        if is_chosen:
            # With no expiry, it goes when the browser closes.
            response.set_cookie(
                settings.LANGUAGE_COOKIE_NAME,
                language,
                secure=settings.SESSION_COOKIE_SECURE,
                httponly=True,
                samesite="Lax",
            )
        response.headers.setdefault("Content-Language", language)
        patch_vary_headers(response, ["Accept-Language", "Cookie"])
        return response

    return respond

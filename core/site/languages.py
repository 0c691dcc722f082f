"""The language of a request. Public pages are in the visitor's; the admin, the APIs and files are in English."""

import re
from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import translation
from django.utils.cache import patch_vary_headers
from django.utils.translation.trans_real import parse_accept_lang_header

from core.languages import ENGLISH, Language, language_for
from core.site.context import settings_of
from core.site.wording import site_wording
from core.site_settings.models import SiteSettings
from core.translations.showing import showing

# Not "en-us": gettext takes plain "en" to mean en_US, and would use that catalog in every country.
_AMERICAN = "en-latn-us"
_ALWAYS_ENGLISH = re.compile(r"/(?:admin/|api/|downloads/.|data\.json|sitemap|robots\.txt|healthz|theme\.css|logo$)")


def _english_of(site: SiteSettings) -> str:
    """The source is in British English. APIs, files and what is stored keep to that, whatever the country."""
    return _AMERICAN if site.country == "US" else settings.LANGUAGE_CODE


def _first_offered(site: SiteSettings, codes: list[str]) -> Language | None:
    offered = site.offered_languages
    return next((language for language in map(language_for, codes) if language in offered), None)


def _preferred_codes(request: HttpRequest) -> list[str]:
    accepted = parse_accept_lang_header(request.headers.get("Accept-Language", ""))
    return [request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME, ""), *(code for code, weight in accepted if weight)]


def language_middleware(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """`?lang=es` chooses a language, and a cookie keeps the choice. Without either, the browser's counts."""

    def respond(request: HttpRequest) -> HttpResponse:
        if _ALWAYS_ENGLISH.match(request.path_info):
            # The admin may be about to change the settings, so they are not kept for the request.
            is_admin = request.path_info.startswith("/admin/")
            english = _english_of(SiteSettings.current()) if is_admin else settings.LANGUAGE_CODE
            asked = language_for(request.GET.get("lang", "")) if request.path_info.startswith("/api/") else None
            with translation.override(english), showing(asked.code if asked else ""):
                return get_response(request)
        site = settings_of(request)
        chosen = _first_offered(site, [request.GET.get("lang", "")])
        language = chosen or _first_offered(site, _preferred_codes(request)) or ENGLISH
        code = _english_of(site) if language is ENGLISH else language.code
        with translation.override(code), site_wording(site, language):
            response = get_response(request)
        if chosen:
            # With no expiry, it goes when the browser closes.
            response.set_cookie(
                settings.LANGUAGE_COOKIE_NAME,
                language.code,
                secure=settings.SESSION_COOKIE_SECURE,
                httponly=True,
                samesite="Lax",
            )
        response.headers.setdefault("Content-Language", language.code)
        patch_vary_headers(response, ["Accept-Language", "Cookie"])
        return response

    return respond

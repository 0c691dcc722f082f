"""/downloads/ and the files that it offers."""

from collections import defaultdict
from typing import Any

from django.conf import settings
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import translation
from django.utils.cache import get_conditional_response
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from core.exchange.downloads import open_download, ready_download
from core.exchange.formats import Format, download_formats

APP_TITLES = {"directory": _("Services"), "catalog": _("Datasets"), "feeds": _("Volunteer opportunities")}


def serve_download(request: HttpRequest, format: Format | str, *, as_attachment: bool = True) -> HttpResponseBase:
    """The current file of a public format, or 304 if the visitor has it. Caches must ask each time."""
    chosen = download_formats().get(format) if isinstance(format, str) else format
    if chosen is None:
        raise Http404("There is no such download.")
    with translation.override(settings.LANGUAGE_CODE):
        prepared, stream = open_download(chosen)
    etag = f'"{prepared.etag}"'
    response: HttpResponseBase | None = get_conditional_response(request, etag=etag)
    if response is None:
        response = FileResponse(
            stream, as_attachment=as_attachment, filename=chosen.file_name, content_type=chosen.media_type
        )
    else:
        stream.close()
    # No Last-Modified: it counts whole seconds, and would hide a second change within one.
    response["ETag"], response["Cache-Control"] = etag, "no-cache"
    return response


@require_safe
def download(request: HttpRequest, format: str) -> HttpResponseBase:
    return serve_download(request, format)


@require_safe
def downloads(request: HttpRequest) -> HttpResponse:
    by_app: dict[str, list[Any]] = defaultdict(list, {app: [] for app in APP_TITLES})
    for each in download_formats().values():
        by_app[each.app].append((each, each.file_name.rpartition(".")[2].upper(), ready_download(each)))
    groups = [(APP_TITLES.get(app, app.capitalize()), files) for app, files in by_app.items() if files]
    return render(request, "site/downloads.html", {"groups": groups})

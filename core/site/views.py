"""The pages that belong to no one app."""

import mimetypes

from django.db.models import Count
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.cache import patch_cache_control
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe

from core.publishing.models import Published
from core.search.query import matching
from core.site.colours import palette
from core.site.listing import page_of, parameter
from core.site.models import SiteSettings
from core.site.registry import kinds, sections

A_DAY = 24 * 60 * 60


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    return render(request, "site/home.html", {"sections": sections("home", request)})


@require_safe
def search(request: HttpRequest) -> HttpResponse:
    query, chosen = parameter(request, "q"), kinds().get(parameter(request, "kind"))
    found = matching(Published.objects.of(*kinds()).offered().defer("words"), query)
    counts = dict(found.order_by().values_list("kind").annotate(Count("id")))
    context = {
        "query": query,
        "chosen_kind": chosen,
        "kinds": [(kind, counts.get(name, 0)) for name, kind in kinds().items() if name in counts or kind == chosen],
        "total": sum(counts.values()),
        "page": page_of(request, found.of(chosen.name) if chosen else found),
    }
    return render(request, "site/search.html", context)


@require_safe
@cache_control(public=True, max_age=A_DAY)
def theme(request: HttpRequest) -> HttpResponse:
    """Pages put the colour in this address, so a new colour is a new address."""
    shades = palette(parameter(request, "colour") or SiteSettings.current().colour)
    variables = "".join(f"--{name}:{shade};" for name, shade in shades.items())
    return HttpResponse(f":root{{{variables}}}\n", content_type="text/css")


@require_safe
def logo(request: HttpRequest) -> FileResponse:
    image = SiteSettings.current().logo
    try:
        stream = image.open("rb")
    except (ValueError, OSError):
        raise Http404("The site has no logo.") from None
    # Never a type that a browser would run, whatever the file is called.
    media_type = mimetypes.guess_type(image.name or "")[0]
    response = FileResponse(stream, content_type=media_type if media_type == "image/jpeg" else "image/png")
    patch_cache_control(response, public=True, max_age=A_DAY)
    return response

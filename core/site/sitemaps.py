"""What search engines are told."""

from collections.abc import Iterable
from xml.sax.saxutils import escape

from django.conf import settings
from django.db.models import Count
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from django.views.decorators.http import require_safe

from core.publishing.kinds import all_kinds
from core.publishing.models import Published
from core.site.registry import navigation

# The protocol allows 50,000.
PER_FILE = 10_000


@require_safe
def robots(request: HttpRequest) -> HttpResponse:
    # Filters combine without end, and the sitemap leads to every listing.
    closed = ["/admin/", "/search/", "/shortlist/", "/exit", "/*/?"]
    lines = ["User-agent: *", *(f"Disallow: {path}" for path in closed)]
    lines.append(f"Sitemap: {settings.SITE_URL}{reverse('sitemap')}\n")
    return HttpResponse("\n".join(lines), content_type="text/plain")


@require_safe
def index(request: HttpRequest) -> HttpResponse:
    counts = Published.objects.of(*all_kinds()).offered().values_list("kind").annotate(Count("id")).order_by("kind")
    paths = [reverse("sitemap-sections")]
    for kind, count in counts:
        paths += [reverse("sitemap-listings", args=[kind, n + 1]) for n in range(-(-count // PER_FILE))]
    return _xml("sitemapindex", (f"<sitemap>{_location(path)}</sitemap>" for path in paths))


@require_safe
def sections(request: HttpRequest) -> HttpResponse:
    names = ["home", *(entry.url_name for entry in navigation()), "downloads"]
    return _xml("urlset", (f"<url>{_location(reverse(name))}</url>" for name in names))


@require_safe
def listings(request: HttpRequest, kind: str, number: int) -> HttpResponse:
    if kind not in all_kinds() or not 0 < number < 2**20:
        raise Http404
    entries = Published.objects.of(kind).offered().by_name().values_list("record_id", "modified")
    if not (rows := list(entries[(number - 1) * PER_FILE : number * PER_FILE])):
        raise Http404
    # Reversed once, since the addresses differ only in their ids.
    before, _, after = _location(reverse(all_kinds()[kind].url_name, args=[rows[0][0]])).rpartition(str(rows[0][0]))
    return _xml("urlset", (f"<url>{before}{key}{after}<lastmod>{day.date()}</lastmod></url>" for key, day in rows))


def _location(path: str) -> str:
    return f"<loc>{escape(settings.SITE_URL + path)}</loc>"


def _xml(root: str, elements: Iterable[str]) -> HttpResponse:
    opening = f'<?xml version="1.0" encoding="UTF-8"?>\n<{root} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">'
    return HttpResponse("\n".join([opening, *elements, f"</{root}>\n"]), content_type="application/xml")

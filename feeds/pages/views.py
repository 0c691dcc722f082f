import uuid
from dataclasses import replace
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.views.decorators.http import require_safe

from core.search.query import all_facet_counts
from core.site.listing import page_of, parameter, published_or_404, words_asked
from core.site.maps import map_of
from feeds.calendars import calendar_file, has_calendar
from feeds.listing import Listed
from feeds.models import Opportunity
from feeds.pages.forms import SearchForm
from feeds.pages.presenting import Shown
from feeds.pages.sections import of_organization
from feeds.places import Scope
from feeds.search import Search, current
from feeds.search.words import has_operators

TAGS = ("cause", "audience")


@require_safe
def opportunities(request: HttpRequest) -> HttpResponse:
    form = SearchForm(request)
    words = words_asked(request, correct=not has_operators(form.data["q"]))
    context: dict[str, Any] = {"form": form, "words": words, "query": words.corrected or words.text}
    counts: dict[str, dict[str, int]] = {name: {} for name in TAGS}
    if form.is_valid():
        search, organization = form.search(words), parameter(request, "organization")
        entries = of_organization(organization) if organization else current()
        found = search.results(entries)
        counts = all_facet_counts(replace(search, cause="", audience="").results(entries), TAGS)
        context |= {"search": search, "page": page_of(request, found), "organization": organization}
        context["map"] = map_of(list(context["page"]), search.where.point if search.where else None)
        context["elsewhere"] = [] if organization else _elsewhere(search)
    for name in TAGS:
        form.offer_tags(name, counts[name])
    return render(request, "feeds/opportunities.html", context)


def _elsewhere(search: Search) -> list[tuple[str, int]]:
    """Kinds of place that a search of an area leaves out, and how many each has."""
    scopes = (Scope.LOCAL, Scope.STATEWIDE, Scope.VIRTUAL) if search.where else ()
    others = (scope.value for scope in scopes if scope != search.effective_scope)
    return [(scope, count) for scope in others if (count := replace(search, scope=scope).results().count())]


@require_safe
def opportunity(request: HttpRequest, record_id: uuid.UUID) -> HttpResponse:
    entry = published_or_404(Opportunity.table, record_id)
    context = {"entry": entry, "shown": Shown(entry), "data": entry.data, "map": map_of([entry])}
    return render(request, "feeds/opportunity.html", context)


@require_safe
def calendar(request: HttpRequest, record_id: uuid.UUID) -> HttpResponse:
    listed = Listed(published_or_404(Opportunity.table, record_id))
    if not has_calendar(listed):
        raise Http404("This opportunity has no dates to come.")
    response = HttpResponse(calendar_file(listed), content_type="text/calendar; charset=utf-8")
    name = slugify(listed.entry.name)[:60] or "volunteering"
    response["Content-Disposition"] = content_disposition_header(True, f"{name}.ics") or ""
    return response

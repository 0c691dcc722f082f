"""What to offer in place of a service that has closed or been withdrawn."""

import uuid
from dataclasses import replace

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from core.places.gazetteer import Point
from core.publishing.models import Published
from core.records import Publication
from core.search.areas import SearchPlace
from core.search.forms import Search
from core.search.results import find
from core.search.words import understand
from directory.models import Service
from directory.pages.sections import home_categories
from directory.pages.wording import ServicePage

MOST_OFFERED = 3
_CANDIDATES = 12
_REACH_KM = 80


def alternatives(page: ServicePage) -> list[Published]:
    """Running services of its category, or else of a like name; near it if any are."""
    anywhere = Search(kinds=("service",))
    likenesses = [replace(anywhere, category=term["id"]) for term in page.categories[:2]]
    likenesses.append(replace(anywhere, words=understand(page.entry.name)))
    point = next((place.point for place in page.places if place.point), None)
    areas = [SearchPlace("", Point(*point[:2])), None] if point else [None]
    for search in (replace(each, where=where, km=_REACH_KM) for where in areas for each in likenesses):
        found = find(search, limit=_CANDIDATES).entries
        if running := [entry for entry in found if entry.data["status"] == "active"]:
            for entry in running:
                # It is from the closed service, and a visitor would take it to be from them.
                entry.distance_km = None  # type: ignore[attr-defined]
            return running[:MOST_OFFERED]
    return []


def withdrawn_page(request: HttpRequest, record_id: uuid.UUID) -> HttpResponse | None:
    """Says that it has gone, and nothing else of it: even its name and category are withheld. None for a draft."""
    withdrawn = Q(publication=Publication.WITHDRAWN) | Q(
        publication=Publication.PUBLISHED, organization__publication=Publication.WITHDRAWN
    )
    if not Service.objects.filter(withdrawn, pk=record_id).exists():
        return None
    return render(request, "directory/withdrawn.html", {"section": home_categories(request)}, status=410)

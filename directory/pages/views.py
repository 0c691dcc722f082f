import uuid
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from core.publishing.models import Published, PublishedQuerySet
from core.search.query import matching
from core.site.listing import page_of, parameter, published_or_404
from core.site.registry import sections
from directory.pages.categories import category_menu
from directory.pages.places import Place
from directory.pages.services import ServicePage
from directory.visits import for_organization, location_visit

# Each list's heading, and the question above its search box.
LISTS = {
    "service": (_("Find help"), _("What do you need?")),
    "organization": (_("Organizations"), _("Search by name or subject")),
    "location": (_("Locations"), _("Search by name, street or town")),
}


@require_safe
def listing(request: HttpRequest, kind: str) -> HttpResponse:
    query = parameter(request, "q")
    found = matching(_offered(kind), query)
    menu = category_menu(found, parameter(request, "category"), show_all=parameter(request, "categories") == "all")
    chosen = menu["chosen"]
    heading, question = LISTS[kind]
    context = {
        "heading": heading,
        "label": question,
        "query": query,
        "menu": menu,
        "keep": [("category", chosen.id)] if chosen else [],
        "card": f"directory/{kind}_card.html",
        "page": page_of(request, found.with_facet("category", chosen.id) if chosen else found),
    }
    return render(request, "directory/list.html", context)


@require_safe
def service(request: HttpRequest, record_id: uuid.UUID) -> HttpResponse:
    entry = published_or_404("service", record_id)
    return render(
        request, "directory/service.html", {"entry": entry, "service": entry.data, "about": ServicePage(entry)}
    )


@require_safe
def organization(request: HttpRequest, record_id: uuid.UUID) -> HttpResponse:
    entry = published_or_404("organization", record_id)
    context = {
        "entry": entry,
        "organization": entry.data,
        "phones": for_organization(entry.data["phones"]),
        "contacts": for_organization(entry.data["contacts"]),
        "page": page_of(request, _offered("service").with_facet("organization", record_id).by_name()),
        "places": [Place(location_visit(each)) for each in entry.data["locations"]],
        "parent": _organization(entry.parent_id),
        "branches": _offered("organization").filter(parent_id=record_id).by_name().values("record_id", "name"),
        "sections": sections("organization", request, entry),
    }
    return render(request, "directory/organization.html", context)


@require_safe
def location(request: HttpRequest, record_id: uuid.UUID) -> HttpResponse:
    entry = published_or_404("location", record_id)
    context = {
        "entry": entry,
        "location": entry.data,
        "place": Place(location_visit(entry.data)),
        "host": _organization(entry.parent_id),
        "page": page_of(request, _offered("service").with_facet("location", record_id).by_name()),
    }
    return render(request, "directory/location.html", context)


def _offered(kind: str) -> PublishedQuerySet:
    return Published.objects.of(kind).offered().defer("words")


def _organization(record_id: uuid.UUID | None) -> Any:
    """Its id and name, unless it is withheld or a stand-in."""
    return record_id and _offered("organization").filter(record_id=record_id).values("record_id", "name").first()

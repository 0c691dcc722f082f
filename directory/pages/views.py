import uuid
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from core.publishing.models import Published, PublishedQuerySet
from core.site.list_pages import page_of, published_or_404
from core.site.maps import map_of
from core.site.registry import sections
from core.site.results import results_page
from directory.pages.alternatives import alternatives, withdrawn_page
from directory.pages.markup import location_markup, organization_markup, service_markup
from directory.pages.places import VisitDetails, place_of
from directory.pages.wording import ServicePage
from directory.publishing.visits import for_organization, location_visit

# Each list's heading, and the question above its search box.
LISTS = {
    "service": (_("Find help"), _("What do you need?")),
    "organization": (_("Organizations"), _("Search by name or subject")),
    "location": (_("Locations"), _("Search by name, street or town")),
}


@require_safe
def listing(request: HttpRequest, kind: str) -> HttpResponse:
    heading, question = LISTS[kind]
    context = {"heading": heading, "label": question, "asks_where": kind != "organization"}
    return render(request, "site/results.html", results_page(request, (kind,)) | context)


@require_safe
def service(request: HttpRequest, record_id: uuid.UUID) -> HttpResponse:
    try:
        entry = published_or_404("service", record_id)
    except Http404:
        if gone := withdrawn_page(request, record_id):
            return gone
        raise
    about = ServicePage(entry)
    context = {"entry": entry, "service": entry.data, "about": about}
    if entry.is_listed:
        context |= {"markup": service_markup(about), "map": map_of([entry])}
    if not about.is_running:
        context["alternatives"] = alternatives(about)
    return render(request, "directory/service.html", context)


@require_safe
def organization(request: HttpRequest, record_id: uuid.UUID) -> HttpResponse:
    entry = published_or_404("organization", record_id)
    context = {
        "entry": entry,
        "organization": entry.data,
        "phones": for_organization(entry.data["phones"]),
        "contacts": for_organization(entry.data["contacts"]),
        "page": page_of(request, _offered("service").with_facet("organization", record_id).by_name()),
        "places": [VisitDetails(location_visit(each)) for each in entry.data["locations"]],
        "parent": _organization(entry.parent_id),
        "branches": _offered("organization").filter(parent_id=record_id).by_name().values("record_id", "name"),
        "markup": organization_markup(entry.data) if entry.is_listed else None,
        "sections": sections("organization", request, entry),
    }
    return render(request, "directory/organization.html", context)


@require_safe
def location(request: HttpRequest, record_id: uuid.UUID) -> HttpResponse:
    entry = published_or_404("location", record_id)
    place = place_of(entry)
    context = {
        "entry": entry,
        "location": entry.data,
        "place": place,
        "markup": location_markup(place),
        "map": map_of([entry]),
        "host": _organization(entry.parent_id),
        "page": page_of(request, _offered("service").with_facet("location", record_id).by_name()),
    }
    return render(request, "directory/location.html", context)


def _offered(kind: str) -> PublishedQuerySet:
    return Published.objects.of(kind).offered().defer("words")


def _organization(record_id: uuid.UUID | None) -> Any:
    """Its id and name, unless it is withheld or a stand-in."""
    return record_id and _offered("organization").filter(record_id=record_id).values("record_id", "name").first()

"""Services, organizations and places in schema.org's terms, for search engines."""

from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.urls import reverse

from core.site.text import excerpt, safe_link
from directory.pages.phones import can_be_called
from directory.pages.places import VisitDetails
from directory.pages.wording import ServicePage
from directory.publishing.visits import Document, Visit, for_organization

MOST_PLACES = 10
_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def service_markup(page: ServicePage) -> Document:
    service = page.service
    return _listing(
        "Service",
        "service",
        service,
        provider=page.organization and organization_markup(page.organization),
        category=[term["name"] for term in page.categories],
        areaServed=[area["name"] for area in service["service_areas"] if area.get("name")],
        offers=_thing("Offer", price=0) if page.is_free else None,
        # The vocabulary has no place for hours that differ between a service's places.
        hoursAvailable=_hours(page.visits[0]) if page.is_running and len(page.visits) == 1 else None,
        availableChannel=[
            _thing(
                "ServiceChannel",
                serviceUrl=safe_link(page.website),
                serviceLocation=_place(place) if place.location and not place.is_virtual else None,
                servicePhone=_thing("ContactPoint", telephone=_telephone(place.visit.phones)),
            )
            for place in page.places[:MOST_PLACES]
        ],
    )


def organization_markup(organization: Document) -> Document:
    return _listing(
        "Organization",
        "organization",
        organization,
        sameAs=safe_link(organization.get("website")),
        email=organization.get("email"),
        telephone=_telephone(for_organization(organization["phones"])),
    )


def location_markup(place: VisitDetails) -> Document:
    extra = {"telephone": _telephone(place.visit.phones), "openingHoursSpecification": _hours(place.visit)}
    return _place(place) | _thing("Place", **extra)


def _place(place: VisitDetails) -> Document:
    address, is_exact = place.visit.address, place.point and not place.is_approximate
    return _listing(
        "Place",
        "location",
        place.location | {"name": place.name},
        address=_thing(
            "PostalAddress",
            streetAddress=address.get("address_1"),
            addressLocality=address.get("city"),
            addressRegion=address.get("state_province"),
            postalCode=address.get("postal_code"),
            addressCountry=address.get("country"),
        ),
        geo=_thing("GeoCoordinates", latitude=place.point[0], longitude=place.point[1]) if is_exact else None,
    )


def _hours(visit: Visit) -> list[Document]:
    """Only those that are the same every week: the vocabulary cannot say "2nd Tuesday"."""
    return [
        _thing(
            "OpeningHoursSpecification",
            dayOfWeek=[f"https://schema.org/{_DAYS[day]}" for _nth, day in rule.byday],
            opens=f"{period.times[0]:%H:%M}",
            closes=f"{period.times[1]:%H:%M}".replace("00:00", "23:59"),
            validFrom=period.first_day and period.first_day.isoformat(),
            validThrough=period.last_day and period.last_day.isoformat(),
        )
        for period in visit.periods
        if (rule := period.rule) and period.times and period.clock_zone(visit.zone, 2030) is visit.zone
        if (rule.freq, rule.interval) == ("WEEKLY", 1) and not (rule.count or rule.byweekno or rule.byyearday)
    ]


def _telephone(phones: Iterable[Document]) -> str:
    return next((phone["number"] for phone in phones if can_be_called(phone)), "")


def _listing(schema_type: str, kind: str, document: Document, **properties: Any) -> Document:
    return _thing(
        schema_type,
        name=document["name"],
        url=settings.SITE_URL + reverse(kind, args=[document["id"]]),
        description=excerpt(document.get("short_desc") or document.get("description"), 300),
        **properties,
    )


def _thing(schema_type: str, **properties: Any) -> Document:
    known = {name: value for name, value in properties.items() if value not in (None, "", [], {})}
    return {"@type": schema_type, **known} if known else {}

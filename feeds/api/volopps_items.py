"""Results under All for Good's names, and as RSS."""

from collections.abc import Iterator
from email.utils import format_datetime
from typing import Any

from django.conf import settings
from django.utils import timezone
from lxml import etree

from core.site.text import excerpt
from core.site_settings.models import SiteSettings
from feeds.formats.footprint.writer import xml_safe
from feeds.publishing.listing import PublishedOpportunity, page_address
from feeds.publishing.places import address_of, point_of

Item = dict[str, Any]

NAMESPACE = "http://www.allforgood.org/"
DESCRIPTION_LENGTH = 300
_PLAIN = {
    "skills": "skills", "minAge": "minimum_age", "volunteersNeeded": "volunteers_needed", "paid": "paid",
    "contactName": "contact_name", "contactEmail": "contact_email", "contactPhone": "contact_phone",
}  # fmt: skip
_OF_PLACE = {"city": "city", "region": "region", "postalCode": "postal_code", "country": "country"}


def envelope(address: str, total: int) -> dict[str, Any]:
    return {
        "version": 1.0,
        "href": address,
        "description": f"Volunteer opportunities from {SiteSettings.current().name}",
        "language": settings.LANGUAGE_CODE,
        "lastBuildDate": format_datetime(timezone.now()),
        "TotalMatch": total,
    }


def items_of(listed: PublishedOpportunity) -> Iterator[Item]:
    """One for each of its places, at its next date."""
    data, page = listed.data, page_address(listed.entry.record_id)
    provider = data.get("provider", {})
    shared = {
        "groupid": data["id"],
        "title": data["title"],
        "description": excerpt(data.get("abstract") or data.get("description"), DESCRIPTION_LENGTH - 1),
        "link": page,
        "detailUrl": data.get("detail_url", page),
        "pubDate": format_datetime(listed.entry.modified),
        "provider": provider.get("name", ""),
        "providerUrl": provider.get("url", ""),
        "sponsoringOrganizationName": next((each["name"] for each in data.get("sponsors", ())), ""),
        "categories": data.get("categories", []),
        "audiences": data.get("audiences", []),
        **{name: data.get(key, "") for name, key in _PLAIN.items()},
        **_when(listed),
    }
    for number, location in enumerate(listed.locations or [{}]):
        point = point_of(location)
        yield {
            "id": f"{data['id']}-{number}" if number else data["id"],
            **shared,
            "location_name": address_of(location),
            "latlong": f"{point.latitude},{point.longitude}" if point else "",
            "virtual": bool(location.get("virtual")),
            **{name: location.get(key, "") for name, key in _OF_PLACE.items()},
        }


def _when(listed: PublishedOpportunity) -> Item:
    plan = (listed.current_plans or listed.plans)[0]
    first, last, start, end, zone = plan.first, plan.last, plan.start_time, plan.end_time, str(plan.zone)
    for shift in listed.shifts(1):
        first, last, zone = (
            shift.start.date(),
            (shift.end if shift.has_end_time else shift.start).date(),
            str(shift.start.tzinfo),
        )
        start, end = (
            shift.start.time() if shift.has_start_time else None,
            shift.end.time() if shift.has_end_time else None,
        )
    values = {"startDate": first, "endDate": last, "startTime": start, "endTime": end}
    written = {name: "" if value is None else value.isoformat() for name, value in values.items()}
    return written | {"timeZone": zone, "openEnded": any(plan.ends_at is None for plan in listed.plans)}


def as_rss(head: dict[str, Any], items: list[Item]) -> bytes:
    root = etree.Element("rss", version="2.0", nsmap={"fp": NAMESPACE})
    channel = etree.SubElement(root, "channel")
    about = {"title": head["description"], "link": head["href"]}
    for name, value in (about | {name: head[name] for name in ("description", "language", "lastBuildDate")}).items():
        _add(channel, name, value)
    for item in items:
        element = etree.SubElement(channel, "item")
        _add(element, "guid", item["id"]).set("isPermaLink", "false")
        for name, value in item.items():
            if name == "description":
                # Readers take this one for HTML.
                value = value.replace("&", "&amp;").replace("<", "&lt;")
            _add(
                element,
                name if name in ("title", "link", "description", "pubDate") else f"{{{NAMESPACE}}}{name}",
                value,
            )
    return etree.tostring(root, xml_declaration=True, encoding="utf-8", pretty_print=True)


def _add(parent: Any, name: str, value: Any) -> Any:
    element = etree.SubElement(parent, name)
    if isinstance(value, bool):
        value = str(value).lower()
    element.text = xml_safe(", ".join(value) if isinstance(value, list) else str(value))
    return element

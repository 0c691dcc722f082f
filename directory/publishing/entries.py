"""What each public document is found, filtered and placed by."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from functools import cached_property
from typing import Any

from core.places.name_keys import address_keys
from core.publishing.publishers import Entry, Point, Texts
from core.search.phone_numbers import SHARED, phone_facets
from core.search.words.audiences import as_details
from core.sql import fetch_all
from directory.models.organizations import STAND_IN_NAME
from directory.models.services import Status
from directory.publishing.audiences import OF_PEOPLE, audience_of
from directory.publishing.branches import is_a_branch
from directory.publishing.closures import closures_by_organization
from directory.publishing.conditions import conditions_of
from directory.publishing.descriptions import is_a_business, is_closed_to_newcomers, read_description, serves_agencies
from directory.publishing.documents import Document
from directory.publishing.filters import age_limits, filter_facets
from directory.publishing.gate import Gate
from directory.publishing.hotlines import is_a_line, is_for_elsewhere, reach_facets, town_served
from directory.publishing.points import Points, area_of
from directory.publishing.programs import program_details
from directory.publishing.visits import Visit, location_visit, main_address, visits

OFFERED = (Status.ACTIVE, Status.TEMPORARILY_CLOSED)
# The facet of a location that is placed among the others of its town.
BY_NEIGHBOURS = "placed:by_neighbours"
_PLACE_NAMES = {"town": "city", "county": "region", "postcode": "postal_code"}


class Entries:
    """Reads only documents that have passed the gate, so the index can leak nothing more than they do."""

    def __init__(self, gate: Gate) -> None:
        self._points = Points(gate)

    def of(self, kind: str, document: Document) -> Entry:
        if kind in ("service", "organization", "location", "taxonomy_term"):
            return getattr(self, f"_{kind}")(document)
        return Entry(document["id"], document.get("name", ""), document, _texts(document))

    def _service(self, service: Document) -> Entry:
        places = service["service_at_locations"]
        locations = [place["location"] for place in places]
        organization = service["organization"]
        terms = _terms(service, *places)
        modified = service.pop("last_modified", None)
        its_visits, is_running = visits(service), service["status"] == Status.ACTIVE
        points = [self._points.for_search(each, area_of(service, each), is_running=is_running) for each in its_visits]
        phones = [phone for visit in its_visits for phone in visit.phones]
        return Entry(
            service["id"],
            service["name"],
            service,
            service_texts(service),
            facets=[
                f"organization:{organization['id']}",
                *(f"location:{location['id']}" for location in locations),
                *self._term_facets(terms),
                *filter_facets(service, its_visits),
                *phone_facets(_numbers({"phones": phones}, service, *places)),
                *phone_facets(_numbers(organization), SHARED),
                *reach_facets(service, phones),
            ],
            points=points,
            details={"points": _for_pages(points, locations or [{}]), **age_limits(service), **_who_can_use(service)},
            parent_id=organization["id"],
            is_listed=service["status"] in OFFERED,
            modified_key="last_modified",
            first_modified=datetime.fromisoformat(modified) if modified else None,
        )

    def of_places(self, service: Document) -> Iterator[Entry]:
        """A service at a location is listed by the API, which reads it out of its service's document."""
        for link in service["service_at_locations"]:
            visit = Visit(link, link["location"], phones=[], schedules=[], holiday_closures=[])
            yield Entry(
                link["id"],
                service["name"],
                {"id": link["id"], "service_id": service["id"], "location_id": link["location_id"]},
                points=[self._points.of(visit)._replace(area=area_of(service, visit))],
                parent_id=service["id"],
            )

    def _organization(self, organization: Document) -> Entry:
        return Entry(
            organization["id"],
            organization["name"],
            organization,
            _texts(organization),
            facets=[*self._term_facets(_terms(organization)), *phone_facets(_numbers(organization))],
            parent_id=organization.get("parent_organization_id"),
            is_listed=not _is_stand_in(organization),
        )

    def _location(self, location: Document) -> Entry:
        address = main_address(location)
        closures = self._closures.get(location.get("organization_id", ""), ())
        visit = location_visit(location, closures)
        point = self._points.for_search(visit)
        return Entry(
            location["id"],
            location.get("name") or address.get("address_1") or address.get("city") or "Unnamed location",
            location,
            _texts(location)._replace(other=_place_words(location)),
            facets=[
                *self._term_facets(_terms(location)),
                *(["confidential:yes"] if "confidential" in location else []),
                *([BY_NEIGHBOURS] if address and self._points.needs_neighbours(visit) else []),
                *address_keys(address),
                *phone_facets(_numbers(location)),
            ],
            points=[point] if point.latitude is not None or point.area else [],
            details={
                "points": _for_pages([point], [location]),
                **({"closures": closures} if closures else {}),
                **{name: address[key] for name, key in _PLACE_NAMES.items() if address.get(key)},
            },
            parent_id=location.get("organization_id"),
        )

    @cached_property
    def _closures(self) -> dict[str, list[Document]]:
        return closures_by_organization()

    def _taxonomy_term(self, term: Document) -> Entry:
        return Entry(
            term["id"],
            term["name"],
            term,
            _texts(term)._replace(other=term.get("code", "")),
            facets=[f"taxonomy:{term['taxonomy_id']}"] if "taxonomy_id" in term else [],
            parent_id=term.get("parent_id"),
        )

    def _term_facets(self, terms: Iterable[Document]) -> Iterator[str]:
        """`term` is the very term, and `category` is it or any term above it."""
        for term in terms:
            yield f"term:{term['id']}"
            if "taxonomy_id" in term:
                yield f"taxonomy:{term['taxonomy_id']}"
            seen, term_id = set(), term["id"]
            while term_id and term_id not in seen:
                seen.add(term_id)
                yield f"category:{term_id}"
                term_id = self._parents.get(term_id)

    @cached_property
    def _parents(self) -> dict[str, str]:
        return dict(
            fetch_all("SELECT id::text, parent_id::text FROM directory_taxonomyterm WHERE parent_id IS NOT NULL")
        )


def service_texts(service: Document) -> Texts:
    """Whom a service is for counts for less than what it is: a clinic for the homeless is not a shelter."""
    places, organization = service["service_at_locations"], service["organization"]
    kinds: list[str] = []
    audiences: list[str] = []
    for attribute in (each for document in (service, *places) for each in document.get("attributes", ())):
        if term := attribute.get("taxonomy_term"):
            (audiences if OF_PEOPLE.search(attribute.get("link_type", "")) else kinds).append(term["name"])
    if is_a_branch(service["name"]) and not _is_stand_in(organization):
        kinds.append(organization["name"])
    described = read_description(_join(service, "short_desc", "description"))
    return Texts(
        names=_join(service, "name", "alternate_name"),
        categories=" ".join([*dict.fromkeys(kinds), service.get("keywords", "")]),
        description=" ".join(
            [
                described.offered,
                _join(service.get("program", {}), "name"),
                "" if _is_stand_in(organization) else _join(organization, "name", "alternate_name"),
            ]
        ),
        other=" ".join(
            [
                *dict.fromkeys(audiences),
                described.asides,
                _join(service, "audience", "eligibility_description", "application_process"),
                *dict.fromkeys(_place_words(place["location"]) for place in places),
            ]
        ),
    )


def _who_can_use(service: Document) -> dict[str, Any]:
    """For ranking and for cards. Most services have little of it, and what is empty is left out."""
    audience, conditions = audience_of(service), conditions_of(service)
    for_whom = as_details(audience.keys)
    details: dict[str, Any] = {
        "conditions": conditions,
        "only_for": audience.only_for,
        "meant_for": sorted(audience.meant_for),
        "welcomes": sorted(audience.welcomes),
    }
    provider = "" if _is_stand_in(service["organization"]) else service["organization"]["name"]
    details |= {
        "is_line": is_a_line(service),
        "is_for_elsewhere": is_for_elsewhere(service),
        "of_town": town_served(service),
        "is_business": is_a_business(service),
        "serves_agencies": serves_agencies(service),
        "is_closed_to_newcomers": is_closed_to_newcomers(service),
        "opening": read_description(_join(service, "short_desc", "description")).opening(provider),
    }
    apart_by = [for_whom.get("for_gender"), audience.only_for]
    return {name: value for name, value in details.items() if value} | for_whom | program_details(service, apart_by)


def _numbers(*documents: Document) -> set[str]:
    holders = (holder for document in documents for holder in (document, *document.get("contacts", ())))
    return {phone["number"] for holder in holders for phone in holder.get("phones", ())}


def _for_pages(points: list[Point], locations: list[Document]) -> list[Any]:
    """For each place in turn: nothing, or its latitude, its longitude and how exact they are."""
    return [
        None
        if point.latitude is None or point.is_vague
        else [*point[:2], "private" if "confidential" in location else "near" if point.is_approximate else "exact"]
        for point, location in zip(points, locations, strict=True)
    ]


def _terms(*documents: Document) -> list[Document]:
    return [
        each["taxonomy_term"]
        for document in documents
        for each in document.get("attributes", ())
        if "taxonomy_term" in each
    ]


def _is_stand_in(organization: Document) -> bool:
    return organization["name"] == STAND_IN_NAME


def _texts(document: Document) -> Texts:
    return Texts(
        names=_join(document, "name", "alternate_name"),
        description=_join(document, "short_desc", "description"),
    )


def _place_words(location: Document) -> str:
    return f"{location.get('name', '')} {_join(main_address(location), 'address_1', 'city', 'postal_code')}"


def _join(document: dict[str, Any], *keys: str) -> str:
    return " ".join(str(document[key]) for key in keys if key in document)

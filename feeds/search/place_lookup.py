"""What a visitor's "where" means."""

from typing import NamedTuple

from core.places.gazetteer import Point, find_place, state_at
from core.places.regions import province_code, state_code
from core.publishing.index_text import fold
from core.publishing.models import Published
from core.publishing.refresh import view_version
from core.search import place_lookup
from core.site_settings.models import SiteSettings
from feeds.models import Opportunity
from feeds.publishing.places import COUNTRY_NAMES, area_code, country_code, locations_of, place_names, point_of


class OpportunitySearchPlace(NamedTuple):
    name: str
    # None for a whole state or country.
    point: Point | None
    # The codes of its state, if known, and its country.
    areas: tuple[str, ...]


def locate(text: str) -> OpportunitySearchPlace | None:
    """A ZIP code, town, address, "lat,lon", state or country; or a town that only our listings know."""
    place = find_place(text)
    if place and not place.postcode and (listed := _listed_place(text)):
        # Of namesakes, the one that this site has opportunities in.
        return listed
    if (not place or (place.town and not place.postcode)) and (shared := _as_in_site_search(text)):
        return shared
    if place:
        state = place.state or state_at(place.point)
        return OpportunitySearchPlace(place.name, place.point, _areas(state, "US") if state else ())
    region, _, country = text.partition(",")
    if (state_code(region) or province_code(region)) and country_code(country, region) in ("US", "CA"):
        return OpportunitySearchPlace(text, None, _areas(region, country))
    if (country := country_code(text)) in COUNTRY_NAMES.values() and fold(text):
        return OpportunitySearchPlace(text, None, (country,))
    after_street = text.partition(",")[2].strip()
    return _listed_place(text) or (locate(after_street) if text[:1].isdigit() and after_street else None)


def _as_in_site_search(text: str) -> OpportunitySearchPlace | None:
    """The namesake nearest the site's listings, or a place that only the directory knows."""
    where = place_lookup.locate(text, SiteSettings.current().country, view_version())
    if not (where and where.point and where.keys):
        return None
    state, country = (
        min((key.partition(":")[2] for key in where.keys if key.startswith(level)), default="")
        for level in ("state:", "country:")
    )
    return OpportunitySearchPlace(where.name, where.point, _areas(state, country))


def _areas(region: str, country: str) -> tuple[str, ...]:
    return (*([area_code(region, country)] if region else []), country_code(country, region))


def _listed_place(text: str) -> OpportunitySearchPlace | None:
    name = fold(text)
    entries = Published.objects.of(Opportunity.table).offered().with_facet("place", name).only("document")
    found = [
        (location, Point(spot.latitude, spot.longitude))
        for entry in entries.order_by("record_id")[:50]
        for location in locations_of(entry.data)
        if name in place_names(location) and (spot := point_of(location))
    ]
    if not found:
        return None
    # The middle one, since an average could fall between two namesakes.
    location, point = sorted(found, key=lambda pair: pair[1])[len(found) // 2]
    known = find_place(text, near=point)
    if known and known.state == ((location.get("region") and state_code(location["region"])) or state_at(point)):
        return OpportunitySearchPlace(known.name, known.point, _areas(known.state, "US"))
    return OpportunitySearchPlace(text, point, _areas(location.get("region", ""), location.get("country", "")))

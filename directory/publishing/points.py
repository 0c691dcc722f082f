"""Where each place is, when it is open and whom it serves, as the search holds them."""

from array import array
from collections import defaultdict
from functools import cached_property
from itertools import chain
from statistics import median

from core.places.gazetteer import town_centre
from core.places.name_keys import address_keys, is_us, name_key, postcode_keys
from core.places.regions import state_code
from core.places.zip_codes import zip_point
from core.publishing.publishers import Point
from core.search.areas import address_definition, area_definition
from core.search.timetables import NEVER_OPEN, timetable_definition
from core.site_settings.models import SiteSettings
from core.sql import id_array, stream
from directory.publishing.gate import Gate
from directory.publishing.hotlines import implied_area
from directory.publishing.visits import Document, Visit

NOWHERE = Point(None, None)


class Points:
    """Reads gated documents, so a confidential place has only its town to go by. Make a new one after any write."""

    def __init__(self, gate: Gate) -> None:
        self._gate = gate

    def of(self, visit: Visit) -> Point:
        """Its own coordinates, or else the centre of its postcode or town."""
        location = visit.location
        if location.get("location_type", "virtual") == "virtual":
            return NOWHERE
        is_vague = visit.is_for_mail and "confidential" not in location
        if "latitude" in location and "longitude" in location:
            return Point(location["latitude"], location["longitude"], is_vague=is_vague)
        centre = self._from_table(visit.address) or self._from_neighbours(visit.address)
        if self._is_in_us(visit.address) and (of_zip := zip_point(visit.address.get("postal_code", ""))):
            is_vague = is_vague or not of_zip.has_area
        return Point(centre[0], centre[1], is_approximate=True, is_vague=is_vague) if centre else NOWHERE

    def needs_neighbours(self, visit: Visit) -> bool:
        """Whether its point depends on other places', and must follow them."""
        return "latitude" not in visit.location and not self._from_table(visit.address)

    def for_search(self, visit: Visit, area: str = "", *, is_running: bool = True) -> Point:
        point = self.of(visit)
        if point.latitude is None and not area and visit.location.get("location_type") == "physical":
            area = address_definition(address_keys(visit.address))
        visit = visit.as_its_text_says
        rows = (*visit.schedules, *visit.holiday_closures) if is_running else ()
        timetable = "" if is_running else NEVER_OPEN
        # A closure alone also says something: on its days, the hours are not merely unknown.
        if any("opens_at" in row for row in rows) or (is_running and visit.holiday_closures):
            zone = visit.own_zone(lambda: self._country)
            timetable = timetable_definition(visit.schedules, visit.holiday_closures, zone)
        return point._replace(timetable=timetable, area=area)

    def _is_in_us(self, address: Document) -> bool:
        country, state = address.get("country") or self._country, address.get("state_province", "")
        return bool(is_us(country) if country else not state or state_code(state))

    def _from_table(self, address: Document) -> tuple[float, float] | None:
        if not self._is_in_us(address):
            return None
        of_zip = zip_point(address.get("postal_code", ""))
        return of_zip.point if of_zip else town_centre(address.get("city", ""), address.get("state_province", ""))

    def _from_neighbours(self, address: Document) -> tuple[float, float] | None:
        state = name_key("state", address.get("state_province", ""))
        for key in filter(None, [*postcode_keys(address.get("postal_code", "")), town_of(address)]):
            namesakes = self._neighbours.get(key, {})
            if points := [each for its, each in namesakes.items() if its == state or not (its and state)]:
                # To about a kilometre, so that it is not the door of the only other place in town.
                latitudes, longitudes = ([*chain.from_iterable(each[axis::2] for each in points)] for axis in (0, 1))
                return round(median(latitudes), 2), round(median(longitudes), 2)
        return None

    @cached_property
    def _country(self) -> str:
        return SiteSettings.current().country

    @cached_property
    def _neighbours(self) -> "dict[str, dict[str, array[float]]]":
        """By town or postcode and then by state, the public latitudes and longitudes in turn, packed to save memory."""
        found: dict[str, dict[str, array[float]]] = defaultdict(lambda: defaultdict(lambda: array("d")))
        for town, state, postcode, latitude, longitude in stream(
            """SELECT city, state_province, postal_code, latitude, longitude
               FROM directory_location l JOIN directory_address a ON a.location_id = l.id
               WHERE NOT confidential AND latitude IS NOT NULL AND longitude IS NOT NULL
               AND address_type = 'physical' AND l.id <> ALL(%s::uuid[])""",
            [id_array(self._gate.hidden["location"])],
        ):
            for key in (name_key("town", town), *postcode_keys(postcode)):
                found[key][name_key("state", state)].extend((latitude, longitude))
        return found


def town_of(address: Document) -> str:
    return name_key("town", address.get("city", ""))


def area_of(service: Document, visit: Visit) -> str:
    """The areas of this service at this place, or else the service's own."""
    general = (each for each in service["service_areas"] if "service_at_location_id" not in each)
    state, has_place = visit.address.get("state_province", ""), visit.location.get("location_type") == "physical"
    is_stated = service["service_areas"] or visit.link.get("service_areas")
    if not is_stated and (
        name := implied_area(service, state, has_street=bool(visit.address) and not visit.is_for_mail)
    ):
        return area_definition([{"name": name}], state, has_place=has_place)
    return area_definition(visit.link.get("service_areas") or general, state, has_place=has_place)

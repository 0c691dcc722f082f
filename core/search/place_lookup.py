"""Turns a visitor's "where" into a place, in the area that the site serves if it can."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import tzinfo
from functools import lru_cache
from statistics import median
from typing import Any, NamedTuple

from django.utils import timezone

from core.places.gazetteer import NamedPlace, Point, distance_km, find_place, is_a_town, town_key, zone_for
from core.places.geonames import towns_of
from core.places.name_keys import is_us, name_key, postcode_keys, us_place_keys
from core.places.regions import state_code
from core.places.street_words import DIRECTIONS, STREET_TYPES
from core.places.zip_codes import zip_point
from core.publishing.index_text import fold
from core.publishing.kinds import lookup_kind
from core.search.areas import SearchPlace, is_named_by_an_area
from core.search.listing_names import place_named_by_listings
from core.search.local_places import (
    LocalNames,
    county_named,
    local_names,
    respellings,
    respellings_by_listings,
    says_county,
    side_of,
    towns_named,
)
from core.search.sentences import Sentence, phrase_lists
from core.search.served_area import ServedArea, served_area
from core.search.words.common_words import FILLER
from core.sql import fetch_all

_SAME_PLACE_KM = 80
_SAME_TOWN_KM = 30
_LARGE_CITY = 100_000
_NEXT_DOOR_KM = 3
# In letters.
_DISTINCTIVE = 12
# In words.
_LONGEST_STREET, _MOST_PARTS = 7, 6
# One more for a name of one word, which may be only a provider's.
_PROVIDERS_OF_A_RESPELT_NAME = 2
_MOST_ADDRESSES = 300
_LEVELS = ("postcode", "town", "county", "state", "country")


class _Address(NamedTuple):
    keys: set[str]
    # Its town, county and postcode as they were written.
    written: dict[str, str]
    latitude: Any
    longitude: Any
    is_approximate: bool


def locate(text: str, country: str, version: str) -> SearchPlace | None:
    """A postcode, a place's name, an address or "lat,lon". `country` is the site's, `version` is `view_version()`."""
    return Gazetteer(country, version, local_names()).locate(text)


def leaves_little_doubt(name: str, country: str) -> bool:
    """Whether a far place's name is that of a large city, or of a town in which the directory has an address."""
    is_large = any(town.population >= _LARGE_CITY for town in towns_of(country or "US").named(name))
    return is_large or bool(_from_addresses(name))


def zone_at(where: SearchPlace | None) -> tzinfo:
    """Or else the site's."""
    return (where and where.point and zone_for(*where.point)) or timezone.get_default_timezone()


def street_length(words: Sequence[str]) -> int:
    """How many of these folded words, from the first, are a number and its street. 0 if they are not."""
    if not (words and re.fullmatch(r"\d{1,6}[a-z]?", words[0])):
        return 0
    for last, word in enumerate(words[2:_LONGEST_STREET], 2):
        if word in STREET_TYPES and FILLER.isdisjoint(each for each in words[1:last] if each not in DIRECTIONS):
            return last + 1 + (DIRECTIONS.get("".join(words[last + 1 : last + 2]), "") in ("ne", "nw", "se", "sw"))
    return 0


class Gazetteer:
    """Of all the places that a name may mean, finds the one in the area that the site serves."""

    def __init__(self, country: str, version: str, local: LocalNames) -> None:
        self.country, self.version, self.local = country or "US", version, local

    @property
    def area(self) -> ServedArea:
        return served_area(self.version)

    def locate(self, text: str, *, may_guess: bool = True) -> SearchPlace | None:
        """To guess is to correct a spelling, or to go by the listings that bear the name."""
        return _remembered(self.country, self.version, self.local, text, may_guess)

    def respelt(self, text: str) -> SearchPlace | None:
        name, state = self._without_state(text)
        for spelling in respellings(name, self.country, self.area, self.local, self.version):
            where = self.locate(f"{spelling}, {state}" if state else spelling, may_guess=False)
            if where and self.area.has(where.point):
                return where
        # A neighbourhood that only listings name is in no table.
        for spelling in respellings_by_listings(name):
            providers = _PROVIDERS_OF_A_RESPELT_NAME + (" " not in spelling)
            if point := place_named_by_listings(spelling, self.area, fewest_providers=providers):
                return self._around(NamedPlace(*point, spelling.title()))
        return None

    def _find(self, text: str, may_guess: bool) -> SearchPlace | None:
        if text.upper().endswith(f", {self.country}") and not is_us(self.country):
            where = self.locate(text.rpartition(",")[0], may_guess=may_guess)
            return where and where._replace(is_outside=False)
        name, state = self._without_state(text)
        if own := next((each for each in self.local if each[0] in (town_key(text), town_key(name))), None):
            where = self._around(NamedPlace(*own[2:], own[1]))
            if self._is_in(where, state):
                return where
        if any(map(str.isdigit, text)):
            return self._numbered(text, may_guess)
        others = []
        for where in filter(None, self._meanings(text, name, state, may_guess)):
            if self._is_in(where, state) and self.area.has(where.point) and self.area.has_listings_near(where.point):
                return where
            others.append(where)
        if meant := next(
            (each for each in others if self._is_in(each, state) and (state or self.area.has(each.point))), None
        ):
            return meant
        if not others:
            return self.respelt(text) if may_guess else None
        far = others[0]
        if state or _from_other_listings(text) or _from_areas(text, self.version):
            return far
        # Two long names that are a letter apart are more likely two spellings than two places.
        if (
            may_guess
            and len(text) >= _DISTINCTIVE
            and not leaves_little_doubt(text, self.country)
            and (near := self.respelt(text))
        ):
            return near
        if not is_us(self.country):
            # With its country, as with a state, its name will find it without asking again.
            return far._replace(is_outside=True, name=f"{far.name}, {self.country}")
        largest = None if _from_addresses(text) else find_place(text)
        return (_in_zip_table(largest) if largest else far)._replace(is_outside=True)

    def _meanings(self, text: str, name: str, state: str, may_guess: bool) -> Iterator[SearchPlace | None]:
        """The surest first."""
        towns = [] if says_county(name) else towns_named(name, state, self.country, self.area)
        listed = _from_tables(text, self.country, self.version)
        if listed and listed.point and listed.is_in_zip_table and towns:
            # The middle of a town's ZIP codes can be miles from the town.
            is_better = _NEXT_DOOR_KM < distance_km(listed.point, towns[0]) < _SAME_TOWN_KM
            listed = listed._replace(point=towns[0].point) if is_better else listed
        # A state's name is not that of a village somewhere else.
        is_a_state = is_us(self.country) and state_code(text)
        if listed and not listed.point and towns and self.area.has(towns[0]):
            listed = listed._replace(point=towns[0].point, keys=listed.keys | self._around(towns[0]).keys)
        yield listed
        yield self._around(towns[0]) if towns and not is_a_state else None
        yield county_named(name, state, self.area) if is_us(self.country) and not is_a_state else None
        yield self._by_its_parts(name, may_guess)
        if may_guess and not is_a_state and not FILLER.issuperset(fold(name).split()):
            point = place_named_by_listings(name, self.area)
            yield self._around(NamedPlace(*point, name.title() if name.islower() else name)) if point else None

    def _by_its_parts(self, name: str, may_guess: bool) -> SearchPlace | None:
        """A part of a town, such as "downtown Springfield", or a neighbourhood and then its city."""
        words = Sentence(name)
        for cut in range(1, min(len(words), _MOST_PARTS)):
            first, rest = words.typed(range(cut)), words.typed(range(cut, len(words)))
            town = self.locate(rest, may_guess=False)
            if not (town and town.point and self.area.has(town.point)):
                continue
            if fold(first) in phrase_lists("place")["parts"]:
                point = place_named_by_listings(name, self.area, fewest_providers=2) or side_of(town, fold(first))
                return self._around(NamedPlace(*point, name.title())) if point else town
            inner = self.locate(first, may_guess=may_guess)
            if inner and inner.point and distance_km(inner.point, town.point) < _SAME_TOWN_KM:
                return inner
        return None

    def _numbered(self, text: str, may_guess: bool) -> SearchPlace | None:
        """Coordinates, or what ends in a postcode, or a street and then its town."""
        words = Sentence(text)
        street = street_length(words.words)
        where = _from_tables(text, self.country, self.version)
        is_address = bool(street or (re.match(r"\d+\w? +[^\W\d]|[^\d,]+ \d+\w?,", text) and "," in text))
        for start in range(max(street, 1), min(len(words), _LONGEST_STREET + _MOST_PARTS)) if is_address else ():
            if not where and not any(map(str.isdigit, words.words[start])):
                where = self.locate(words.typed(range(start, len(words))), may_guess=may_guess and start == street)
        if not where and may_guess and not is_address and re.search(r"[^\W\d]{4}", text):
            return self.locate(re.sub(r"\S*\d\S*", "", text).strip(" ,"), may_guess=False)
        return where and where._replace(is_for_a_street=is_address)

    def _without_state(self, text: str) -> tuple[str, str]:
        """A name such as "Port Washington" has none."""
        words = Sentence(text)
        if is_us(self.country) and ("," in text or not is_a_town(text)):
            for cut in range(max(len(words) - 3, 1), len(words)):
                if state := state_code(words.folded(range(cut, len(words)))):
                    return words.typed(range(cut)), state
        return text, ""

    def _is_in(self, where: SearchPlace, state: str) -> bool:
        return not state or f"state:{state}" in where.keys or not where.is_in_zip_table

    def _around(self, place: NamedPlace) -> SearchPlace:
        """A named point, which is in whatever the ZIP codes and addresses beside it are in."""
        where = _at_point(NamedPlace(*place[:3]))
        return where._replace(keys=where.keys | {name_key("town", place.town or place.name)})


@lru_cache(maxsize=1024)
def _remembered(country: str, version: str, local: LocalNames, text: str, may_guess: bool) -> SearchPlace | None:
    return Gazetteer(country, version, local)._find(text, may_guess) if fold(text) else None


def _from_tables(text: str, country: str, version: str) -> SearchPlace | None:
    """The table of ZIP codes, and the directory's own public addresses and service areas."""
    place = find_place(text) if any(map(str.isdigit, text)) else None
    if place and not place.town:
        return _at_point(place)
    own = _from_addresses(text)
    if is_us(country):
        area = served_area(version)
        place = place or find_place(text, near=own.point if own and own.point and area.has(own.point) else area.middle)
        is_own_far = own and place and not place.postcode and area.has(place) and not area.has(own.point)
        if place and (is_own_far or not (own and _is_elsewhere(own, place))):
            return _in_zip_table(place)
    return own or _from_other_listings(text) or _from_areas(text, version)


def _in_zip_table(place: NamedPlace) -> SearchPlace:
    keys, parts = us_place_keys(place)
    point, has_area = zip_point(place.postcode) or (place.point, True)
    name = place.name if has_area else f"{place.town}, {place.state}"
    return SearchPlace(name, point, frozenset(keys), parts, is_in_zip_table=True)


def _at_point(place: NamedPlace) -> SearchPlace:
    keys, _parts = us_place_keys(place)
    reach = _NEXT_DOOR_KM / 111
    neighbours = _addresses(
        "latitude BETWEEN %s AND %s AND NOT is_approximate ORDER BY (latitude - %s) ^ 2 + ((longitude - %s) * %s) ^ 2",
        [place.latitude - reach, place.latitude + reach, *place.point, math.cos(math.radians(place.latitude))],
        most=1,
    )
    beside = [each.keys for each in neighbours if distance_km(place, each[2:]) <= _NEXT_DOOR_KM]
    return SearchPlace(place.name, place.point, frozenset(keys.union(*beside)), is_in_zip_table=bool(keys))


def _is_elsewhere(own: SearchPlace, place: NamedPlace) -> bool:
    """Whether the directory's place of that name is another than the table's, as Leeds in England is."""
    states = {key.removeprefix("state:") for key in own.keys if key.startswith("state:")}
    if any(key.startswith("country:") for key in own.keys) and "country:US" not in own.keys:
        return True
    if place.state in states or (place.postcode and any(map(state_code, states))):
        return False
    return bool(own.point and distance_km(own.point, place) > _SAME_PLACE_KM)


def _from_addresses(text: str) -> SearchPlace | None:
    readings = list(_readings(text))
    listed = _addresses("facets && %s::text[]", [[key for key, _rest in readings]]) if readings else []
    for key, rest in readings:
        if found := [each for each in listed if key in each.keys and _agrees(each, rest)]:
            return _middle(key, found)
    return None


def _readings(text: str) -> Iterator[tuple[str, str]]:
    """What the text may name, the likeliest first, each with the words that would be left to say where that is."""
    words = text.replace(",", " , ").split()[:12]
    postcodes = [postcode_keys(" ".join(words[-size:])) for size in (2, 1)] if any(map(str.isdigit, text)) else []
    yield from ((keys[0], "") for keys in postcodes if keys)
    for size in range(len(words), 0, -1):
        name, rest = " ".join(words[:size]), " ".join(words[size:])
        yield from ((key, rest) for level in ("town", "county") if (key := name_key(level, name)))
    yield from ((key, "") for keys in postcodes for key in keys[1:])


def _agrees(address: _Address, rest: str) -> bool:
    """Whether the rest fits: "Miami Beach" and "Miami, OK" are not Miami, but "Leeds, England" is Leeds."""
    if not rest.strip(", ") or any(name_key(level, rest) in address.keys for level in _LEVELS):
        return True
    return rest.startswith(",") and not any(state_code(word) for word in (rest, *rest.split()))


def _middle(key: str, addresses: list[_Address]) -> SearchPlace:
    def state_of(address: _Address) -> str:
        return min((each for each in address.keys if each.startswith("state:")), default="")

    # Of namesakes, the one with the most listings.
    state = Counter(map(state_of, addresses)).most_common(1)[0][0]
    addresses = [each for each in addresses if state_of(each) in (state, "")]
    placed = [each for each in addresses if each.latitude is not None]
    placed = [each for each in placed if not each.is_approximate] or placed
    point = Point(median(p.latitude for p in placed), median(p.longitude for p in placed)) if placed else None
    level, written = key.partition(":")[0], addresses[0].written
    name = written.get(level, "")
    if level == "postcode":
        is_whole = name_key(level, name) == key
        name = f"{written.get('town', '')} {name if is_whole else key.partition(':')[2].upper()}".strip()
    return SearchPlace(name, point, frozenset().union(*(each.keys for each in addresses)))


def _from_other_listings(text: str) -> SearchPlace | None:
    """A place that only entries of other apps name, in a `place` facet. One with several points cannot say which."""
    points = fetch_all(
        """SELECT min(latitude), min(longitude) FROM core_published e
           JOIN core_publishedplace p ON p.published_id = e.id WHERE facets @> %s::text[]
           GROUP BY e.id HAVING count(*) = 1 AND count(latitude) = 1 ORDER BY 1, 2""",
        [[f"place:{fold(text)}"]],
    )
    return SearchPlace(text, Point(*points[len(points) // 2])) if points else None


def _from_areas(text: str, version: str) -> SearchPlace | None:
    """A postcode or town in which nothing is, but which something serves."""
    keys = [*postcode_keys(text), name_key("town", text)]
    named = frozenset(key for key in keys if key and is_named_by_an_area(version, key))
    return SearchPlace(text, None, named) if named else None


def _addresses(condition: str, parameters: list[Any], most: int = _MOST_ADDRESSES) -> list[_Address]:
    rows = fetch_all(
        f"""SELECT facets, details ->> 'town', details ->> 'county', details ->> 'postcode',
                   latitude, longitude, is_approximate
            FROM core_published e LEFT JOIN core_publishedplace p ON p.published_id = e.id
            WHERE kind = %s AND {condition} LIMIT %s""",
        [lookup_kind("address"), *parameters, most],
    )
    return [
        _Address(
            {facet for facet in facets if facet.partition(":")[0] in _LEVELS},
            {"town": town or "", "county": county or "", "postcode": postcode or ""},
            *point,
        )
        for facets, town, county, postcode, *point in rows
    ]

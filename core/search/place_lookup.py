"""Turns a visitor's "where" into a place, from the table of ZIP codes or the directory's own public addresses."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from statistics import median
from typing import Any, NamedTuple

from core.places.gazetteer import NamedPlace, Point, distance_km, find_place
from core.places.name_keys import is_us, name_key, postcode_keys, us_place_keys
from core.places.regions import state_code
from core.publishing.index_text import fold
from core.publishing.kinds import lookup_kind
from core.search.areas import SearchPlace, is_named_by_an_area
from core.sql import fetch_all

_SAME_PLACE_KM = 80
_NEXT_DOOR_KM = 3
_MOST_ADDRESSES = 300
_LEVELS = ("postcode", "town", "county", "state", "country")


class _Address(NamedTuple):
    keys: set[str]
    # Its town, county and postcode as they were written.
    written: dict[str, str]
    latitude: Any
    longitude: Any
    is_approximate: bool


@lru_cache(maxsize=1024)
def locate(text: str, country: str, version: str) -> SearchPlace | None:
    """A postcode, a town or "lat,lon". `country` is the site's, and `version` is `view_version()`."""
    place = find_place(text) if any(map(str.isdigit, text)) else None
    if place and not place.town:
        return _at_point(place)
    own = _from_addresses(text)
    if not country or is_us(country):
        place = place or find_place(text, near=(own and own.point) or _middle_of_listings(version))
        if place and not (own and _is_elsewhere(own, place)):
            keys, parts = us_place_keys(place)
            return SearchPlace(place.name, place.point, frozenset(keys), parts, is_in_zip_table=True)
    return own or _from_other_listings(text) or _from_areas(text, version)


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


@lru_cache(maxsize=1)
def _middle_of_listings(version: str) -> Point | None:
    [(latitude, longitude)] = fetch_all(
        """SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY latitude),
                  percentile_disc(0.5) WITHIN GROUP (ORDER BY longitude)
           FROM (SELECT latitude, longitude FROM core_publishedplace WHERE longitude IS NOT NULL LIMIT 20000) sample"""
    )
    return None if latitude is None else Point(latitude, longitude)

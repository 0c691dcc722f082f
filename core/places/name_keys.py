"""Keys such as `town:saintpaul`, by which an address, a service area and a visitor's "where" are compared."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any

import zipcodes

from core.places.gazetteer import NamedPlace, Point, distance_km, postcode_centre, town_key
from core.places.regions import STATE_CODES, plain_words, province_code, state_code

# In which ZIP codes hold.
US_COUNTRIES = {"US", "USA", "UNITEDSTATES", "UNITEDSTATESOFAMERICA", "PR", "GU", "VI", "AS", "MP"}
COUNTY_WORD = re.compile(r"\b(?:county of|county|counties|parish|parishes|census area|municipio|co\.?$)(?!\w)", re.I)
_ZIP = re.compile(r"(\d{5})(?:[- ]?\d{4})?")
# The first half of a British or Canadian postcode.
_DISTRICT = re.compile(r"([a-z]{1,2}\d[a-z\d]?)(?:\d[a-z]{2})|([a-z]\d[a-z])\d[a-z]\d")
_MILES_AROUND = 15
# A point may be in any ZIP code whose centre is about as near as the nearest.
_ABOUT_AS_NEAR = 1.3


@lru_cache(maxsize=50_000)
def name_key(level: str, text: str) -> str:
    """`level` is town, county, state, postcode or country. Empty if the text has no name in it."""
    if level == "postcode":
        name = match[1] if (match := _ZIP.fullmatch(text.strip())) else "".join(plain_words(text))
    elif level == "state":
        name = state_code(text) or province_code(text) or town_key(text)
    elif level == "country":
        name = "US" if is_us(text) else town_key(text).upper()
    else:
        name = town_key(COUNTY_WORD.sub("", text) if level == "county" else text)
    return f"{level}:{name[:100]}" if name else ""


def is_us(country: str) -> bool:
    return "".join(filter(str.isalpha, country.upper())) in US_COUNTRIES


def postcode_keys(postcode: str) -> list[str]:
    """The postcode's, and then its district's if it has one."""
    key = name_key("postcode", postcode)
    district = _DISTRICT.fullmatch(key.removeprefix("postcode:"))
    return [key, f"postcode:{district[1] or district[2]}"] if district else [key] if key else []


def address_keys(address: Mapping[str, Any]) -> list[str]:
    columns = {"town": "city", "county": "region", "state": "state_province", "country": "country"}
    keys = (name_key(level, address.get(column, "")) for level, column in columns.items())
    return [*filter(None, keys), *postcode_keys(address.get("postal_code", ""))]


def us_place_keys(place: NamedPlace) -> tuple[set[str], tuple[Point, ...]]:
    """All that a ZIP code, town or point of the United States is in or has in it, and its ZIP codes' centres."""
    if place.postcode:
        rows = zipcodes.matching(place.postcode)
    elif place.town:
        rows = zipcodes.filter_by(city=place.town, state=place.state) or _rows_around(place.point)
    else:
        rows = _rows_around(place.point)
    keys = {name_key("town", place.town), name_key("state", place.state)}
    for row in rows:
        towns = (row["city"], *row["acceptable_cities"], *row["unacceptable_cities"])
        # Another name for one of a city's ZIP codes is not a name for the city.
        keys |= {name_key("town", town) for town in (towns if place.postcode or not place.town else towns[:1])}
        keys |= {name_key("county", row["county"]), f"state:{row['state']}", f"postcode:{row['zip_code']}"}
    centres = (postcode_centre(row["zip_code"]) for row in rows if place.town and row["zip_code_type"] == "STANDARD")
    return keys - {""}, tuple(filter(None, centres))


def us_states_with(key: str) -> frozenset[str]:
    """The keys of the states that have a town or county of this name."""
    return _states_by_name().get(key, frozenset())


def _rows_around(point: Point) -> list[dict[str, Any]]:
    rows = [row for row in zipcodes.filter_by_coordinates(*point, _MILES_AROUND) if row["zip_code_type"] == "STANDARD"]
    distances = [distance_km(point, (float(row["lat"]), float(row["long"]))) for row in rows]
    reach = min(distances, default=0) * _ABOUT_AS_NEAR
    return [row for row, km in zip(rows, distances, strict=True) if km <= reach]


@cache
def _states_by_name() -> dict[str, frozenset[str]]:
    states = defaultdict(set)
    for state in STATE_CODES:
        rows, key = zipcodes.filter_by(state=state), f"state:{state}"
        for level, column in (("town", "city"), ("county", "county")):
            for name in {row[column] for row in rows}:
                states[name_key.__wrapped__(level, name)].add(key)
    return {name: frozenset(found) for name, found in states.items()}

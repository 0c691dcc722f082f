"""Places that neither the table of ZIP codes nor the directory's addresses name, within the area that is served."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache

import zipcodes
from rapidfuzz import process
from rapidfuzz.distance import OSA

from core.places.gazetteer import NamedPlace, Point, distance_km, town_key
from core.places.geonames import towns_of, us_counties
from core.places.name_keys import name_key
from core.publishing.index_text import fold
from core.publishing.kinds import lookup_kind
from core.search.areas import SearchPlace
from core.search.sentences import Sentence, phrase_lists
from core.search.served_area import ServedArea, middle_of
from core.search.words.spelling import is_real, sound
from core.search.words.terms import forms_of, words_like
from core.sql import fetch_all

LocalNames = tuple[tuple[str, str, float, float], ...]

_FEWEST_FOR_SIDES = 6
_LONGEST_NEIGHBOURHOOD, _MOST_RESPELLINGS = 3, 3
_SHORTEST_MISSPELT, _LONG_NAME = 5, 8


def local_names() -> LocalNames:
    """Those that staff added: each spelling's key, the name to show, and its point."""
    rows = fetch_all("SELECT name, other_names, latitude, longitude FROM core_localname ORDER BY id")
    return tuple(
        (key, name, *point)
        for name, others, *point in rows
        for spelling in (name, *others.split(","))
        if (key := town_key(spelling))
    )


def towns_named(name: str, state: str, country: str, area: ServedArea) -> list[NamedPlace]:
    """From GeoNames. Those in the area come first, and of them the largest."""
    towns = [town for town in towns_of(country).named(name) if not state or town.region == state]
    towns.sort(key=lambda town: (not area.has(town), town_key(town.name) != town_key(name), -town.population))
    if country != "US":
        return [NamedPlace(*town[:3], town.name) for town in towns]
    return [NamedPlace(*town[:2], f"{town.name}, {town.region}", town.name, town.region) for town in towns]


def is_a_county(name: str) -> bool:
    return _county_key(name) in _counties()


def says_county(name: str) -> bool:
    return any(Sentence(name).find(phrase_lists("place")["county"]))


def county_named(name: str, state: str, area: ServedArea) -> SearchPlace | None:
    """Of the United States. Of namesakes, the nearest."""
    namesakes = [each for each in _counties().get(_county_key(name), ()) if state in ("", each[1])]
    nearest = min(namesakes, key=lambda each: area.remoteness(_state_middle(each[1])), default=None)
    return _county(*nearest) if nearest else None


def side_of(where: SearchPlace, side: str) -> Point | None:
    """The middle of the third of a city's or county's ZIP codes that lies to the north, south, east or west."""
    direction = next((name for name, words in phrase_lists("sides").items() if side in words), None)
    if not direction or len(where.parts) < _FEWEST_FOR_SIDES:
        return None
    axis = 0 if direction in ("north", "south") else 1
    centres = sorted(where.parts, key=lambda centre: centre[axis], reverse=direction in ("north", "east"))
    return middle_of(centres[: len(centres) // 3])


def respellings(name: str, country: str, area: ServedArea, local: LocalNames, version: str) -> Iterator[str]:
    """The names of the area's towns that are a slip or two away from this one, the likeliest first."""
    key, towns = town_key(name), towns_of(country).by_name
    own = _own_towns(version) | {each[0]: each[1] for each in local}
    for choices in (own, towns) if len(key) >= _SHORTEST_MISSPELT - 1 else ():
        for found, slips, _index in process.extract(key, choices.keys(), scorer=OSA.distance, score_cutoff=2, limit=20):
            most = (len(found) >= _SHORTEST_MISSPELT) + (len(found) >= _LONG_NAME)
            is_close = (found[0] == key[0] and 0 < slips <= most) or (slips and _sound(found) == _sound(key))
            if is_close and (found in own or any(map(area.has, towns[found]))):
                yield own.get(found) or towns[found][0].name


def respellings_by_listings(name: str) -> list[str]:
    """The name with its one misspelt word replaced by each of the likest that listings have."""
    words = fold(name).split()
    strange = [word for word in words if word.isalpha() and not is_real(word, may_be_spanish=True)]
    known = forms_of(strange) if strange else {}
    strange = [word for word in strange if word not in known]
    if len(strange) != 1 or len(typed := strange[0]) < _SHORTEST_MISSPELT - 1 or len(words) > _LONGEST_NEIGHBOURHOOD:
        return []
    near = process.extract(typed, sorted(words_like(typed, 1)), scorer=OSA.distance, score_cutoff=2, limit=None)
    likely = [meant for meant, slips, _index in near if slips == 1 or sound(meant) == sound(typed)]
    likely.sort(key=lambda meant: sound(meant) != sound(typed))
    return [" ".join(meant if word == typed else word for word in words) for meant in likely[:_MOST_RESPELLINGS]]


def _sound(key: str) -> str:
    """Alike for a name and the way that a Spanish speaker may write it by ear."""
    return key.replace("j", "h").replace("ea", "i").replace("ia", "i").replace("y", "i").removesuffix("h")


@lru_cache(maxsize=1)
def _own_towns(version: str) -> dict[str, str]:
    rows = fetch_all(
        "SELECT details ->> 'town' FROM core_published WHERE kind = %s GROUP BY 1 ORDER BY count(*), 1",
        [lookup_kind("address")],
    )
    return {key: town for (town,) in rows if town and (key := town_key(town))}


def _county_key(name: str) -> str:
    sentence = Sentence(name)
    return town_key(sentence.without(sentence.find(phrase_lists("place")["county"])))


@cache
def _counties() -> dict[str, list[tuple[str, str]]]:
    """A county with a double name is also known by the second."""
    counties = defaultdict(list)
    for name, state in us_counties():
        for spelling in {name, name.rpartition("-")[2]}:
            counties[name_key.__wrapped__("county", spelling).partition(":")[2]].append((name, state))
    return dict(counties)


@cache
def _state_middle(state: str) -> Point:
    towns = [town for named in towns_of("US").by_name.values() for town in named if town.region == state]
    return middle_of(towns) if towns else Point(0, 0)


@lru_cache(maxsize=256)
def _county(name: str, state: str) -> SearchPlace | None:
    key = name_key("county", name)
    rows = [row for row in zipcodes.filter_by(state=state) if name_key("county", row["county"]) == key]
    placed = (row for row in rows if row["zip_code_type"] == "STANDARD" and float(row["lat"] or 0))
    if not (centres := tuple(Point(float(row["lat"]), float(row["long"])) for row in placed)):
        return None
    middle = min(centres, key=lambda centre: sum(distance_km(centre, other) for other in centres))
    keys = {key, f"state:{state}"}.union(*((name_key("town", r["city"]), f"postcode:{r['zip_code']}") for r in rows))
    reach = max(distance_km(middle, centre) for centre in centres)
    return SearchPlace(f"{name}, {state}", middle, frozenset(keys), centres, is_in_zip_table=True, reach_km=reach)

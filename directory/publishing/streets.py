"""Takes a confidential street out of the free text around it, where staff may have typed it again."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from core.publishing.touched import Touched
from core.records import WITHHELD
from core.sql import fetch_all, fetch_value

_DIRECTION = r"(?:[ns]\.?[ew]?|[ew]|(?:north|south)[ -]?(?:east|west)?|east|west)\.?"
_NO_STREET = re.compile(r"confidential|disclosed|unknown|withheld|call|various", re.IGNORECASE)
_GAP = r"(?:\W|%20){1,3}"
_WORD = re.compile(r"[^\W_]+")
# Past this many streets, the database is slower to pick out rows by their first words than to send them all.
MOST_SIEVED = 200
_NUMBERED = re.compile(r"\b\d+[a-z]?\s+\w.*", re.IGNORECASE)
# What follows these numbers is no street.
_UNIT = re.compile(
    r"(?:\b(?:apt|apartment|suite|ste|unit|room|floor|flat|building|box)\b\W{0,3}|#\s?)\w+", re.IGNORECASE
)


def street_lines(first: str, second: str) -> list[str]:
    """An address's lines, each also from its house number on, as in "Rose House, 12 Elm Street"."""
    numbered = (_NUMBERED.search(_UNIT.sub(",", line)) for line in (first, second))
    return list(dict.fromkeys([first, *(match[0] for match in numbered if match)]))


def street_pattern(street: str) -> str:
    """A pattern for "12 North Elm Street" that also finds "12 Elm St", or "" for a line that names no street."""
    words = re.findall(r"\w+", street)
    names = [word for word in words[1:] if not re.fullmatch(_DIRECTION, word, re.IGNORECASE)]
    if names and words[0][0].isdigit():
        # The rest may be abbreviated or left out.
        rest = "".join(rf"(?:{_GAP}(?:{word}|{word[0]}[{word}]{{0,3}})\b)?" for word in names[1:4])
        return rf"\b{words[0]}{_GAP}(?:{_DIRECTION}(?:{_GAP})?)?{names[0]}\b{rest}"
    if len(words) < 2 or _NO_STREET.search(street):
        return ""
    return r"\b" + _GAP.join(words) + r"\b"


def _place_patterns(first: str, second: str, postcode: str, *coordinates: float | None) -> Iterator[str]:
    """A postcode goes only after its street: alone, it may be one of the areas served."""
    code = postcode.strip().partition("-")[0]
    ending = rf"(?:[^\n]{{0,60}}?\b{re.escape(code)}\b(?:-\d{{4}})?)?" if len(code) > 2 else ""
    yield from (pattern + ending for line in street_lines(first, second) if (pattern := street_pattern(line)))
    for degrees in coordinates:
        # As in a link to a map, cut or rounded to three places or more.
        if degrees is not None and round(degrees, 2) != degrees:
            starts = "|".join(sorted({f"{abs(degrees):.7f}"[:-4], f"{abs(degrees):.3f}"})).replace(".", r"\.")
            yield rf"(?<![\d.:])(?:{starts})\d*"


class ConfidentialStreets:
    def __init__(self) -> None:
        # By the id of each confidential location, and of each organization that has or uses one.
        self._patterns: dict[str, set[str]] = defaultdict(set)
        for *place, location, host, provider in fetch_all(
            """SELECT DISTINCT coalesce(a.address_1, ''), coalesce(a.address_2, ''), coalesce(a.postal_code, ''),
                      l.latitude, l.longitude, l.id::text, l.organization_id::text, s.organization_id::text
               FROM directory_location l LEFT JOIN directory_address a ON a.location_id = l.id
               LEFT JOIN directory_serviceatlocation at ON at.location_id = l.id
               LEFT JOIN directory_service s ON s.id = at.service_id WHERE l.confidential"""
        ):
            for record_id in filter(None, (location, host, provider)):
                self._patterns[record_id].update(_place_patterns(*place))

    def remove_from(self, document: dict[str, Any]) -> dict[str, Any]:
        if not self._patterns:
            return document
        patterns = {pattern for record_id in _related(document) for pattern in self._patterns.get(record_id, ())}
        return _without(document, _any_of(patterns)) if patterns else document


class AnyStreet:
    """All the confidential streets, to look for in text that has nothing to do with them."""

    def __init__(self) -> None:
        # By its first word, which is usually the house number, each street's pattern and town.
        self._by_start: dict[str, set[tuple[str, str]]] = defaultdict(set)
        for *lines, town in fetch_all(
            """SELECT a.address_1, a.address_2, a.city FROM directory_address a
               JOIN directory_location l ON l.id = a.location_id WHERE l.confidential"""
        ):
            for street in street_lines(*lines):
                if (pattern := street_pattern(street)) and (start := _WORD.search(street.lower())):
                    self._by_start[start[0]].add((pattern, town.casefold()))

    def __bool__(self) -> bool:
        return bool(self._by_start)

    @property
    def sieve(self) -> str:
        """A pattern for SQL that lets through at least every text that has one."""
        return "|".join(self._by_start) if len(self._by_start) <= MOST_SIEVED else ""

    def is_in(self, text: str, town: str = "") -> bool:
        """The same number and street in another town is another house."""
        return any(
            re.search(pattern, text, re.IGNORECASE) and (not town or not its_town or town.casefold() == its_town)
            for start in self._by_start.keys() & _WORD.findall(text.lower())
            for pattern, its_town in self._by_start[start]
        )


def streets_changed(touched: Touched) -> bool:
    return bool(touched.tables & {"location", "address"}) and fetch_value(
        """WITH secret AS (SELECT id FROM directory_location WHERE confidential)
           SELECT EXISTS (
               SELECT FROM core_change c
               WHERE c.change_set_id = ANY(%s::bigint[]) AND c.table_name IN ('location', 'address')
               AND (c.before @> '{"confidential": true}' OR c.after @> '{"confidential": true}'
                    OR (c.before ->> 'location_id')::uuid IN (TABLE secret)
                    OR c.record_id IN (SELECT id FROM directory_address WHERE location_id IN (TABLE secret))))""",
        [touched.change_sets],
    )


def _any_of(patterns: Iterable[str]) -> re.Pattern[str]:
    return re.compile("|".join(sorted(patterns)), re.IGNORECASE)


def _related(document: dict[str, Any]) -> Iterator[str]:
    places = [place["location"] for place in document.get("service_at_locations", ())]
    for record in (document, *places):
        yield record["id"]
        yield record.get("organization_id", "")


def _without(value: Any, streets: re.Pattern[str]) -> Any:
    if isinstance(value, str):
        return streets.sub(WITHHELD, value)
    if isinstance(value, list):
        return [_without(item, streets) for item in value]
    if isinstance(value, dict):
        # Another location's own address is public, even in the same building.
        return {
            key: item if key in ("id", "address_1", "extent") or key.endswith("_id") else _without(item, streets)
            for key, item in value.items()
        }
    return value

"""Takes a confidential street out of the free text around it, where staff may have typed it again."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from core.records import WITHHELD
from core.sql import fetch_all

_DIRECTION = r"(?:[ns]\.?[ew]?|[ew]|(?:north|south)[ -]?(?:east|west)?|east|west)\.?"
_NO_STREET = re.compile(r"confidential|disclosed|unknown|withheld|call|various", re.IGNORECASE)


def street_pattern(street: str) -> str:
    """A pattern for "12 North Elm Street" that also finds "12 Elm St", or "" for a line that names no street."""
    words = re.findall(r"\w+", street)
    names = [word for word in words[1:] if not re.fullmatch(_DIRECTION, word, re.IGNORECASE)]
    if names and words[0][0].isdigit():
        # The rest may be abbreviated or left out.
        rest = "".join(rf"(?:\W{{1,3}}(?:{word}|{word[0]}[{word}]{{0,3}})\b)?" for word in names[1:4])
        return rf"\b{words[0]}\W{{1,3}}(?:{_DIRECTION}\W{{0,2}})?{names[0]}\b{rest}"
    if len(words) < 2 or _NO_STREET.search(street):
        return ""
    return r"\b" + r"\W{1,3}".join(words) + r"\b"


class ConfidentialStreets:
    def __init__(self) -> None:
        # By the id of each confidential location, and of each organization that has or uses one.
        self._patterns: dict[str, set[str]] = defaultdict(set)
        for street, *related in fetch_all(
            """SELECT a.address_1, l.id::text, l.organization_id::text, s.organization_id::text
               FROM directory_location l JOIN directory_address a ON a.location_id = l.id
               LEFT JOIN directory_serviceatlocation at ON at.location_id = l.id
               LEFT JOIN directory_service s ON s.id = at.service_id WHERE l.confidential"""
        ):
            if pattern := street_pattern(street):
                for record_id in filter(None, related):
                    self._patterns[record_id].add(pattern)

    def remove_from(self, document: dict[str, Any]) -> dict[str, Any]:
        if not self._patterns:
            return document
        patterns = {pattern for record_id in _related(document) for pattern in self._patterns.get(record_id, ())}
        return _without(document, _any_of(patterns)) if patterns else document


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
            key: item if key in ("id", "address_1") or key.endswith("_id") else _without(item, streets)
            for key, item in value.items()
        }
    return value

"""The properties whose shape differs between versions, read from any shape into plain columns."""

from collections.abc import Callable
from typing import Any

from catalog.values.dates import OPEN
from catalog.values.places import from_geometry
from core.reading.text import clean_text

Values = dict[str, Any]


def leaves(value: Any) -> int:
    """How many things a value says. A column that got fewer from it has lost some."""
    if isinstance(value, dict):
        return sum(leaves(item) for key, item in value.items() if key != "@type")
    return sum(map(leaves, value)) if isinstance(value, list) else int(value not in (None, ""))


def first(value: Any) -> Any:
    return next((item for item in value if leaves(item)), None) if isinstance(value, list) else value


def plain(value: Any, *keys: str) -> Any:
    """A value itself, or else the first of these keys that its object has."""
    value = first(value)
    if not isinstance(value, dict):
        return value
    return next((plain(value[key], *keys) for key in (*keys, "@value") if leaves(value.get(key))), None)


def _contact(value: Any) -> Values:
    if not isinstance(contact := first(value), dict):
        return {"contact_name": contact}
    contact = {key.lower().rpartition(":")[2]: item for key, item in contact.items()}
    email = next((contact[key] for key in ("hasemail", "email", "mbox") if contact.get(key)), None)
    return {"contact_name": plain(contact, "fn", "name"), "contact_email": plain(email, "@id")}


def _publisher(value: Any) -> Values:
    names = []
    while leaves(value := first(value)):
        # ArcGIS Hub has called the name `source`.
        names.append(plain(value, "name", "prefLabel", "source"))
        value = value.get("subOrganizationOf") if isinstance(value, dict) else None
    return {"publisher": names[0] if names else None, "publisher_parents": names[1:]}


def _temporal(value: Any) -> Values:
    if isinstance(value, list) and len(value) == 2 and all(isinstance(end, str) and "/" not in end for end in value):
        return {"temporal": "/".join(value)}
    if not isinstance(period := first(value), dict):
        return {"temporal": period}
    ends = [clean_text(period.get(key)) for key in ("startDate", "endDate")]
    return {"temporal": "/".join(end or OPEN for end in ends) if any(ends) else None}


def _spatial(value: Any) -> Values:
    if isinstance(value, list) and value and all(type(number) in (int, float) for number in value):
        return {"spatial": ",".join(map(str, value))}
    place = first(value)
    if isinstance(place, dict) and "coordinates" not in place:
        key = next((key for key in ("prefLabel", "bbox", "centroid", "geometry", "@id") if leaves(place.get(key))), "")
        place = place.get(key)
        if key in ("bbox", "centroid", "geometry") and isinstance(place, str):
            place = from_geometry(place)
    return {"spatial": clean_text(place)}


def _dictionary(value: Any) -> Values:
    found = {"described_by": plain(value, "downloadURL", "accessURL", "@id")}
    return found | ({"described_by_type": value.get("mediaType")} if isinstance(value, dict) else {})


def _themes(value: Any) -> Values:
    if isinstance(value, list | dict):
        value = [plain(item, "prefLabel", "name", "@id") for item in (value if isinstance(value, list) else [value])]
    return {"themes": value}


def _rights(value: Any) -> Values:
    return {"rights": "\n".join(filter(None, map(clean_text, value))) if isinstance(value, list) else value}


STRUCTURES: dict[str, Callable[[Any], Values]] = {
    "contactPoint": _contact,
    "publisher": _publisher,
    "temporal": _temporal,
    "spatial": _spatial,
    "describedBy": _dictionary,
    "theme": _themes,
    "rights": _rights,
    "identifier": lambda value: {"identifier": plain(value, "notation", "@id")},
    "landingPage": lambda value: {"landing_page": plain(value, "accessURL", "downloadURL", "@id")},
    "conformsTo": lambda value: {"conforms_to": plain(value, "identifier", "notation", "@id")},
    "license": lambda value: {"license": plain(value, "@id", "url", "name")},
}

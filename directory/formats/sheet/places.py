"""A row's address and map point, from however many cells they came in."""

import re
from functools import lru_cache
from typing import TYPE_CHECKING

from core.places.addresses import address_key, split_address
from core.places.continental_addresses import join_street, split_continental_address
from core.places.gazetteer import distance_km, postcode_centre, town_centre
from core.reading.values import repair_postcode
from directory.formats.sheet.columns import FIELDS
from directory.formats.sheet.content import is_prose, is_street
from directory.formats.sheet.misplaced import street_elsewhere
from directory.formats.sheet.mixed_addresses import MixedAddress, take_apart
from directory.formats.sheet.only_address import settle_mailing_address
from directory.formats.sheet.values import address_in_link, read_degrees, read_point

if TYPE_CHECKING:
    from directory.formats.sheet.sheet_rows import SheetRow

_TARGET_OF = {column: target for target, column in FIELDS["address"].items()}
_TOWN = ("city", "state", "postcode")
_SECRET = re.compile(r"(?i)\b(?:confidential|undisclosed|withheld|not disclosed|do not (?:publish|share|list))\b")
_NO_STREET = re.compile(
    r"(?i)\W*(?:none|na|tb[ad]|unknown|online|virtual|remote|various|varies|multiple|call|phone|by phone)\b\D*|\W+"
)
_GLUED_ZIP = re.compile(r"(?<=[a-z]{2})(?=\d{5}\Z)")
_US = {"us", "usa", "u.s.", "u.s.a.", "united states", "united states of america"}
# Further than this from its town, a point is not of that town.
_NEAR_KM = 300
# Nobody lists a pantry in Antarctica.
_FURTHEST_SOUTH = -60

_split = lru_cache(maxsize=1024)(split_address)
_split_continental = lru_cache(maxsize=1024)(split_continental_address)
_address_key = lru_cache(maxsize=1024)(address_key)


def settle_address(entry: "SheetRow") -> None:
    cells = entry.cells
    settle_mailing_address(entry)
    for target in ("street_number", *FIELDS["address"]):
        if target in cells:
            cells[target] = cells[target].strip(" ,;\n")
    if point := read_point(entry["street"]):
        cells["street"] = point[0]
        cells["point"] = entry["point"] or f"{point[1]}, {point[2]}"
    if _SECRET.search(" ".join(entry[target] for target in ("street", "street_2", "location"))):
        cells["confidential"] = "yes"
    if _NO_STREET.fullmatch(entry["street"]):
        entry.tell("info", "street", "This is not an address. It is kept as street_as_given.")
        entry.keep("street")
        cells["street"] = ""
    given = dict(cells)
    if (number := entry["street_number"]) and not entry["street"].startswith(f"{number} "):
        cells["street"] = f"{number} {entry['street']}".strip()
    if entry["city_line"] and not any(entry[target] for target in _TOWN):
        cells["street"] = ", ".join(filter(None, [entry["street"], entry["city_line"]]))
    elif entry["city_line"]:
        entry.keep("city_line")
    if entry["street"]:
        _split_street(entry)
    if entry["country"].lower() in _US:
        cells["country"] = "US"
    _improve_address(entry, given)


def _improve_address(entry: "SheetRow", given: dict[str, str]) -> None:
    """Stored keys come from the cells as they are split above, so a better reading must leave those alone."""
    street, number, kind = (given.get(target, "") for target in ("street", "street_number", "street_type"))
    second = given.get("street_2", "")
    if not street and not number:
        street, second = second, ""
    if not street and entry["latitude"] and is_street(entry["description"]) and not is_prose(entry["description"]):
        # The pop-up of a point on a map is often just its address.
        street = entry["description"]
    if not street and not number and not entry.our_id:
        street = street_elsewhere(entry)
    if not (street := address_in_link(street) or street):
        return
    if not entry.sheet.is_ours and (mixed := take_apart(street)):
        _settle_mixed(entry, given, mixed)
        return
    street = _GLUED_ZIP.sub(" ", street)
    is_french = bool(re.search("(?i)voie", entry.sheet.headers.get("street_type", "")))
    line = ", ".join(filter(None, [join_street(street, number, kind, kind_first=is_french), given.get("city_line")]))
    split = _split_continental(line)
    if not split and (kind or street != given.get("street") or not line.startswith(number)):
        split = _split(line) if not given.get("city") else dict.fromkeys(_TARGET_OF, "") | {"address_1": line}
    if not (split or entry["street"] or given.get("city")) and entry["city"].count(" ") > 4:
        # With no comma and no house number, the whole of it was taken for the town.
        split = _split(line) | {"address_1": entry["city"], "city": ""}
    if split:
        found = {_TARGET_OF[column]: text for column, text in split.items()}
        entry.address = {target: given.get(target) or text for target, text in found.items()}
        rest = [part for part in (*found["street_2"].split(", "), second) if part != entry.address["city"]]
        entry.address |= {"street": found["street"], "street_2": ", ".join(dict.fromkeys(filter(None, rest)))}
        entry.address["country"] = entry["country"] or found["country"]


def _settle_mixed(entry: "SheetRow", given: dict[str, str], mixed: MixedAddress) -> None:
    message = "The cell has more than an address, and was taken apart. It is kept as street_as_given."
    entry.tell("info", "street", message, given.get("street"))
    entry.keep("street", given.get("street"))
    for target, text in (("email", mixed.email), ("website", mixed.website)):
        if text and not entry[target]:
            entry.cells[target] = text
    line = join_street(mixed.address, given.get("street_number", ""), given.get("street_type", ""))
    line = ", ".join(filter(None, [line, given.get("city_line")]))
    split = _split_continental(line) or _split(line)
    found = {_TARGET_OF[column]: text for column, text in split.items()}
    if found["city"].count(" ") > 2 and f", {found['city']}" not in line:
        # With no commas, what was taken for the town is most of the address.
        found |= {"street": f"{found['street']} {found['city']}".strip(), "city": ""}
    entry.address = {target: given.get(target) or text for target, text in found.items()} | {"street": found["street"]}
    entry.address["country"] = entry["country"] or found["country"]


def _split_street(entry: "SheetRow") -> None:
    """Beside a town column, the cell is split only if it ends in that same town or postcode."""
    found = {_TARGET_OF[column]: text for column, text in _split(entry["street"]).items()}
    agrees = any(found[target] and found[target].lower() == entry[target].lower() for target in ("city", "postcode"))
    if entry["city"] and not agrees:
        entry.cells["street"] = re.sub(r",?\s*\n\s*", ", ", entry["street"])
        return
    if any(found[target] for target in _TOWN) or not any(target in entry.cells for target in _TOWN):
        second = ", ".join(dict.fromkeys(filter(None, [found["street_2"], entry["street_2"]])))
        entry.cells |= {target: entry[target] or found[target] for target in (*_TOWN, "country")}
        entry.cells |= {"street": found["street"], "street_2": second}


def settle_point(entry: "SheetRow") -> None:
    cells = entry.cells
    if "point" in cells and not (entry["latitude"] or entry["longitude"]):
        point = read_point(cells["point"])
        cells["latitude"], cells["longitude"] = point[1:] if point else ("", "")
        if cells["point"] and not point:
            entry.tell("warning", "point", "The value is not a latitude and longitude. It is kept as point_as_given.")
            entry.keep("point")
    latitude, longitude = read_degrees(entry["latitude"]), read_degrees(entry["longitude"])
    if latitude is not None and longitude is not None and _are_swapped(entry, latitude, longitude):
        entry.tell("warning", "latitude", "Latitude and longitude were the wrong way round, and were swapped.")
        cells["latitude"], cells["longitude"] = cells["longitude"], cells["latitude"]


def _are_swapped(entry: "SheetRow", latitude: float, longitude: float) -> bool:
    if not _FURTHEST_SOUTH <= longitude <= 90 or abs(latitude) > 180:
        return False
    if latitude < _FURTHEST_SOUTH:
        return True
    centre = postcode_centre(entry["postcode"]) or town_centre(entry["city"], entry["state"])
    if not centre:
        return latitude > 90
    if distance_km(centre, (longitude, latitude)) > _NEAR_KM:
        return False
    return latitude > 90 or distance_km(centre, (latitude, longitude)) > _NEAR_KM


def has_place(entry: "SheetRow") -> bool:
    targets = ("location", "latitude", "longitude", "directions", *FIELDS["address"])
    return bool(entry.address) or any(entry[target] for target in targets)


def place_key(entry: "SheetRow") -> str:
    """The same for all spellings of one address."""
    postcode = repair_postcode(entry["postcode"], entry["country"] or entry.country or "US")
    return _address_key(entry["street"], entry["street_2"], entry["city"], entry["state"], postcode)

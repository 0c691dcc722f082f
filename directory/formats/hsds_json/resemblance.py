"""Telling HSDS from another system's JSON that shares a few of its keys."""

from core.exchange.mapping import sample_columns
from core.exchange.report import Report
from core.reading.bundle import Bundle
from core.reading.errors import Refused
from directory.formats.hsds_json.files import Item, JsonFile, is_of_another_kind, json_members
from directory.formats.hsds_json.rows import Unnester
from directory.formats.hsds_json.vocabulary import plain_key
from directory.formats.record_lists.record_tables import preview_record_table
from directory.formats.sheet.columns import DAYS, TARGETS
from directory.formats.sheet.guessing import NAMES, guess

_FILES_LOOKED_AT = 5
_ITEMS_LOOKED_AT = 50
_ONLY_IN_HSDS = {"service_at_locations", "service_at_location", "location_type", "taxonomy_detail"}
# For each detail: the sheet's targets that give it, and the table and fields in which HSDS does.
_DETAILS = {
    "phones": (("phone",), "phone", ("number",)),
    "addresses": (("street",), "address", ("address_1",)),
    "hours": (("hours", "days", "opens", *DAYS), "schedule", ("opens_at", "description")),
    "map points": (("latitude", "point"), "location", ("latitude",)),
}


def is_plainly_hsds(bundle: Bundle) -> bool:
    try:
        members = json_members(bundle)[:_FILES_LOOKED_AT]
        files = [JsonFile(member) for member in members if not is_of_another_kind(member)]
        items = [item for file in files for item in file.start()]
    except Refused:
        return False
    return any(map(_has_hsds_structure, items))


def _has_hsds_structure(item: Item) -> bool:
    if not item.table or not isinstance(item.value, dict):
        return False
    keys = set(map(plain_key, item.value))
    is_link = item.table == "service_at_location" and (
        not keys.isdisjoint(("service", "service_id", "location_id")) or isinstance(item.value.get("location"), dict)
    )
    return is_link or not keys.isdisjoint(_ONLY_IN_HSDS)


def details_lost(bundle: Bundle) -> list[str]:
    """What the file gives as a plain list and not as HSDS; nothing if the HSDS reading gives more."""
    if is_plainly_hsds(bundle):
        return []
    as_list: set[str] = set()
    has_categories = False
    members = json_members(bundle)[:_FILES_LOOKED_AT]
    for member in members:
        try:
            samples = sample_columns(preview_record_table(member))
        except Refused:
            continue
        found = {target for header, target in guess(samples, TARGETS).items() if samples[header]}
        if not found.isdisjoint(NAMES):
            as_list |= {
                detail
                for detail, (targets, *_) in _DETAILS.items()
                if any(name.startswith(targets) and name != "hours_notes" for name in found)
            }
            has_categories |= "categories" in found
    as_hsds = {detail for member in members if as_list for detail in _details_as_hsds(JsonFile(member))}
    items = [item for member in members if as_list or has_categories for item in JsonFile(member).start()]
    if items and all(_is_bare_place(item) or (has_categories and _is_bare_organization(item)) for item in items):
        # As HSDS, these would have no service, and so no search would find them.
        return ["services"]
    if items and all(map(_has_no_name_or_owner, items)):
        return ["names"]
    lost = [detail for detail in _DETAILS if detail in as_list - as_hsds]
    return lost if len(lost) >= len(as_hsds - as_list) else []


def _is_bare_place(item: Item) -> bool:
    if item.table != "location" or not isinstance(item.value, dict):
        return False
    return {"id", "addresses", "services"}.isdisjoint(map(plain_key, item.value))


def _is_bare_organization(item: Item) -> bool:
    is_organization = item.table == "organization" and isinstance(item.value, dict)
    return is_organization and not any(isinstance(value, list | dict) for value in item.value.values())


def _has_no_name_or_owner(item: Item) -> bool:
    keys = set(map(plain_key, item.value)) if isinstance(item.value, dict) else {"name"}
    return keys.isdisjoint(("name", "addresses", "organization_id", "service_id", "location_id", "link_id"))


def _details_as_hsds(file: JsonFile) -> set[str]:
    unnester = Unnester(Report())
    # In an object of tables, the phones may come after all the services.
    tables = file.tables()
    found = {detail for detail, (_, table, _) in _DETAILS.items() if table in tables and len(tables) > 1}
    for item in file.start(_ITEMS_LOOKED_AT):
        for row in unnester.rows(file.name, item.number, item.table or "service", item.value):
            found |= {
                detail
                for detail, (_, table, fields) in _DETAILS.items()
                if row.table == table and any(map(row.values.get, fields))
            }
    return found

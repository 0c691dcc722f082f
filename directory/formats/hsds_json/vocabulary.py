"""What the keys of an object mean: those of HSDS 3, and those of HSDS 2 and Open Referral UK that APIs still emit."""

from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any, NamedTuple

from core.reading.headers import normalise_header
from core.schema import tables
from directory.publishing.exports import lists_of
from directory.publishing.nesting import OBJECTS

# Our key, on a service, for records that the file names and no service holds.
LINKED_RECORDS = "linked_records"


class Column(NamedTuple):
    column: str


class One(NamedTuple):
    """A nested object that the outer one links to."""

    table: str
    column: str
    is_standard: bool = True


class Many(NamedTuple):
    """A list of objects that link to the outer one."""

    table: str
    column: str
    is_standard: bool = True
    # What the list's name says of its items.
    implied: tuple[tuple[str, str], ...] = ()
    # Set where the list skips the joining record: the key under which that would hold each item.
    joined_as: str = ""


Meaning = Column | One | Many

_OLDER_FIELDS = {
    "organization": {"url": "website"},
    "service": {"date_assured": "assured_date", "organisation_id": "organization_id"},
    "location": {"organisation_id": "organization_id"},
    "address": {"address1": "address_1", "address2": "address_2", "postcode": "postal_code"},
    "schedule": {"weekday": "byday"},
    "holiday_closure": {"open_at": "opens_at"},
    "language": {"language": "name"},
    "accessibility": {"accessibility": "description"},
    "service_area": {"service_area": "name"},
    "taxonomy_term": {"term": "name", "vocabulary": "taxonomy_name"},
}
# Other names for a list, wherever the standard has one of that table.
_OLDER_LISTS = {
    "schedule": ("regular_schedules", "regular_schedule", "schedule"),
    "holiday_closure": ("holiday_schedules", "holiday_schedule"),
    "address": ("physical_addresses", "physical_address", "address"),
    "accessibility": ("accessibility_for_disabilities", "accessibilities"),
    "funding": ("fundings",),
    "service_at_location": ("service_at_location", "services_at_location", "services_at_locations"),
    "service_area": ("service_area",),
    "service_capacity": ("service_capacities",),
    "phone": ("phone",),
    "contact": ("contact",),
}
_POSTAL = Many("address", "location_id", False, (("address_type", "postal"),))
_CATEGORY = Many("attribute", "link_id", False)
_MORE: dict[str, dict[str, Meaning]] = {
    "organization": {
        "services": Many("service", "organization_id"),
        "parent_organization": One("organization", "parent_organization_id", False),
    },
    "service": {
        "organisation": One("organization", "organization_id", False),
        **dict.fromkeys(["locations", "location"], Many("service_at_location", "service_id", False, (), "location")),
        **dict.fromkeys(["service_taxonomys", "service_taxonomies", "service_attributes"], _CATEGORY),
        **dict.fromkeys(["taxonomys", "taxonomies", "taxonomy_terms"], _CATEGORY._replace(joined_as="taxonomy_term")),
    },
    "service_at_location": {"service": One("service", "service_id")},
    "location": {
        "organization": One("organization", "organization_id", False),
        "service_at_locations": Many("service_at_location", "location_id", False),
        "services": Many("service_at_location", "location_id", False, (), "service"),
        **dict.fromkeys(["postal_addresses", "postal_address"], _POSTAL),
    },
    "attribute": {"taxonomy": One("taxonomy_term", "taxonomy_term_id", False)},
    "taxonomy_term": {"parent": One("taxonomy_term", "parent_id", False)},
}

# Where a list holds plain texts in place of objects, the field that each one fills.
TEXT_FIELDS = {
    "phone": "number", "language": "name", "url": "url", "required_document": "document", "service_area": "name",
    "funding": "source", "accessibility": "description", "cost_option": "option", "schedule": "description",
    "attribute": "label", "contact": "name",
}  # fmt: skip


@cache
def meanings(table: str) -> Mapping[str, Meaning]:
    """By key. Of two keys for one column, the earlier here wins."""
    found: dict[str, Meaning] = {"id": Column("id")}
    found |= {name: Column(column) for name, column in tables()[table].columns.items() if name != "is_stand_in"}
    found |= {key: One(*nested) for key, nested in OBJECTS.get(table, {}).items()}
    for key, nested in lists_of(table).items():
        found[key] = Many(*nested)
        found |= dict.fromkeys(_OLDER_LISTS.get(nested.table, ()), Many(*nested, is_standard=False))
    found |= {name: Column(column) for name, column in _OLDER_FIELDS.get(table, {}).items()}
    return found | _MORE.get(table, {})


@lru_cache(maxsize=4096)
def plain_key(key: str) -> str:
    return normalise_header(key)


def meaning_of(table: str, key: str, value: Any) -> Meaning | None:
    known = meanings(table)
    meaning = known.get(key) or known.get(plain_key(key))
    if table == "taxonomy_term" and key == "taxonomy" and isinstance(value, dict):
        return known["taxonomy_detail"]
    if isinstance(meaning, One | Many) and not meaning.is_standard and not _holds_objects(value):
        return None
    return meaning


def _holds_objects(value: Any) -> bool:
    return isinstance(value, dict) or (isinstance(value, list) and all(isinstance(item, dict) for item in value))

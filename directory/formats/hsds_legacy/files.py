"""The files of HSDS 1.x and 2.x, of Ohana and of ORServices, and what their columns are called."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from core.schema import tables


@dataclass(frozen=True)
class File:
    # Ours.
    table: str
    # Its names, the standard's first. Each is also known with an s.
    names: tuple[str, ...]
    # From a header to our column. Our columns' own names need none.
    aliases: Mapping[str, str] = field(default_factory=dict)
    # What ORServices puts before its headers, where that is not the table's name.
    prefix: str = ""
    required: tuple[str, ...] = ()
    # For files that share one of our tables, so that their ids do not collide.
    key_prefix: str = ""

    @property
    def stems(self) -> list[str]:
        return [stem for name in self.names for stem in (name, f"{name}s", f"{name}es")]

    def columns(self) -> dict[str, str]:
        """From every header that it may have to our column, the most telling header first."""
        table = tables()[self.table]
        own = self.prefix or self.table
        plain = {**table.columns, **self.aliases}
        plain.pop("is_stand_in", None)
        record_ids = {f"{own}_recordid": "id"}
        for name, column in list(plain.items()):
            if name.endswith("_id") and (column in table.links or column == "link_id"):
                target = name.removesuffix("_id")
                record_ids.setdefault(f"{target}_recordid", column)
                plain.setdefault(f"{own}_{target}", column)
                plain.setdefault(f"{own}_{target}s", column)
        prefixed = {f"{own}_{name}": column for name, column in (record_ids | plain).items()}
        names: dict[str, str] = {}
        for group in (record_ids, {"id": "id"}, plain, prefixed, {f"{own}_id": "id"}):
            for name, column in group.items():
                names.setdefault(name, column)
        return names


_ADDRESS = {
    **dict.fromkeys(["street_1", "street", "address"], "address_1"),
    **dict.fromkeys(["zip", "zip_code", "postcode"], "postal_code"),
    "street_2": "address_2",
    "state": "state_province",
    "country_code": "country",
}
_HOURS_OF = {"services": "service_id", "locations": "location_id"}
_CATEGORY = {"taxonomy_id": "taxonomy_term_id"}
_OF_SERVICE = {"service_id": "link_id"}

# In the order of reading.
FILES = {
    "taxonomy_type": File("taxonomy", ("taxonomy_type",), prefix="taxonomy_type"),
    "taxonomy": File(
        "taxonomy_term",
        ("taxonomy_term", "taxonomy", "taxonomies"),
        {"term": "name", "vocabulary": "taxonomy_name", "x_description": "description", "taxonomy_id": "id"},
        prefix="taxonomy",
        required=("name",),
    ),
    "organization": File(
        "organization",
        ("organization", "organisation"),
        {"url": "website", "date_incorporated": "year_incorporated", "parent_id": "parent_organization_id"},
        required=("id", "name"),
    ),
    "program": File("program", ("program",), required=("name",)),
    "location": File("location", ("location",), {"website": "url"}, required=("id",)),
    "service": File(
        "service",
        ("service",),
        {
            "website": "url",
            "eligibility": "eligibility_description",
            "accepted_payments": "method_of_payment",
            "how_to_apply": "application_process",
            "wait": "wait_time",
        },
        required=("id", "name"),
    ),
    "service_at_location": File(
        "service_at_location",
        ("service_at_location", "services_at_location", "service_location"),
        required=("service_id", "location_id"),
    ),
    "contact": File("contact", ("contact",)),
    "phone": File("phone", ("phone",), {"number_type": "type", "country_prefix": "country_code"}, required=("number",)),
    "physical_address": File("address", ("physical_address", "address"), _ADDRESS),
    "postal_address": File("address", ("postal_address", "mail_address"), _ADDRESS, key_prefix="postal"),
    "regular_schedule": File("schedule", ("regular_schedule",), _HOURS_OF),
    "schedule": File("schedule", ("schedule",), _HOURS_OF, key_prefix="schedule"),
    "holiday_schedule": File("holiday_closure", ("holiday_schedule",), prefix="schedule"),
    "funding": File("funding", ("funding",)),
    "service_area": File("service_area", ("service_area",), {"service_area": "name"}),
    "required_document": File("required_document", ("required_document",)),
    "cost_option": File("cost_option", ("cost_option",)),
    "language": File("language", ("language",), {"language": "name"}),
    "accessibility_for_disabilities": File(
        "accessibility", ("accessibility_for_disabilities", "accessibility"), {"accessibility": "description"}
    ),
    "service_taxonomy": File(
        "attribute", ("service_taxonomy", "services_taxonomy", "service_taxonomies"), _OF_SERVICE | _CATEGORY
    ),
    "service_attribute": File("attribute", ("service_attribute",), _OF_SERVICE | _CATEGORY, key_prefix="attribute"),
    "other_attribute": File("attribute", ("other_attribute", "link_taxonomy"), _CATEGORY, key_prefix="other"),
    "eligibility": File(
        "attribute", ("eligibility", "eligibilities"), _OF_SERVICE | {"eligibility": "value"}, key_prefix="eligibility"
    ),
    "payment_accepted": File(
        "attribute", ("payment_accepted", "payments_accepted"), _OF_SERVICE | {"payment": "value"}, key_prefix="payment"
    ),
    "metadata": File("metadata", ("metadata",)),
    "meta_table_description": File("meta_table_description", ("meta_table_description",)),
}

# Cells that list a record's parts: by file, {header: (our table, its column)}.
_LANGUAGES = ("language", "name")
_FUNDERS = ("funding", "funder")
LIST_CELLS = {
    "organization": {"funding_sources": _FUNDERS},
    "location": {"languages": _LANGUAGES, "accessibility": ("accessibility", "description")},
    "service": {
        "languages": _LANGUAGES,
        "funding_sources": _FUNDERS,
        "required_documents": ("required_document", "document"),
        "service_areas": ("service_area", "name"),
    },
    "phone": {"language": _LANGUAGES},
}

# ORServices tells of a link at either end or at both: by file, {header: the table whose ids it lists}.
_PHONES = {"phones": "phone"}
_HOURS = {"schedule": "schedule"}
BACK_LINKS = {
    "organization": _PHONES | {"services": "service", "locations": "location", "contact": "contact"},
    "location": _PHONES | _HOURS | {"services": "service", "address": "address"},
    "service": _PHONES | _HOURS | {"locations": "location", "contacts": "contact", "taxonomy": "taxonomy_term"},
    "contact": _PHONES | {"phone_number": "phone"},
    "taxonomy": {"services": "service"},
}

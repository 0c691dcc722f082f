"""The tables, fields and keys of HSDS 3.1, and the checks of a value. Reading forgives what they find."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import NamedTuple

_PLACE_TYPES = ("physical", "postal", "virtual")
_CHOICES = {
    "status": ("active", "inactive", "defunct", "temporarily closed"),
    "location_type": _PLACE_TYPES,
    "address_type": _PLACE_TYPES,
    "wkst": ("MO", "TU", "WE", "TH", "FR", "SA", "SU"),
    "freq": ("WEEKLY", "MONTHLY"),
}
_FIELD = re.compile(r"(\w+)(?::(\w+)|>(\w+))?([!+]?)")


class Field(NamedTuple):
    name: str
    # text, uuid, uri, email, number, boolean, date, time or datetime.
    kind: str = "text"
    # The table that it is a foreign key to.
    target: str = ""
    required_in_json: bool = False
    required_in_table: bool = False
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Resource:
    name: str
    file_name: str
    fields: dict[str, Field]


def _resource(name: str, stem: str, notation: str) -> Resource:
    """Each field is `name`, `name:kind` or `name>table`, then `!` if required or `+` if only tables require it."""
    fields = {
        field: Field(field, kind or ("uuid" if target else "text"), target, need == "!", bool(need), _choices(field))
        for field, kind, target, need in _FIELD.findall(f"id:uuid! {notation}")
    }
    return Resource(name, f"{stem}.csv", fields)


def _choices(field: str) -> tuple[str, ...]:
    return _CHOICES.get(field, ())


_ORGANIZATION, _SERVICE, _LOCATION = "organization_id>organization", "service_id>service", "location_id>location"
_PLACE = "service_at_location_id>service_at_location"

STANDARD = {
    name: _resource(name, stem, notation)
    for name, stem, notation in (
        (
            "organization",
            "organizations",
            """name! alternate_name description! email:email website:uri tax_status tax_id year_incorporated:number
            legal_status logo uri:uri parent_organization_id:uuid""",
        ),
        ("program", "programs", f"{_ORGANIZATION}+ name! alternate_name description!"),
        (
            "service",
            "services",
            f"""{_ORGANIZATION}+ program_id>program name! alternate_name description url:uri email:email status!
            interpretation_services application_process fees_description wait_time fees accreditations
            eligibility_description minimum_age:number maximum_age:number assured_date:date assurer_email:email
            licenses alert last_modified:datetime""",
        ),
        ("attribute", "attributes", "link_id:uuid+ taxonomy_term_id>taxonomy_term+ link_type link_entity+ value label"),
        ("service_at_location", "service_at_location", f"{_SERVICE}+ {_LOCATION}+ description"),
        (
            "location",
            "locations",
            f"""location_type! url:uri {_ORGANIZATION} name alternate_name description transportation latitude:number
            longitude:number external_identifier external_identifier_type""",
        ),
        (
            "phone",
            "phones",
            f"""{_LOCATION} {_SERVICE} {_ORGANIZATION} contact_id>contact {_PLACE} number! extension:number type
            description""",
        ),
        ("contact", "contacts", f"{_ORGANIZATION} {_SERVICE} {_PLACE} {_LOCATION} name title department email:email"),
        (
            "address",
            "addresses",
            f"{_LOCATION} attention address_1! address_2 city! region state_province! postal_code! country! "
            "address_type!",
        ),
        (
            "schedule",
            "schedules",
            f"""{_SERVICE} {_LOCATION} {_PLACE} valid_from:date valid_to:date dtstart:date timezone:number until:date
            count:number wkst freq interval:number byday byweekno bymonthday byyearday description opens_at:time
            closes_at:time schedule_link:uri attending_type notes""",
        ),
        ("funding", "funding", f"{_ORGANIZATION} {_SERVICE} source"),
        ("service_area", "service_areas", f"{_SERVICE} {_PLACE} name description extent extent_type uri"),
        ("required_document", "required_documents", f"{_SERVICE} document uri:uri"),
        ("language", "languages", f"{_SERVICE} {_LOCATION} phone_id>phone name code note"),
        ("accessibility", "accessibility", f"{_LOCATION} description details url:uri"),
        (
            "taxonomy_term",
            "taxonomy_terms",
            "code name! description! parent_id:uuid taxonomy language taxonomy_id>taxonomy term_uri:uri",
        ),
        (
            "metadata",
            "metadata",
            """resource_id:uuid+ resource_type+ last_action_date:date! last_action_type! field_name! previous_value!
            replacement_value! updated_by!""",
        ),
        ("meta_table_description", "meta_table_descriptions", "name language character_set"),
        (
            "cost_option",
            "cost_options",
            f"{_SERVICE}+ valid_from:date valid_to:date option currency amount:number amount_description",
        ),
        (
            "organization_identifier",
            "organization_identifiers",
            f"{_ORGANIZATION}+ identifier_scheme identifier_type! identifier!",
        ),
        ("taxonomy", "taxonomies", "name! description! uri:uri version"),
        (
            "service_capacity",
            "service_capacity",
            f"{_SERVICE}+ unit_id>unit+ available:number! maximum:number description updated:datetime!",
        ),
        ("unit", "units", "name! scheme identifier uri:uri"),
        ("url", "url", f"label url:uri! {_ORGANIZATION} {_SERVICE}"),
    )
}

# With our one added table.
RESOURCES = STANDARD | {
    "holiday_closure": _resource(
        "holiday_closure",
        "holiday_closures",
        f"""{_SERVICE} {_LOCATION} {_PLACE} start_date:date! end_date:date every_year:boolean closed:boolean
        opens_at:time closes_at:time description""",
    )
}

# The names that each table's file or list may have.
SPELLINGS = {
    name: tuple(dict.fromkeys([resource.file_name.removesuffix(".csv"), name, f"{name}s"]))
    for name, resource in RESOURCES.items()
}
SPELLINGS["organization"] += ("organisations", "organisation")
SPELLINGS["service_at_location"] += ("services_at_location", "services_at_locations")
SPELLINGS["service_capacity"] += ("service_capacities", "capacities")

# The standard gives these no attributes.
UNCLASSIFIED = ("attribute", "taxonomy", "taxonomy_term", "metadata")


_DATE = r"\d{4}-\d\d-\d\d"
_OFFSET = r"(?:[Zz]|[+-]\d\d:\d\d)"
_SECONDS = r":\d\d(?:\.\d+)?"

# By kind: the pattern, a parser that knows which numbers are in range, and what the value should be.
_FORMS: dict[str, tuple[str, Callable[[str], object], str]] = {
    "uuid": (r"(?i)[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}", str, "a UUID"),
    "email": (r"[^@\s]+@[^@\s]+", str, "an e-mail address"),
    "uri": (
        r"[A-Za-z][A-Za-z0-9+.-]*+:(?:[\w.~:/?#\[\]@!$&'()*+,;=-]|%[0-9A-Fa-f]{2})*+",
        str,
        "a URI, such as https://example.org/",
    ),
    "number": (r"[+-]?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?", str, "a number"),
    "boolean": (r"true|True|TRUE|1|false|False|FALSE|0", str, "true or false"),
    "date": (_DATE, date.fromisoformat, "a date written YYYY-MM-DD"),
    "time": (rf"\d\d:\d\d(?:{_SECONDS})?{_OFFSET}?", time.fromisoformat, "a time written HH:MM:SS"),
    "datetime": (
        rf"{_DATE}[Tt]\d\d:\d\d{_SECONDS}{_OFFSET}",
        datetime.fromisoformat,
        "a date and time with its offset, such as 2025-01-31T09:00:00Z",
    ),
}
_PATTERNS = {kind: re.compile(form[0], re.ASCII) for kind, form in _FORMS.items()}


def fault_in(text: str, field: Field) -> str:
    """A sentence that says what is wrong, or ""."""
    if field.choices:
        return "" if text in field.choices else f"The value is not one of {', '.join(field.choices)}."
    if field.kind == "text" or is_of_kind(text, field.kind):
        return ""
    return f"The value is not {_FORMS[field.kind][2]}."


def is_of_kind(text: str, kind: str) -> bool:
    if not _PATTERNS[kind].fullmatch(text):
        return False
    try:
        _FORMS[kind][1](text.upper())
    except ValueError:
        return False
    return True

"""DCAT-US 1.1, also called the Project Open Data Metadata Schema."""

from functools import cache

from catalog.formats.standards import checks
from catalog.formats.standards.checks import (
    ADDRESS,
    MEDIA,
    TEXT,
    Group,
    group,
    many,
    one_of,
    optional,
    redactable,
    text,
)
from catalog.formats.standards.iso8601 import is_moment, is_span, runs_from, runs_until
from catalog.values.dates import is_duration, without_repeats
from catalog.values.guidance import GUIDES

SCHEMA = "https://project-open-data.cio.gov/v1.1/schema"
REQUIRED = ("title", "description", "publisher", "contactPoint", "identifier", "accessLevel")
REQUIRED_OF_AGENCIES = ("keyword", "modified", "bureauCode", "programCode")

CATALOG = group(
    "an object with conformsTo and dataset",
    {
        "@context": ADDRESS,
        "@id": ADDRESS,
        "@type": one_of("dcat:Catalog"),
        "conformsTo": one_of(SCHEMA),
        "describedBy": ADDRESS,
        "dataset": many(group("a dataset", {})),
    },
    ["conformsTo", "dataset"],
    needs={"@type": "@context"},
)

_ORGANIZATION = group(
    'an object such as {"name": "Parks Department"}', {"@type": one_of("org:Organization"), "name": TEXT}, ["name"]
)
_ORGANIZATION.keys["subOrganizationOf"] = _ORGANIZATION
_DOCUMENTS = optional(conformsTo=ADDRESS, describedBy=ADDRESS, describedByType=MEDIA)

DISTRIBUTION = group(
    "an object that describes a distribution",
    {"@type": one_of("dcat:Distribution")}
    | redactable(
        {"downloadURL": ADDRESS}
        | optional(mediaType=MEDIA, format=TEXT, accessURL=ADDRESS, description=TEXT, title=TEXT)
        | _DOCUMENTS
    ),
    needs={"downloadURL": "mediaType"},
)


@cache
def dataset_rules(is_federal: bool) -> Group:
    contact = group(
        'an object such as {"fn": "Open Data Team", "hasEmail": "mailto:data@example.org"}',
        {"@type": one_of("vcard:Contact")} | redactable({"fn": TEXT, "hasEmail": checks.MAILTO}),
        ["fn", "hasEmail"] if is_federal else ["fn"],
    )
    keys = {
        "@type": one_of("dcat:Dataset"),
        "title": TEXT,
        "description": TEXT,
        "keyword": checks.KEYWORDS,
        "modified": text(
            str(GUIDES["modified"]),
            lambda value: is_moment(value) or is_duration(without_repeats(value)) or runs_from(value),
        ),
        "publisher": _ORGANIZATION,
        "contactPoint": contact,
        "identifier": TEXT,
        "accessLevel": checks.ACCESS_LEVEL,
        "isPartOf": TEXT,
        **checks.FEDERAL_CODES,
        **checks.EXPANDED,
        **_DOCUMENTS,
        **optional(
            rights=checks.RIGHTS,
            license=ADDRESS,
            temporal=text(
                f"{GUIDES['temporal']}, with both ends written alike",
                lambda value: is_span(value) or runs_from(value) or runs_until(value),
            ),
            issued=text(str(GUIDES["issued"]), is_moment),
            distribution=many(DISTRIBUTION),
            accrualPeriodicity=text(
                "“irregular” or a repeating ISO 8601 duration, such as R/P1M",
                lambda value: value == "irregular" or (value.startswith("R/") and is_duration(value[2:])),
            ),
            primaryITInvestmentUII=checks.INVESTMENT,
        ),
    }
    return group(
        "an object that describes a dataset",
        redactable(keys, but=("@type", "accessLevel", "publisher", "contactPoint")),
        REQUIRED + (REQUIRED_OF_AGENCIES if is_federal else ()),
    )

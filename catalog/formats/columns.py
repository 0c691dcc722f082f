"""What the columns of an inventory sheet can hold. Each target is named by its data.json key."""

from core.exchange.mapping import Target
from core.reading.values import parse_email


def _target(key: str, label: str, synonyms: str = "", **options: object) -> Target:
    return Target(key, label, [word.strip() for word in synonyms.split(",") if word], **options)  # type: ignore[arg-type]


def _is_name(value: str) -> bool:
    return "@" not in value


# These describe the first distribution, and give their keys in it.
DISTRIBUTION_COLUMNS = {
    "downloadURL": "downloadURL",
    "accessURL": "accessURL",
    "mediaType": "mediaType",
    "format": "format",
    "distributionTitle": "title",
    "distributionDescription": "description",
    "distributionDescribedBy": "describedBy",
    "distributionDescribedByType": "describedByType",
    "distributionConformsTo": "conformsTo",
}

TARGETS = [
    _target("identifier", "Unique identifier", "id, dataset id, dataset identifier, unique id, uid, slug"),
    _target("title", "Title", "dataset title, dataset name, data set name, dataset, name, data asset, asset name"),
    _target("description", "Description", "dataset description, brief description, abstract, summary, notes"),
    _target("keyword", "Keywords", "tags, tag, tag string, key words"),
    _target("theme", "Category", "themes, categories, topic, topics, subject, groups"),
    _target(
        "modified",
        "Last update",
        "last updated, last modified, date modified, date updated, updated, metadata modified",
    ),
    _target("issued", "Release date", "date issued, date published, first published, publication date"),
    _target(
        "accrualPeriodicity", "Frequency", "update frequency, publishing frequency, accrualPeriodocity, periodicity"
    ),
    _target("publisher", "Publisher", "publisher name, department, agency, organization, organisation, owner org"),
    _target("subOrganizationOf", "Publisher is part of", "publisher subOrganizationOf, parent organization"),
    _target(
        "fn",
        "Contact name",
        "contactPoint, contactPoint fn, person, contact, point of contact, data steward, maintainer, data owner",
        test=_is_name,
    ),
    _target(
        "hasEmail",
        "Contact e-mail",
        "mbox, contactPoint hasEmail, email, email address, maintainer email, author email, contact",
        test=lambda value: parse_email(value) if "@" in value else value.startswith(("[[", "http")),
    ),
    _target(
        "accessLevel", "Public access level", "access, data classification, classification, sensitivity, visibility"
    ),
    _target("isPublic", "Is public (yes or no)", "public"),
    _target("isPrivate", "Is private (yes or no)", "private, confidential, non-public, sensitive"),
    _target("accessRights", "Access rights"),
    _target("rights", "Access level comment", "access comment"),
    _target("license", "Licence", "license url, licence url, license id, license title"),
    _target("spatial", "Place covered", "spatial coverage, geographic coverage, geography"),
    _target("temporal", "Period covered", "temporal coverage, time period, date range"),
    _target("language", "Languages"),
    _target("landingPage", "Homepage URL", "homepage, home page, web page, website"),
    _target("references", "Related documents"),
    _target("describedBy", "Data dictionary", "data dictionary url, documentation url"),
    _target("describedByType", "Data dictionary type"),
    _target("conformsTo", "Data standard"),
    _target("isPartOf", "Part of", "collection, parent identifier"),
    _target("bureauCode", "Bureau codes"),
    _target("programCode", "Program codes"),
    _target("dataQuality", "Meets quality guidelines"),
    _target("primaryITInvestmentUII", "IT investment identifier"),
    _target("systemOfRecords", "System of records notice"),
    _target("downloadURL", "Download address", "download link, download, file url, resource url", repeats=True),
    _target("accessURL", "Access address", "url, link, dataset url, dataset link", repeats=True),
    _target("mediaType", "Media (MIME) type", "mime type", repeats=True),
    _target("format", "File format", "formats, data format, resource format", repeats=True),
    _target("distributionTitle", "Title of the download", "resource name", repeats=True),
    _target("distributionDescription", "Description of the download", "resource description"),
    _target("distributionDescribedBy", "Data dictionary of the download"),
    _target("distributionDescribedByType", "Dictionary type of the download"),
    _target("distributionConformsTo", "Data standard of the download"),
    _target("webService", "Endpoint", "api, api url, api endpoint"),
    _target("distribution", "More distributions (JSON)", "distributions"),
    _target("waypost:publication", "Draft or published"),
    _target("waypost:internalNotes", "Internal notes", "staff notes"),
]

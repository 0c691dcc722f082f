"""DCAT-US 3.0. Its classes contain each other, so they are named first and described afterwards."""

import re
from typing import Any
from urllib.parse import quote

from catalog.formats.standards.checks import ADDRESS, ANY_TEXT, MAILTO, TEXT, Group, Rule, group, many, optional, text
from catalog.formats.standards.iso8601 import is_moment
from catalog.values.codes import is_uri
from catalog.values.frequencies import FREQUENCIES

STANDARD_ADDRESS = "https://resources.data.gov/dcat-us/3.0.0"

_FULL_DATE = re.compile(r"\d{4}-\d\d-\d\d(T([01]\d|2[0-3]):\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d))?", re.A | re.I)
_FREQUENCY_WORDS = {each.word for each in FREQUENCIES.values() if each.word} | {
    "continuous", "biweekly", "semiannual", "annual",
}  # fmt: skip

IRI = text(ADDRESS.wanted, lambda value: is_uri(re.sub(r"[\xa0-\ud7ff]+", lambda found: quote(found[0]), value)))
DATE = text(
    "a year, month, day, or a time with seconds and a zone, such as 2013-05 or 2013-05-09T14:30:00Z",
    lambda value: (
        re.fullmatch(r"\d{4}(-\d\d)?", value, re.A) or (_FULL_DATE.fullmatch(value) and is_moment(value.upper()))
    ),
)
_FREQUENCY = text(
    "a frequency, such as “monthly” or R/P1M", lambda value: value in _FREQUENCY_WORDS or re.fullmatch("R/P.+", value)
)
_LANGUAGES = many(text("a two-letter language code, such as “en”", lambda value: len(value) <= 2), may_be_single=True)
_TEXTS = many(ANY_TEXT)


def _class(name: str, *required: str, **options: Any) -> Group:
    having = f" with {' and '.join(required)}" if required else ""
    return group(f"an object of the class {name}{having}", {"@id": IRI, "@type": ANY_TEXT}, required, **options)


def _describe(described: Group, texts: str = "", dates: str = "", **keys: Rule) -> None:
    """A key may be null unless the class requires it."""
    keys |= dict.fromkeys(texts.split(), ANY_TEXT) | dict.fromkeys(dates.split(), DATE)
    described.keys.update(optional(**keys) | {key: keys[key] for key in described.required})


def _geometry(kind: str = "") -> Group:
    shape = {
        "type": text(kind or "a GeoJSON type", lambda value: not kind or value == kind),
        "coordinates": many(Rule("")),
    }
    return group("well-known text or a GeoJSON geometry", shape, shape, may_be_text=True)


CATALOG = _class("Catalog", "dataset")
DATASET = _class("Dataset", "title", "description", "contactPoint", "identifier")
SERIES = _class("DatasetSeries", "title", "description")
DISTRIBUTION = _class("Distribution")
_SERVICE = _class("DataService", "title", "contactPoint", "endpointURL", "publisher")
_RECORD = _class("CatalogRecord", "modified", "primaryTopic")
_CONTACT = _class("Kind", "fn", "hasEmail")
_POSTAL = _class("Address")
_ORGANIZATION = _class("Organization", "name")
_AGENT = _class("Agent", "name")
_CONCEPT = _class("Concept", "prefLabel", may_be_text=True)
_SCHEME = _class("ConceptScheme", "title")
_IDENTIFIER = _class("Identifier", may_be_text=True)
_LOCATION = _class("Location")
_PERIOD = _class("PeriodOfTime with startDate or endDate", test=lambda value: value.keys() & {"startDate", "endDate"})
_STANDARD = _class("Standard")
_DOCUMENT = _class("Document", "title")
_ACTIVITY = _class("Activity", "label")
_ATTRIBUTION = _class("Attribution", "hadRole", "agent")
_RELATIONSHIP = _class("Relationship", "hadRole", "relation")
_MEASUREMENT = _class("QualityMeasurement", "isMeasurementOf", "value")
_METRIC = _class("Metric", "expectedDataType", "inDimension")
_CHECKSUM = _class("Checksum", "algorithm", "checksumValue")
_RESTRICTION = _class("AccessRestriction or UseRestriction", "restrictionStatus")
_CONTROL = _class("CUIRestriction", "cuiBannerMarking", "designationIndicator")

_CONCEPTS, _DATASETS, _AGENTS = many(_CONCEPT), many(DATASET), many(_AGENT)
_IDENTIFIED: dict[str, Any] = {"identifier": _IDENTIFIER, "otherIdentifier": many(_IDENTIFIER)}
_COVERING: dict[str, Any] = {"spatial": many(_LOCATION), "temporal": many(_PERIOD)}
_GOVERNED: dict[str, Any] = _IDENTIFIED | {"language": _LANGUAGES, "rights": _TEXTS, "accessRights": ANY_TEXT}
_RESOURCE: dict[str, Any] = _GOVERNED | _COVERING | {
    "keyword": many(TEXT), "theme": _CONCEPTS, "category": _CONCEPTS, "rightsHolder": many(_ORGANIZATION),
    "qualifiedAttribution": many(_ATTRIBUTION),
}  # fmt: skip
_MEASURED: dict[str, Any] = {
    "conformsTo": many(_STANDARD), "hasQualityMeasurement": many(_MEASUREMENT),
    "spatialResolutionInMeters": ANY_TEXT, "temporalResolution": ANY_TEXT,
}  # fmt: skip
_DOCUMENTED: dict[str, Any] = {"describedBy": DISTRIBUTION, "page": many(_DOCUMENT), "image": IRI, "status": _CONCEPT}

# fmt: off
_describe(
    CATALOG, "title description license", "issued modified", **_RESOURCE, dataset=_DATASETS, catalog=many(CATALOG),
    hasPart=many(CATALOG), contactPoint=many(_CONTACT), record=many(_RECORD), service=many(_SERVICE),
    themeTaxonomy=many(_SCHEME), conformsTo=_STANDARD, creator=_AGENTS, publisher=_AGENT, subject=_CONCEPTS,
    homepage=_DOCUMENT,
)
_describe(
    DATASET, "title description version versionNotes liabilityStatement purpose scopeNote", "created issued modified",
    **_RESOURCE | {"spatial": many(_LOCATION, may_be_single=True)}, **_MEASURED, **_DOCUMENTED,
    contactPoint=many(_CONTACT, may_be_single=True), publisher=_ORGANIZATION, landingPage=_DOCUMENT,
    accrualPeriodicity=_FREQUENCY, distribution=many(DISTRIBUTION), sample=many(DISTRIBUTION),
    metadataDistribution=many(DISTRIBUTION), inSeries=many(SERIES), supportedSchema=DATASET, first=DATASET,
    hasCurrentVersion=DATASET, previousVersion=DATASET, hasVersion=_DATASETS, hasPart=_DATASETS, replaces=_DATASETS,
    source=_DATASETS, qualifiedRelation=many(_RELATIONSHIP), creator=_AGENT, contributor=_AGENTS,
    wasAttributedTo=_AGENTS, isReferencedBy=many(IRI), relation=many(IRI), provenance=_TEXTS, subject=_CONCEPTS,
    wasGeneratedBy=many(_ACTIVITY), wasUsedBy=many(_ACTIVITY),
)
DATASET.keys.update(optional(identifier=_IDENTIFIER))
_describe(
    DISTRIBUTION, "title description format mediaType byteSize compressFormat packageFormat license", "issued modified",
    **_GOVERNED, **_MEASURED, **_DOCUMENTED, accessURL=IRI, downloadURL=IRI, accessService=many(_SERVICE),
    representationTechnique=_CONCEPT, availability=_CONCEPT, characterEncoding=_TEXTS, checksum=_CHECKSUM,
    accessRestriction=many(_RESTRICTION), useRestriction=many(_RESTRICTION), cuiRestriction=_CONTROL,
)
_describe(
    SERIES, "title description", "issued modified", **_COVERING, contactPoint=many(_CONTACT), first=DATASET,
    last=DATASET, seriesMember=_DATASETS, accrualPeriodicity=_FREQUENCY, publisher=_AGENT,
)
_describe(
    _SERVICE, "title description license", "created modified", **_RESOURCE, **_MEASURED, contactPoint=many(_CONTACT),
    endpointURL=many(IRI), endpointDescription=_TEXTS, servesDataset=_DATASETS, creator=_AGENTS, publisher=_AGENT,
    wasUsedBy=many(_ACTIVITY),
)
_describe(
    _RECORD, "title source primaryTopic", "modified", status=_CONCEPT, conformsTo=_STANDARD, description=_TEXTS,
    issued=many(DATE), language=_LANGUAGES,
)
_describe(
    _DOCUMENT, "title description mediaType abstract bibliographicCitation", "issued", **_IDENTIFIED, accessURL=IRI,
    downloadURL=IRI, creator=many(_CONTACT), conformsTo=many(_STANDARD), corporateCreator=many(_ORGANIZATION),
    publisher=many(_ORGANIZATION), category=_CONCEPTS,
)
_describe(
    _LOCATION, "prefLabel altLabel", **_IDENTIFIED, bbox=_geometry("Polygon"), centroid=_geometry("Point"),
    geometry=_geometry(), inScheme=_SCHEME,
)
# fmt: on
_describe(_CONTACT, "fn family-name given-name organization-name tel title", hasEmail=MAILTO, address=many(_POSTAL))
_describe(_POSTAL, "street-address locality region postal-code country-name")
_describe(_ORGANIZATION, "name prefLabel altLabel", notation=_TEXTS, subOrganizationOf=many(_ORGANIZATION))
_describe(_AGENT, "name", category=_CONCEPTS)
_describe(_CONCEPT, "prefLabel altLabel definition", notation=_TEXTS)
_CONCEPT.keys["inScheme"] = _SCHEME
_describe(_SCHEME, "title description version", "created issued modified")
_describe(_IDENTIFIER, "notation schemaAgency version", "issued", creator=_ORGANIZATION)
_describe(_PERIOD, dates="startDate endDate")
_describe(
    _STANDARD, "title description", "created issued modified", **_IDENTIFIED, category=_CONCEPTS, inScheme=_SCHEME
)
_describe(_ACTIVITY, "label", category=_CONCEPTS)
_describe(_ATTRIBUTION, "hadRole", agent=_AGENT)
_describe(_RELATIONSHIP, "hadRole relation")
_describe(_MEASUREMENT, "value unitMeasure", isMeasurementOf=_METRIC)
_describe(_METRIC, "expectedDataType inDimension definition")
_describe(_CHECKSUM, "algorithm checksumValue")
_describe(_RESTRICTION, "restrictionNote", restrictionStatus=_CONCEPT, specificRestriction=_CONCEPT)
_describe(_CONTROL, "cuiBannerMarking designationIndicator", requiredIndicatorPerAuthority=_TEXTS)


def dataset_rules(is_federal: bool) -> Group:
    """3.0 has one schema for everyone."""
    return DATASET

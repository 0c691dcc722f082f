"""From the published documents to the eight files, and to any extra ones that came in."""

import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterable
from contextlib import ExitStack
from tempfile import TemporaryFile
from typing import Any

from django.utils import timezone

from core.exchange.formats import Writing
from core.reading.headers import normalise_header
from core.reading.member import normalise_stem
from directory.formats.hsds_legacy.sheets import SUFFIX
from directory.formats.openreferral_2014.outputs import Output, as_list, hours_text, one_line, summary_of
from directory.formats.openreferral_2014.parts import Parts, extension_fields, plain_values
from directory.formats.openreferral_2014.standard import FILES, UUID_COLUMN
from directory.publishing.documents import Document
from directory.publishing.exports import to_write
from directory.publishing.filters import NO_AGE_LIMIT

_LARGEST_NUMBER = 2**31 - 1
# Services come first, since they tell whose a location is when it does not say.
_KINDS = ("service", "location", "organization", "meta_table_description")


def write_2014(writing: Writing) -> None:
    with ExitStack() as stack:
        writer = Writer(writing, stack)
        for kind, document in to_write(writing, *_KINDS, share=0.9):
            writer.add(kind, document)
        writer.parts.finish()
        with zipfile.ZipFile(writing.stream, "w") as archive:
            for output in writer.outputs.values():
                output.write(archive)


class Numbers:
    """Whole numbers for ids. They come from the id, so that a record keeps its number between downloads."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}
        self._taken: set[int] = set()

    def __call__(self, record_id: str | None) -> int | None:
        if record_id and record_id not in self._numbers:
            number = zlib.crc32(record_id.encode()) % _LARGEST_NUMBER + 1
            while number in self._taken:
                number = number % _LARGEST_NUMBER + 1
            self._numbers[record_id] = number
            self._taken.add(number)
        return self._numbers.get(record_id or "")


class Writer:
    def __init__(self, writing: Writing, stack: ExitStack) -> None:
        self.report, self._stack = writing.report, stack
        self.outputs: dict[str, Output] = {}
        for name, file in FILES.items():
            self._open(name, file.name, list(file.columns), file.required)
        self._number = Numbers()
        self.parts = Parts(self.outputs, self._number, self.report)
        self._providers: dict[str, set[str]] = defaultdict(set)
        # What services say of their locations and organizations, by that record's id and its column.
        self._of_services: dict[tuple[str, str], list[str]] = defaultdict(list)

    def add(self, kind: str, document: Document) -> None:
        ids: dict[str, Any] = {}
        match kind:
            case "service":
                ids = self._service(document)
            case "location":
                ids = self._location(document)
            case "organization":
                ids = self._organization(document)
        if ids:
            self.parts.add(kind, document, ids["organization_id"])
        for name, rows in extension_fields(kind, document).items():
            if _is_extra_file(name, rows):
                self._extra_file(name, rows, ids)

    def _organization(self, document: Document) -> dict[str, Any]:
        ids = {"organization_id": self._number(document["id"])}
        cells = {UUID_COLUMN: document["id"], "fein": employer_number(document)}
        for column, field in (("licenses", "licenses"), ("accreditation", "accreditations")):
            cells[column] = joined(document.get(field), self._of_services.pop((document["id"], field), ()), ", ")
        self._add("organization", document, ids | cells)
        return ids

    def _location(self, document: Document) -> dict[str, Any]:
        owner = document.get("organization_id")
        if not owner and len(providers := self._providers.pop(document["id"], set())) == 1:
            owner = providers.pop()
            self.report.note(
                "The location names no organization, so the one that offers all its services was written.",
                file=FILES["location"].name, field="organization_id", value=document.get("name"),
            )  # fmt: skip
        ids = {"location_id": self._number(document["id"]), "organization_id": self._number(owner)}
        own_hours = [each for each in document["schedules"] if not {"service_id", "service_at_location_id"} & set(each)]
        # The draft requires both texts, and both are of the "services provided at the location".
        offered = ", ".join(sorted(set(self._of_services.pop((document["id"], "name"), ()))))
        description = one_line(document.get("description")) or one_line(document.get("short_desc")) or one_line(offered)
        features = (filter(None, map(each.get, ("description", "details"))) for each in document["accessibility"])
        cells = {
            UUID_COLUMN: document["id"],
            "description": description,
            "short_desc": one_line(document.get("short_desc")) or summary_of(description),
            "accessibility": as_list(map(": ".join, features)),
            "coordinates": "[{longitude}, {latitude}]".format_map(document) if _is_on_map(document) else "",
            "location_hours": hours_text(own_hours),
            "location_languages": _languages(document),
        }
        self._add("location", document, ids | cells)
        return ids

    def _service(self, document: Document) -> dict[str, Any]:
        ids = {"service_id": document["id"], "organization_id": self._number(document["organization_id"])}
        offers = document["service_at_locations"]
        for field in {"licenses", "accreditations"} & document.keys():
            self._of_services[document["organization_id"], field].append(document[field])
        shared = service_cells(document)
        for offer in offers or [{}]:
            place = offer.get("location_id")
            if place:
                self._providers[place].add(document["organization_id"])
                self._of_services[place, "name"].append(document["name"])
            self.parts.note_offer(document, place)
            hours = [
                each
                for each in document["schedules"] + offer.get("schedules", [])
                if each.get("location_id", place) == place
                and each.get("service_at_location_id", offer.get("id")) == offer.get("id")
            ]
            areas = document["service_areas"] + offer.get("service_areas", [])
            cells = {
                "location_id": self._number(place),
                "service_areas": as_list(each.get("name") or each.get("description") for each in areas),
                "service_hours": hours_text(hours),
                "service_languages": _languages(document),
            }
            self._add("service", document, ids | shared | cells)
        return ids | {"location_id": self._number(offers[0].get("location_id")) if len(offers) == 1 else None}

    def _add(self, name: str, document: Document, cells: dict[str, Any]) -> None:
        values = {key: value for key, value in document.items() if not _is_extra_file(key, value)}
        self.outputs[name].add(plain_values(name, values) | cells, document.get("name") or document["id"])

    def _extra_file(self, name: str, rows: list[dict[str, Any]], ids: dict[str, Any]) -> None:
        stem = re.sub(r"[^\w ()-]+", "_", name.removesuffix(SUFFIX))
        if normalise_stem(stem + SUFFIX) in {key + end for key in FILES for end in ("", "s", "es")}:
            stem += "_extra"
        file = stem + SUFFIX
        if file not in self.outputs:
            self._open(file, file, sorted(rows[0], key=lambda header: (not header.endswith("_id"), header)), ())
        for row in rows:
            # The ids that the row came with are not the ones in this package.
            self.outputs[file].add({header: ids.get(normalise_header(header), cell) for header, cell in row.items()})

    def _open(self, key: str, name: str, columns: list[str], required: tuple[str, ...]) -> None:
        spool = self._stack.enter_context(TemporaryFile())  # noqa: SIM115 - the stack closes it
        self.outputs[key] = Output(name, columns, required, spool, self.report)


def _is_extra_file(name: str, value: Any) -> bool:
    return name.endswith(SUFFIX) and isinstance(value, list) and bool(value) and all(type(row) is dict for row in value)


def _is_on_map(location: Document) -> bool:
    return "latitude" in location and "longitude" in location


def _languages(document: Document) -> str:
    return as_list(each.get("name") or each.get("code") for each in document["languages"])


def joined(own: str | None, more: Iterable[str | None], separator: str) -> str:
    """A field's own text, and then whatever it does not say already."""
    texts = [one_line(own)]
    for text in map(one_line, more):
        if f" {_bare(text)} " not in f" {_bare(' '.join(texts))} ":
            texts.append(text)
    return separator.join(filter(None, texts))


def _bare(text: str) -> str:
    return " ".join(re.findall(r"\w+", text.casefold()))


def service_cells(service: Document) -> dict[str, str]:
    categories, groups, conditions = [], [], []
    for attribute in service["attributes"]:
        name = attribute.get("taxonomy_term", {}).get("name")
        if attribute.get("link_type", "").lower() != "eligibility":
            categories.append(None if attribute.get("value") else name)
        elif attribute.get("value"):
            conditions.append(": ".join(filter(None, [attribute.get("label") or name, attribute["value"]])))
        else:
            groups.append(name)
    documents = joined("", (each.get("document") for each in service["required_documents"]), ", ")
    today = timezone.localdate().isoformat()
    prices = (_price(each) for each in service["cost_options"] if each.get("valid_to", today) >= today)
    return {
        "audience": joined(service.get("audience"), groups, ", "),
        "eligibility": joined(service.get("eligibility_description"), [_ages(service), *conditions], "; "),
        "fees": joined(service.get("fees_description") or service.get("fees"), prices, "; "),
        "keywords": joined(service.get("keywords"), categories, ", "),
        "how_to_apply": joined(service.get("application_process"), [documents and f"Bring: {documents}"], "; "),
    }


def employer_number(organization: Document) -> str:
    """HSDS 3 moved it from `tax_id` to the organization's identifiers."""
    for each in [] if organization.get("tax_id") else organization["organization_identifiers"]:
        kind = f"{each.get('identifier_scheme', '')} {each.get('identifier_type', '')}"
        if re.search(r"(?i)\bf?ein\b|employer identification", kind):
            return str(each["identifier"])
    return str(organization.get("tax_id", ""))


def _ages(service: Document) -> str:
    youngest, oldest = service.get("minimum_age"), service.get("maximum_age")
    if oldest and oldest < NO_AGE_LIMIT:
        return f"Ages {youngest:g} to {oldest:g}" if youngest else f"Ages up to {oldest:g}"
    return f"Ages {youngest:g} and older" if youngest else ""


def _price(price: Document) -> str:
    amount = price.get("amount")
    figure = "" if amount is None else f"{amount:.2f} {price.get('currency', '')}" if amount else "Free"
    since = price.get("valid_from") and f"from {price['valid_from']}"
    words = " ".join(filter(None, [figure, price.get("amount_description"), since]))
    return ": ".join(filter(None, [price.get("option"), words]))

"""A service at one place as the cells of a row, by target."""

from collections.abc import Iterator
from decimal import Decimal
from functools import cache

from core.reading.cells import cell_text
from core.reading.values import clean_text
from core.schema import tables
from directory.formats.sheet.columns import EXTENSION_PREFIXES, FIELDS, LABELS, LISTED
from directory.formats.sheet.hours_in_words import hours_cells
from directory.formats.sheet.phones import phone_in_words
from directory.formats.sheet.values import join_list
from directory.publishing.documents import Document
from directory.publishing.nesting import LISTS, LOOSE_LISTS, OBJECTS
from directory.publishing.visits import Visit, main_address, visits

Cells = dict[str, str]

_OWN_HEADERS = {header.casefold() for pair in LABELS.items() for header in pair}


def rows_of(service: Document) -> Iterator[tuple[Cells, Cells]]:
    """For each place, or once if there is none: the cells by target, and the extension cells by header."""
    records = {"service": service, "organization": service["organization"]}
    shared = record_cells("service", service) | record_cells("organization", service["organization"])
    for visit in visits_by_place(service).values():
        cells = shared | visit_cells(visit)
        if visit.location:
            cells |= record_cells("location", visit.location)
            records["location"] = visit.location
        yield (
            cells,
            {
                extension_header(table, name): text
                for table, document in records.items()
                for name, text in extension_cells(table, document).items()
            },
        )


def record_cells(table: str, document: Document) -> Cells:
    cells = _field_cells(table, {"publication": "published"} | document)
    cells["id" if table == "service" else f"{table}_id"] = document["id"]
    for target, (key, field) in LISTED.get(table, {}).items():
        cells[target] = join_list([clean_text(part.get(field)) for part in document[key]])
    if table == "service":
        cells["categories"] = join_list([category_of(attribute) for attribute in document["attributes"]])
        cells["cost"] = cells["cost"] or clean_text(document.get("fees")) or _prices(document["cost_options"])
    elif table == "location":
        cells |= _field_cells("address", main_address(document))
        cells["confidential"] = "yes" if document.get("confidential") else ""
    return cells


def visits_by_place(service: Document) -> dict[str, Visit]:
    """By the location's id, or "" for a service with no place."""
    return {visit.location.get("id", ""): visit for visit in visits(service)}


def visit_cells(visit: Visit) -> Cells:
    phones = dict.fromkeys(map(phone_in_words, visit.phones))
    return {"phone": "; ".join(filter(None, phones)), **hours_cells(visit)}


def category_of(attribute: Document) -> str:
    """Empty for a label that does not say what the service is, such as one about eligibility."""
    if attribute.get("value") or attribute.get("link_type", "").lower() == "eligibility":
        return ""
    return clean_text(attribute.get("taxonomy_term", {}).get("name"))


def extension_cells(table: str, document: Document) -> Cells:
    return {name: text for name in document.keys() - _standard_keys(table) if (text := clean_text(document[name]))}


def extension_header(table: str, name: str) -> str:
    misleads = name.casefold() in _OWN_HEADERS or name.startswith(tuple(EXTENSION_PREFIXES.values()))
    return EXTENSION_PREFIXES[table] + name if misleads or table != "service" else name


def _field_cells(table: str, document: Document) -> Cells:
    return {target: _text(document.get(field)) for target, field in FIELDS[table].items()}


def _text(value: object) -> str:
    if value is None:
        return ""
    return cell_text(Decimal(repr(value))) if isinstance(value, float) else clean_text(value)


def _prices(options: list[Document]) -> str:
    def in_words(option: Document) -> str:
        price = " ".join(filter(None, (_text(option.get(key)) for key in ("amount", "currency", "amount_description"))))
        dates = [
            f"{word} {option[key]}" for word, key in (("from", "valid_from"), ("until", "valid_to")) if key in option
        ]
        return ": ".join(filter(None, [option.get("option"), " ".join([price, *dates]).strip()]))

    return clean_text("; ".join(filter(None, map(in_words, options))))


@cache
def _standard_keys(table: str) -> frozenset[str]:
    return frozenset({"id", *tables()[table].columns, *LISTS[table], *OBJECTS.get(table, ()), *LOOSE_LISTS})

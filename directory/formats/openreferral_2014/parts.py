"""The rows of the five files that hold a record's addresses, contacts, phones, links and funders."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Set
from typing import Any

from core.exchange.report import Report
from core.exchange.rows import REASON_COLUMN, Row
from core.reading.disk_dict import DiskDict
from core.reading.errors import Unreadable
from core.reading.headers import normalise_header
from core.reading.phone_labels import NO_VOICE_TYPES
from core.reading.phones import FoundPhone, find_phones, stored_type, tel_link
from core.reading.values import clean_text, parse_email, parse_url
from core.schema import tables
from directory.formats.hsds_legacy.sheets import OWNERS, Sheet
from directory.formats.openreferral_2014 import standard
from directory.formats.openreferral_2014.cells import keep_own_links
from directory.formats.openreferral_2014.outputs import Output
from directory.formats.sheet.phones import phone_in_words
from directory.publishing.documents import Document
from directory.publishing.nesting import LISTS, LOOSE_LISTS, OBJECTS

WEBSITE_COLUMNS = {"organization": "website", "location": "url", "service": "url"}


class Resources:
    def __init__(self, sheet: Sheet | None, keys: Mapping[str, Set[str]], report: Report) -> None:
        self._keys, self._report = keys, report
        self._is_whole = bool(sheet and not sheet.is_of_rejected_rows)
        # By table and column, and then by id.
        self._values: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
        self._extra: dict[tuple[str, str], dict[str, Any]] = defaultdict(dict)
        self._left: DiskDict[int | None, Row] = DiskDict()
        if sheet:
            for row in sheet.rows():
                self._read(sheet, row)

    def left(self) -> Iterator[Row]:
        """Those that are rows of their own: links, and contacts that are only an e-mail address."""
        return (row for _, rows in self._left.items() for row in rows)

    def attach(self, row: Row) -> None:
        for column in ("email", WEBSITE_COLUMNS[row.table]):
            if (resource := self._values[row.table, column].get(row.key, "")) or self._is_whole:
                row.values[column] = resource
        row.extra = (row.extra or {}) | self._extra.get((row.table, row.key), {})

    def _read(self, sheet: Sheet, row: Row) -> None:
        keep_own_links(sheet, row)
        resource, label = clean_text(row.values["url"]), clean_text(row.values.get("label"))
        kind = sheet.take(row, "resource_type")
        is_email = _parses(parse_email, resource)
        if not label and kind.lower() not in ("", "email", "e-mail", "website", "url", "web"):
            label = row.values["label"] = standard.APPLICATION_LABEL if kind.lower() == "application" else kind
        named = ((table, clean_text(row.values.get(f"{table}_id"))) for table in OWNERS)
        owner = next((each for each in named if each[1] in self._keys[each[0]]), None)
        if owner and not label and (is_email or _parses(parse_url, resource)):
            column = "email" if is_email else WEBSITE_COLUMNS[owner[0]]
            if self._values[owner[0], column].setdefault(owner[1], resource) == resource:
                added = {name: value for name, value in (row.extra or {}).items() if value and name != REASON_COLUMN}
                for name, value in added.items():
                    self._extra[owner][f"{column}_{name}"] = value
                self._report.note(f"The row became its {owner[0]}'s {column}.", file=row.file, row=row.number)
                return
        if is_email:
            row.table, row.headers = "contact", {**row.headers, "email": row.headers["url"]}
            row.values |= {"email": row.values.pop("url"), "department": row.values.pop("label", "")}
        elif place := clean_text(row.values.pop("location_id", "")):
            if owner and owner[0] == "location":
                # A location has one web page and no list of links.
                others = self._extra[owner].get("other_websites")
                self._extra[owner]["other_websites"] = f"{others} {resource}" if others else resource
                message = "A location has one web page. This one is kept as other_websites."
                self._report.warn(message, file=row.file, row=row.number, field=row.headers["url"], value=resource)
                return
            if not owner:
                row.extra = (row.extra or {}) | {"location_id_as_given": place}
        self._left.add(row.number, row)


def _parses(parse: Any, text: str) -> bool:
    try:
        return bool(text and parse(text))
    except Unreadable:
        return False


_PHONE_TYPES = {"voice": "voice", "fax": "fax", "textphone": "tty"}
_UNSAID = {"status": "active", "location_type": "physical"}
_ID_COLUMNS = ("location_id", "organization_id", "service_id")
Ids = dict[str, Any]


def extension_fields(table: str, document: Document) -> Document:
    ours = {"id", *tables()[table].columns, *LISTS.get(table, ()), *OBJECTS.get(table, ()), *LOOSE_LISTS}
    return {name: value for name, value in document.items() if name not in ours}


def plain_values(name: str, document: Document) -> dict[str, Any]:
    """The cells that are copied, and the extension fields under names that no column of the file has."""
    file = standard.FILES[name]
    names = tables()[file.table].standard_names
    taken = {*file.columns, *file.spellings, *file.added, standard.UUID_COLUMN, "phones", "hsds_type", "street_2", "id"}
    taken |= {standard.OWNER_COLUMN, standard.OTHER_PHONES_COLUMN}
    values = {
        f"{key}_extra" if normalise_header(key) in taken else key: value
        for key, value in extension_fields(file.table, document).items()
    }
    values |= {header: document.get(names[column]) for header, column in file.columns.items() if column in names}
    return values | {key: document.get(key) for key in file.added if document.get(key) != _UNSAID.get(key)}


class Parts:
    def __init__(self, outputs: dict[str, Output], number: Callable[[str | None], int | None], report: Report) -> None:
        self._outputs, self._number, self._report = outputs, number, report
        # A part with several owners is in the document of each.
        self._written: set[tuple[str, str]] = set()
        self._private: set[str] = set()
        self._phones_of_contacts: list[tuple[Document, Ids]] = []
        # By the id of a service, a location or an organization, the ids of its rows in services.csv.
        self._offers: dict[str, list[Ids]] = defaultdict(list)

    def note_offer(self, service: Document, location_id: str | None) -> None:
        ids = {
            "location_id": self._number(location_id),
            "organization_id": self._number(service["organization_id"]),
            "service_id": service["id"],
        }
        for key in filter(None, (service["id"], location_id, service["organization_id"])):
            self._offers[key].append(ids)

    def add(self, kind: str, document: Document, organization: int | None) -> None:
        own = {f"{kind}_id": document["id"]}
        for column, resource_type in (("email", "email"), (WEBSITE_COLUMNS[kind], "website")):
            if column in document:
                cells = {"resource": document[column], "resource_type": resource_type}
                self._write("internet_resource", cells, self._ids(own, organization))
        holders = [(document, own)] + [
            (offer, own | {"location_id": offer.get("location_id")})
            for offer in document.get("service_at_locations", ())
        ]
        for holder, owners in holders:
            for key, write in (
                ("addresses", self._address),
                ("contacts", self._contact),
                ("phones", self._phone),
                ("additional_urls", self._link),
                ("additional_websites", self._link),
                ("funding", self._funder),
            ):
                for part in holder.get(key, ()):
                    if (write.__name__, part["id"]) not in self._written:
                        self._written.add((write.__name__, part["id"]))
                        write(part, self._ids(owners | part, organization))

    def finish(self) -> None:
        """Only now is it known whose numbers are private, which phone.csv has no way to say."""
        for phone, ids in self._phones_of_contacts:
            if phone["contact_id"] not in self._private:
                self._phone({key: value for key, value in phone.items() if key != "contact_id"}, ids)

    def _ids(self, links: Document, organization: int | None) -> Ids:
        return {
            "location_id": self._number(links.get("location_id")),
            "organization_id": organization,
            "service_id": links.get("service_id"),
            "offers": self._offers.get(links.get("service_id") or links.get("location_id") or links["organization_id"]),
        }

    def _write(self, name: str, cells: dict[str, Any], ids: Ids, about: str = "") -> None:
        """Every file requires a service, so what is a location's or an organization's has a row for each of theirs."""
        own = {column: ids[column] for column in _ID_COLUMNS if column in standard.FILES[name].columns}
        lacking = [column for column in own if not own[column] and column in standard.FILES[name].required]
        fillings = dict.fromkeys(tuple(offer[column] for column in lacking) for offer in ids["offers"] or ())
        owner = next((kind for kind in OWNERS if own.get(f"{kind}_id")), "")
        for filling in fillings or [()]:
            added = {standard.OWNER_COLUMN: owner} if any(filling) and name != "address" else {}
            self._outputs[name].add(cells | own | dict(zip(lacking, filling, strict=False)) | added, about)

    def _address(self, address: Document, ids: Ids) -> None:
        street = ", ".join(filter(None, [address.get("address_1"), address.get("address_2")]))
        kind = {"physical": "physical", "postal": "mailing"}.get(address["address_type"])
        if kind:
            self._write("address", plain_values("address", address) | {"type": kind, "street": street}, ids)
        else:
            self._report.warn("The format has no virtual addresses, so this one was left out.", value=street)

    def _contact(self, contact: Document, ids: Ids) -> None:
        if contact.get("private"):
            self._private.add(contact["id"])
        elif "email" in contact and not any(contact.get(key) for key in ("name", "title", "phones")):
            cells = {"resource": contact["email"], "resource_type": "email", "label": contact.get("department")}
            self._write("internet_resource", cells, ids)
            return
        phones = list(map(_tidied, contact["phones"]))
        voice = next((phone for phone in phones if phone["type"] not in NO_VOICE_TYPES), {})
        fax = next((phone for phone in phones if phone["type"] == "fax" and not phone["extension"]), {})
        cells = {
            "type": "administrative" if contact.get("private") else "service",
            "phone": voice.get("number"),
            "extension": _extension(voice),
            "fax": fax.get("number"),
            standard.OTHER_PHONES_COLUMN: "; ".join(
                phone_in_words(phone) for phone in phones if phone not in (voice, fax)
            ),
        }
        self._write("contact", plain_values("contact", contact) | cells, ids, contact.get("name", ""))

    def _phone(self, phone: Document, ids: Ids) -> None:
        if "contact_id" in phone:
            self._phones_of_contacts.append((phone, ids))
            return
        phone = _tidied(phone)
        kind = phone["type"]
        cells = {
            "extension": _extension(phone),
            "type": _PHONE_TYPES.get(kind, "voice"),
            "hsds_type": "" if kind in _PHONE_TYPES else kind,
        }
        if not kind:
            message = "The kind of phone is required but not known, so voice was written."
            self._report.note(message, file=standard.FILES["phone"].name, field="type", value=phone["number"])
        self._write("phone", plain_values("phone", phone) | cells, ids, phone["number"])

    def _link(self, link: Document, ids: Ids) -> None:
        is_form = link.get("label") == standard.APPLICATION_LABEL
        cells = {"resource_type": "application", "label": ""} if is_form else {"resource_type": "website"}
        self._write("internet_resource", plain_values("internet_resource", link) | cells, ids)

    def _funder(self, funding: Document, ids: Ids) -> None:
        self._write("funding", plain_values("funding", funding), ids)


def _tidied(phone: Document) -> Document:
    """With nothing but the number in `number`: the draft has columns for its extension, its letters and its type."""
    number, stated, description = phone["number"], phone.get("type", ""), phone.get("description", "")
    found = numbers[0] if len(numbers := find_phones(number)) == 1 else FoundPhone(number)
    kind = stored_type(number, stated, description)
    extension = str(phone.get("extension") or found.extension)
    second_extension = f"also x{found.extension}" if found.extension not in ("", extension) else ""
    tidied = phone | {
        "number": found.number,
        "extension": extension,
        "type": kind if kind in NO_VOICE_TYPES else stated,
        "description": ", ".join(filter(None, [found.label, description, second_extension])),
    }
    if re.search("[A-Za-z]", found.number) and re.fullmatch(r"tel:\+1\d{10}", link := tel_link(found.number)):
        tidied["number"] = f"{link[6:9]}-{link[9:12]}-{link[12:]}"
        tidied.setdefault("vanity_number", found.number)
    return tidied


def _extension(phone: Document) -> str:
    return f"x{phone['extension']}" if phone.get("extension") else ""

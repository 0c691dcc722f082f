"""The rows of the five files that hold a record's addresses, contacts, phones, links and funders."""

from collections.abc import Callable
from typing import Any

from core.exchange.report import Report
from core.reading.headers import normalise_header
from core.schema import tables
from directory.formats.openreferral_2014.outputs import Output
from directory.formats.openreferral_2014.resources import WEBSITE_COLUMNS
from directory.formats.openreferral_2014.standard import APPLICATION_LABEL, FILES, UUID_COLUMN
from directory.nesting import LISTS, LOOSE_LISTS, OBJECTS
from directory.publishing.documents import Document

_PHONE_TYPES = {"voice": "voice", "fax": "fax", "textphone": "tty"}
_UNSAID = {"status": "active", "location_type": "physical"}
Ids = dict[str, Any]


def extension_fields(table: str, document: Document) -> Document:
    ours = {"id", *tables()[table].columns, *LISTS.get(table, ()), *OBJECTS.get(table, ()), *LOOSE_LISTS}
    return {name: value for name, value in document.items() if name not in ours}


def plain_values(name: str, document: Document) -> dict[str, Any]:
    """The cells that are copied, and the extension fields under names that no column of the file has."""
    file = FILES[name]
    names = tables()[file.table].standard_names
    taken = {*file.columns, *file.spellings, *file.added, UUID_COLUMN, "phones", "hsds_type", "street_2", "id"}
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

    def add(self, kind: str, document: Document, organization: int | None) -> None:
        own = {f"{kind}_id": document["id"]}
        for column, resource_type in (("email", "email"), (WEBSITE_COLUMNS[kind], "website")):
            if column in document:
                cells = {"resource": document[column], "resource_type": resource_type}
                self._outputs["internet_resource"].add(self._ids(own, organization) | cells)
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
        }

    def _address(self, address: Document, ids: Ids) -> None:
        street = ", ".join(filter(None, [address.get("address_1"), address.get("address_2")]))
        kind = {"physical": "physical", "postal": "mailing"}.get(address["address_type"])
        if kind:
            self._outputs["address"].add(plain_values("address", address) | ids | {"type": kind, "street": street})
        else:
            self._report.warn("The format has no virtual addresses, so this one was left out.", value=street)

    def _contact(self, contact: Document, ids: Ids) -> None:
        if contact.get("private"):
            self._private.add(contact["id"])
        elif "email" in contact and not any(contact.get(key) for key in ("name", "title", "phones")):
            cells = {"resource": contact["email"], "resource_type": "email", "label": contact.get("department")}
            self._outputs["internet_resource"].add(ids | cells)
            return
        faxes = [phone for phone in contact["phones"] if phone.get("type") == "fax"]
        phones = [phone for phone in contact["phones"] if phone not in faxes]
        cells = {
            "type": "administrative" if contact.get("private") else "service",
            "phone": "; ".join([phone["number"] for phone in phones[:1]] + [*map(_whole_number, phones[1:])]),
            "extension": _extension(phones[0]) if phones else "",
            "fax": "; ".join(map(_whole_number, faxes)),
        }
        self._outputs["contact"].add(plain_values("contact", contact) | ids | cells, contact.get("name", ""))

    def _phone(self, phone: Document, ids: Ids) -> None:
        if "contact_id" in phone:
            self._phones_of_contacts.append((phone, ids))
            return
        kind = phone.get("type", "")
        cells = {
            "extension": _extension(phone),
            "type": _PHONE_TYPES.get(kind, "voice"),
            "hsds_type": "" if kind in _PHONE_TYPES else kind,
        }
        if not kind:
            message = "The kind of phone is required but not known, so voice was written."
            self._report.note(message, file=FILES["phone"].name, field="type", value=phone["number"])
        self._outputs["phone"].add(plain_values("phone", phone) | ids | cells, phone["number"])

    def _link(self, link: Document, ids: Ids) -> None:
        is_form = link.get("label") == APPLICATION_LABEL
        cells = {"resource_type": "application", "label": ""} if is_form else {"resource_type": "website"}
        self._outputs["internet_resource"].add(plain_values("internet_resource", link) | ids | cells)

    def _funder(self, funding: Document, ids: Ids) -> None:
        self._outputs["funding"].add(plain_values("funding", funding) | ids)


def _extension(phone: Document) -> str:
    return f"x{phone['extension']}" if "extension" in phone else ""


def _whole_number(phone: Document) -> str:
    return f"{phone['number']} {_extension(phone)}".strip()

"""What the export keeps from the public. In doubt, it is withheld."""

import re
from collections.abc import Iterator
from hashlib import sha1

from core.exchange.formats import Reading
from core.exchange.mapping import sample_columns
from core.places.addresses import address_key
from core.reading.tables import Table
from directory.formats.icarol.columns import FLAGS, PEOPLE, PHONES, column_of
from directory.formats.icarol.resources import Resource
from directory.formats.sheet import columns as sheet_columns
from directory.formats.sheet.headers import read_headers
from directory.formats.sheet.privacy import covered_by, guess_flag
from directory.formats.sheet.values import is_not_no, is_yes

_MEMORY = "private_cells"
_SAYS_SECRET = re.compile(r"(?i)\b(?:confidential|undisclosed|withheld|not disclosed)\b")
_MAILING = ("mailingattentionname", "mailingaddress1", "mailingaddress2", "mailingpostalcode")
_REMEMBERED = {"mailingaddress1", "emailaddressmain", "websiteaddress", *(number for number, _ in PHONES.values())}
_ACTIVE = ("active", "actif")
_NOT_ACTIVE = re.compile(r"(?i)inacti|not active|.*do not refer")


class Flags:
    """The columns of one table that withhold something: iCarol's own, and a 211's custom fields."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self._reading = reading
        # Digests of the cells that any file of this source has marked private.
        self._remembered: dict[str, bool] = reading.memory.setdefault(_MEMORY, {})
        # Each flag's column, what it does, and the columns that it speaks of.
        self._flags = list(self._find(table))

    def _find(self, table: Table) -> Iterator[tuple[str, str, list[str]]]:
        names = {re.sub(r"(?i)\Acustom[_ ]?", "", each): each for each in table.headers}
        headers, cells = read_headers(list(names)), sample_columns(table)
        columns = [column_of(header) for header in table.headers]
        for name, header in names.items():
            column = column_of(header)
            match = re.fullmatch(r"(.+?)(?:is)?(?:private|confidential)", column)
            start = match[1] if match else ""
            covered = [each for each in columns if each.startswith(start) and each != column]
            if column in FLAGS:
                yield column, FLAGS[column], []
            elif start == "mailingaddress":
                yield column, "cell_hidden", [each for each in columns if each.startswith("mailing") and each != column]
            elif start in PEOPLE or start == "otheraddress":
                yield column, "", []
            elif start in PHONES or (start not in ("", "custom", "physicaladdress") and covered):
                yield column, "cell_hidden", covered
            elif target := guess_flag(name, headers, cells.get(header, ())):
                message = f"This column may say what is not for the public. {sheet_columns.FLAGS[target]}."
                self._reading.report.warn(message, file=table.name, field=header)
                yield column, target, [column_of(names[each]) for each in covered_by(name, headers)]

    def apply(self, resource: Resource) -> None:
        self._apply_status(resource)
        for column, target, covered in self._flags:
            text = resource.take(column)
            if target.endswith("shown"):
                # iCarol leaves its own such columns empty where a 211 does not use them.
                is_marked = not is_yes(text) and bool(text or column not in FLAGS)
            else:
                is_marked = is_not_no(text)
            if not is_marked:
                continue
            if target in ("hidden", "shown"):
                self._hide(resource, column)
            elif target in ("confidential", "address_shown"):
                resource.is_confidential = True
            elif target:
                resource.withhold(covered)
        if _SAYS_SECRET.search(f"{resource['physicaladdress1']} {resource['physicaladdress2']}"):
            resource.is_confidential = True
        self._remember(resource)

    def _apply_status(self, resource: Resource) -> None:
        status = resource.take("agencystatus")
        if status and status.lower() not in _ACTIVE:
            self._hide(resource, "agencystatus")
            if not _NOT_ACTIVE.match(status):
                message = "The status is not one of iCarol's, so the row was loaded as a draft."
                self._reading.report.warn(message, **resource.where("agencystatus"))

    def _hide(self, resource: Resource, column: str) -> None:
        resource.is_hidden = True
        # It stays as an extension field, so that staff can see why the record is a draft.
        resource.used.discard(column)
        message = "This keeps the row from the public, so it and the rows under it were loaded as drafts."
        self._reading.report.note(message, **resource.where(column))

    def _remember(self, resource: Resource) -> None:
        """A later file that drops the mark does not make the cell public."""
        for column, text in resource.private.items():
            if column in _REMEMBERED:
                self._remembered[_digest(resource, text)] = True
        for column in sorted(_REMEMBERED & resource.cells.keys()) if self._remembered else ():
            if _digest(resource, resource[column]) in self._remembered:
                message = "This value was marked as private before, so it is kept for staff. Add it by hand to show it."
                self._reading.report.warn(message, **resource.where(column) | {"value": ""})
                resource.withhold(_MAILING if column in _MAILING else [column])


def _digest(resource: Resource, text: str) -> str:
    return sha1(re.sub(r"\W", "", resource.key + text).encode(), usedforsecurity=False).hexdigest()[:12]


def address_of(resource: Resource, kind: str = "physical", *, with_suite: bool = True) -> str:
    """The same for all spellings of one address, private or not. Empty if it has no street."""
    cells = resource.private | resource.cells
    street, suite, city, state = (
        cells.get(kind + part, "") for part in ("address1", "address2", "city", "stateprovince")
    )
    if not street or (_SAYS_SECRET.search(street) and not re.search(r"\d", street)):
        return ""
    return address_key(street, suite if with_suite else "", city, state, "")


class SecretAddresses:
    """One row's mark holds for every row with that address, and within its agency for the whole building."""

    def __init__(self) -> None:
        self._marked: set[tuple[str, str]] = set()

    def learn(self, resource: Resource, agency: str) -> None:
        if resource.is_confidential:
            self.add(resource, agency)
        if "mailingaddress1" in resource.private and (address := address_of(resource, "mailing")):
            self._marked.add((agency, address))

    def add(self, resource: Resource, agency: str) -> None:
        if address := address_of(resource):
            self._marked |= {("", address), (agency, address_of(resource, with_suite=False))}

    def has(self, resource: Resource, agency: str, kind: str = "physical") -> bool:
        if not self._marked:
            return False
        whole, building = address_of(resource, kind), address_of(resource, kind, with_suite=False)
        return not self._marked.isdisjoint([("", whole), (agency, whole), (agency, building)])

"""The rows of a sheet as services, with the organizations and places that they share."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, count, groupby
from operator import attrgetter
from typing import Any

from core.exchange.formats import Reading
from core.exchange.mapping import KEEP, sample_columns
from core.exchange.report import Report
from core.exchange.rows import Row
from core.reading.disk_dict import DiskDict
from core.sql import batched
from directory.formats.sheet.cells import Cells
from directory.formats.sheet.clues import HOUSE_NUMBER, NEVER
from directory.formats.sheet.columns import DAY_TARGETS, FLAGS, FOR_MAIL, LABELS
from directory.formats.sheet.confidential_keys import ConfidentialKeys
from directory.formats.sheet.content import looks_like, mostly
from directory.formats.sheet.first_pass import TARGETS_OF, FirstPass, name_of
from directory.formats.sheet.headers import Header
from directory.formats.sheet.joined import join_tables
from directory.formats.sheet.parts import Categories, listed_parts
from directory.formats.sheet.shared_records import SharedRecords
from directory.formats.sheet.sheet_rows import SheetRow, read_sheet_row, why_no_listing
from directory.formats.sheet.sheets import Sheet, open_sheets
from directory.formats.sheet.stored import Known, Stored, find_earlier_keys
from directory.formats.sheet.values import is_house_number
from directory.formats.sheet.visit_rows import phones_of, visit_rows

_BATCH_SIZE = 500
_ROW_NUMBERS = frozenset({"fid", "objectid", "object_id", "oid", "row", "row_number", "no", "index"})
# By what a column looks like: how to say so, what listings then lack, and the targets that would have given it.
_KINDS = {
    "phones": ("phone numbers", "phone", {"phone"}),
    "addresses": ("addresses", "address", {"street", FOR_MAIL}),
    "hours": ("opening hours", "hours", {"hours", "opens", *DAY_TARGETS}),
    "prose": ("text for visitors", "description", {"description"}),
}


def read(reading: Reading) -> Iterator[Row]:
    sheets = open_sheets(reading, reading.report.warn, join_tables)
    for sheet in sheets:
        warn_of_columns(sheet, reading)
    earlier = find_earlier_keys(sheets, reading, partial(_keys, reading=reading))
    secret_keys = ConfidentialKeys(reading)
    first_pass = _first_pass(sheets, reading, secret_keys, earlier)
    if first_pass.has_slipped_rows and reading.source and reading.source.pk:
        earlier = find_earlier_keys(sheets, reading, partial(_keys, reading=reading), has_slipped_rows=True)
        del first_pass
        first_pass = _first_pass(sheets, reading, secret_keys, earlier)
    if first_pass.to_veil and secret_keys.is_needed:
        # A later row can make an earlier one's address confidential, so the keys are known only now.
        secret_keys.places = first_pass.to_veil
        del first_pass
        first_pass = _first_pass(sheets, reading, secret_keys, earlier)
    reader = RowReader(reading, first_pass)
    for _, entries in groupby(_entries(sheets, reading), attrgetter("sheet.table")):
        for batch in batched(entries, _BATCH_SIZE):
            yield from reader.rows(batch)


def _keys(sheets: list[Sheet], reading: Reading) -> Iterator[tuple[tuple[str, int], dict[str, str]]]:
    first_pass = FirstPass(_entries_with_ids(sheets, reading), ConfidentialKeys(reading))
    for entry in _entries(sheets, reading, quietly=True):
        first_pass.set_keys(entry)
        yield (entry.sheet.table.name, entry.number), entry.keys


def _entries_with_ids(sheets: list[Sheet], reading: Reading) -> Iterator[SheetRow]:
    with_ids = [sheet for sheet in sheets if sheet.headers.keys() & {"organization_id", "location_id"}]
    return _entries(with_ids, reading, quietly=True)


def _first_pass(
    sheets: list[Sheet], reading: Reading, secret_keys: ConfidentialKeys, earlier: dict[str, str]
) -> FirstPass:
    # Only the last pass reports what it finds.
    first_pass = FirstPass(_entries_with_ids(sheets, reading), secret_keys, earlier)
    for entry in _entries(sheets, reading, quietly=True):
        first_pass.add(entry)
    return first_pass


def _entries(sheets: list[Sheet], reading: Reading, *, quietly: bool = False) -> Iterator[SheetRow]:
    report = Report() if quietly else reading.report
    for sheet in sheets:
        for number, cells in sheet.table.scan() if quietly else sheet.table.rows():
            entry = read_sheet_row(sheet, number, cells, report, reading.country, reading.placeholder_ids)
            if reason := why_no_listing(entry):
                report.warn(reason, file=sheet.table.name, row=number, value=next(filter(None, entry.texts)))
            else:
                yield entry


class RowReader:
    def __init__(self, reading: Reading, first_pass: FirstPass, stored: Stored | None = None) -> None:
        self.first_pass = first_pass
        self.stored = stored or Stored(reading, first_pass)
        self.shared = SharedRecords(first_pass, self.stored)
        self.categories = Categories(reading)
        # For each service with several rows: the values and extension fields of those read so far.
        self._so_far: DiskDict[str, tuple[dict[str, Any], Cells]] = DiskDict()

    def rows(self, batch: list[SheetRow]) -> Iterator[Row]:
        for entry in batch:
            self.first_pass.set_keys(entry)
        self.stored.load(batch)
        for entry in batch:
            known = self.stored.get("service", entry)
            if reason := self._fault(entry, known):
                yield entry.row("service", entry.keys["service"], {}, rejection=reason)
            else:
                yield from self._rows(entry, known)

    def _fault(self, entry: SheetRow, known: Known | None) -> str:
        if known:
            is_cleared = "name" in entry.cells and not entry["name"]
            return f"{entry.sheet.header('name')} is empty." if is_cleared else ""
        if not name_of(entry):
            return "The row has no name."
        differing = self.first_pass.differs("service", entry)
        if not differing or not self._so_far.last(entry.keys["service"]):
            return ""
        header = entry.sheet.header(differing[0])
        if entry["id"]:
            return f"An earlier row has this id, and another {header}."
        return (
            f"An earlier row has this organization, name and address, and another {header}. Give this one its own name."
        )

    def _rows(self, entry: SheetRow, known: Known | None) -> Iterator[Row]:
        phones = phones_of(entry)
        shared = [*self.shared.organization(entry), *self.shared.location(entry)]
        if known:
            said = self.stored.edits("service", entry, known)
        else:
            said = {target: entry[target] for target in TARGETS_OF["service"] if target in entry.cells}
            said["name"] = name_of(entry)
            if "name" in entry.cells and not entry["name"]:
                entry.tell("warning", "name", "The value is empty, so the place's or organization's name was used.")
        service = entry.row("service", entry.keys["service"], entry.fields("service", said), is_patch=bool(known))
        if not known or known.full["organization_id"] != entry.keys["organization"]:
            service.values["organization_id"] = entry.keys["organization"]
        stored = known.full if known else {}
        parts = list(listed_parts(entry, service, said, stored))
        if "categories" in said:
            parts += self.categories.rows(entry, service, said["categories"], stored)
        parts += self.categories.translations(entry)
        at_several = entry.keys["service"] in self.first_pass.at_several_places
        parts += visit_rows(entry, service, phones, self.stored, at_several_places=at_several)
        repeats: list[Row] = []
        if known:
            service.extra = self.stored.extension_edits("service", entry, known) or None
        else:
            service.extra = entry.extra["service"]
            if self.first_pass.has_several_rows("service", service.key):
                repeats = self._join_earlier_rows(entry, service)
        yield from (*shared, service, *([] if at_several else repeats), *parts)

    def _join_earlier_rows(self, entry: SheetRow, service: Row) -> list[Row]:
        """Some sheets give a service a row for each day or place. Returns a repeat of it, for the row to count as."""
        extra = entry.extra["service"]
        if not (earlier := self._so_far.last(service.key)):
            self._so_far.add(service.key, (service.values, extra))
            return []
        values, merged = earlier
        if service.values["organization_id"] != values["organization_id"]:
            entry.tell(
                "warning", "organization", "An earlier row gives this service another organization, which holds."
            )
        values |= {column: text for column, text in service.values.items() if not values.get(column)}
        for name, text in extra.items():
            if text and name.lower() not in _ROW_NUMBERS and text != merged.get(name):
                later = (f"{name} ({number})" for number in count(2))
                merged[next(each for each in chain([name], later) if merged.get(each, "") in ("", text))] = text
        self._so_far.add(service.key, (values, merged))
        service.values, service.extra = values, merged
        return [replace(service, is_mention=False)]


def warn_of_columns(sheet: Sheet, reading: Reading) -> None:
    """Staff must hear of the columns that withhold something, and of those that nobody will see."""
    if sheet.is_ours:
        return
    report, file = reading.report, sheet.table.name
    headers, told = sheet.header_words, set[str]()
    guessed = {column["header"] for column in report.details["mapping"]["columns"] if column["guessed"]}
    chosen = reading.memory.get("corrected", {})
    sheet.explained.update(chosen)
    for header, cells in sample_columns(sheet.table).items():
        target = sheet.columns[header]
        if target in FLAGS and header in guessed and header != LABELS[target]:
            text = f"This column may say what is not for the public. {FLAGS[target]}. Is that what it means?"
            questions = report.details.setdefault("questions", [])
            if all(question["header"] != header for question in questions):
                questions.append({"header": header, "text": text})
                report.warn(text, file=file, field=header)
        elif target == KEEP and (kind := looks_like(cells) or _by_header(headers[header], cells, told)):
            what, lack, targets = _KINDS[kind]
            if kind != "prose":
                sheet.explained.add(header)
            so = "" if targets & sheet.headers.keys() else f", so the listings have no {lack}"
            message = f"This column looks like {what}, but only staff will see it{so}. To show it, say what it holds."
            report.add("info" if header in chosen else "warning", message, file, None, header, cells[0])


def _by_header(header: Header, cells: list[str], told: set[str]) -> str:
    """For figures in a form that nothing here reads. Of a numbered group only the first column is named."""
    if header.text in told or header.has(NEVER) or not mostly(cells, re.compile(r"\d\d").search):
        return ""
    told.add(header.text)
    if header.has(HOUSE_NUMBER) and mostly(cells, is_house_number):
        return "addresses"
    return "phones" if header.has("phone|mobile|contact") else "hours" if header.has("hours|schedules?") else ""

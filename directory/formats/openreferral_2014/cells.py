"""The cells of the 2014 files that hold more than one plain value."""

import json
import re
from typing import Any

from core.exchange.report import Report
from core.exchange.rows import Row
from core.reading.values import clean_text, split_phones
from directory.formats.hsds_legacy.cells import part_of
from directory.formats.hsds_legacy.hours import read_wording
from directory.formats.hsds_legacy.sheets import Sheet
from directory.formats.openreferral_2014.standard import FILES, LONGEST_SUMMARY, OTHER_PHONES_COLUMN, OWNER_COLUMN
from directory.formats.sheet.phones import read_phones

_NUMBER = r"\s*([-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)\s*"
COORDINATES = re.compile(rf"[\[(]?{_NUMBER}[,; ]{_NUMBER}[\])]?")
_ADDED_LINKS = {"organization": ("location_id", "service_id"), "location": ("service_id",), "service": ("location_id",)}
_PUBLIC_CONTACTS = {"service", "services", "service contact", "public"}


def unwrap_list(sheet: Sheet, row: Row, header: str) -> None:
    """An array is often written with brackets but without JSON's quotes."""
    text = sheet.peek(row, header)
    if row.extra and text.startswith("[") and text.endswith("]") and _as_json(text) is None:
        row.extra[sheet.header(header)] = text[1:-1]


def keep_own_links(sheet: Sheet, row: Row) -> None:
    """Our download repeats a row for each service. Without the ids that it added, the repeats fall together."""
    added = _ADDED_LINKS.get(sheet.peek(row, OWNER_COLUMN), ())
    if added:
        sheet.take(row, OWNER_COLUMN)
    row.values |= {column: "" for column in added if column in row.values}


def read_second_name(sheet: Sheet, row: Row) -> None:
    """The draft lists a location's `name` twice."""
    name = clean_text(row.values.get("name"))
    if sheet.has("name_2") and (not name or sheet.peek(row, "name_2") == name):
        row.values["name"] = sheet.take(row, "name_2")


def check_summary(sheet: Sheet, row: Row, report: Report) -> None:
    if len(text := clean_text(row.values.get("short_desc"))) > LONGEST_SUMMARY:
        message = (
            f"The value is over {LONGEST_SUMMARY} characters. It is kept whole, and cut in this format's download."
        )
        report.warn(message, file=row.file, row=row.number, field=sheet.header("short_desc"), value=text)


def read_coordinates(sheet: Sheet, row: Row, report: Report) -> None:
    if not sheet.has("coordinates"):
        return
    text = sheet.take(row, "coordinates")
    pair = COORDINATES.fullmatch(text) if len(text) < 100 else None
    row.values["longitude"], row.values["latitude"] = map(float, pair.groups()) if pair else (None, None)
    row.headers = {**row.headers, **dict.fromkeys(["longitude", "latitude"], sheet.header("coordinates"))}
    if not pair and text.strip("[], "):
        row.extra = (row.extra or {}) | {"coordinates_as_given": text}
        report.warn(
            "The value is not [longitude, latitude]. It was left empty, and is kept as coordinates_as_given.",
            file=row.file, row=row.number, field=sheet.header("coordinates"), value=text,
        )  # fmt: skip


def hours_rows(sheet: Sheet, row: Row, header: str, report: Report) -> list[Row]:
    if not (text := sheet.take(row, header)):
        return []
    if periods := read_wording(text):
        return [part_of(row, "schedule", **period.as_hsds()) for period in periods]
    message = "The hours cannot be read with certainty, so they are shown as words."
    report.warn(message, file=row.file, row=row.number, field=sheet.header(header), value=text)
    return [part_of(row, "schedule", description=text)]


def location_phones(sheet: Sheet, row: Row) -> list[Row]:
    """An array of objects with the fields of phone.csv, or plain numbers."""
    text = sheet.take(row, "phones")
    items = _as_json(text)
    if not isinstance(items, list):
        items = [items] if isinstance(items, dict) else split_phones(text)
    names = FILES["phone"].layout.columns
    phones = []
    for item in items:
        fields = item if isinstance(item, dict) else {"number": item}
        known = {name: names[name] for name in fields if name in names and not name.endswith("_id")}
        phones.append(part_of(row, "phone", **{column: clean_text(fields[name]) for name, column in known.items()}))
        phones[-1].extra = {name: value for name, value in fields.items() if name not in known}
    return phones


def read_contact(sheet: Sheet, row: Row, report: Report) -> list[Row]:
    """Returns its phones."""
    if kind := sheet.peek(row, "type").lower():
        row.values["private"] = kind not in _PUBLIC_CONTACTS
        if kind in _PUBLIC_CONTACTS or kind.startswith("admin"):
            sheet.take(row, "type")
        else:
            message = "The contact is neither service nor administrative, so only staff see it."
            report.warn(message, file=row.file, row=row.number, field=sheet.header("type"), value=kind)
    phones = [
        part_of(row, "phone", number=number, type=kind)
        for header, kind in (("phone", "voice"), ("fax", "fax"))
        for number in split_phones(sheet.take(row, header))
    ]
    if phones and phones[0].values["type"] == "voice":
        phones[0].values["extension"] = sheet.take(row, "extension")
    others = read_phones(sheet.peek(row, OTHER_PHONES_COLUMN), "")
    if not others.unread and not others.emails:
        sheet.take(row, OTHER_PHONES_COLUMN)
    return phones + [part_of(row, "phone", **values) for values in others.phones]


def _as_json(text: str) -> Any:
    try:
        return json.loads(text) if text.startswith(("[", "{")) else None
    except (ValueError, RecursionError):
        return None

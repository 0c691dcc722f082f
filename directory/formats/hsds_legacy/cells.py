"""Cells that hold more than one of our columns can: lists of parts, phones and further address lines."""

import re
from collections.abc import Iterator
from typing import Any

from core.exchange.report import Report
from core.exchange.rows import Row
from core.reading.errors import Unreadable
from core.reading.values import clean_text, parse_bool, split_list, split_phones
from directory.formats.hsds_legacy.sheets import Sheet

_LANGUAGE_CODE = re.compile(r"[a-z]{2,3}(?:-[A-Za-z]{2,4})?")
_FEWEST_DIGITS = 7


def part_of(owner: Row, table: str, **values: Any) -> Row:
    """A row that was a cell of another, and is corrected there if it is rejected."""
    link = {"link_id": owner, "link_entity": owner.table} if table == "attribute" else {f"{owner.table}_id": owner}
    part = Row(table, "", link | values, owner.file, owner.number, original=owner.original)
    return with_language_code(part) if table == "language" else part


def listed_parts(sheet: Sheet, row: Row, lists: dict[str, tuple[str, str]]) -> Iterator[Row]:
    for header, (table, column) in lists.items():
        for item in split_list(sheet.take(row, header)) if sheet.has(header) else ():
            yield part_of(row, table, **{column: item})


def with_language_code(row: Row) -> Row:
    if _LANGUAGE_CODE.fullmatch(row.values.get("name", "")) and row.values["name"] not in ("all", "any", "no", "yes"):
        row.values["code"] = row.values.get("code") or row.values.pop("name")
    return row


def contact_phones(sheet: Sheet, row: Row, report: Report) -> Iterator[Row]:
    area, number = sheet.peek(row, "phone_areacode"), sheet.peek(row, "phone_number")
    if number in ("", "0"):
        return
    digits = sum(map(str.isdigit, number))
    if digits < _FEWEST_DIGITS and (area or digits != 3):
        report.warn(
            "The contact's phone number is too short to dial. It is kept for staff, and not published.",
            file=row.file, row=row.number, field=sheet.header("phone_number"), value=f"{area} {number}".strip(),
        )  # fmt: skip
        return
    sheet.take(row, "phone_number")
    if digits == _FEWEST_DIGITS and sheet.take(row, "phone_areacode"):
        number = f"{area}-{number}"
    extension = sheet.take(row, "phone_extension")
    for each in split_phones(number):
        yield part_of(row, "phone", number=each, extension=extension)


def join_address_lines(sheet: Sheet, row: Row) -> None:
    if further := [line for column in ("address_3", "address_4") if (line := sheet.take(row, column))]:
        row.values["address_2"] = ", ".join(filter(None, [clean_text(row.values.get("address_2")), *further]))


def read_ohana_location(sheet: Sheet, row: Row) -> None:
    if editors := sheet.take(row, "admin_emails"):
        # An extension field could be made public by mistake.
        notes = [clean_text(row.values.get("internal_notes")), f"Editors in Ohana: {editors}"]
        row.values["internal_notes"] = "\n".join(filter(None, notes))
    try:
        is_virtual = parse_bool(sheet.peek(row, "virtual"))
    except Unreadable:
        return
    sheet.take(row, "virtual")
    row.values.setdefault("location_type", "virtual" if is_virtual else "physical")

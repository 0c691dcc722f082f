"""What in a package breaks the 2014 draft. Where the draft has two spellings, either passes."""

import re
from typing import Any

from core.exchange.formats import Reading
from core.exchange.report import Report
from core.reading.bundle import Member
from core.reading.errors import Refused
from core.reading.values import find_phones, tel_link
from directory.formats.hsds_legacy.sheets import OWNERS, Sheet
from directory.formats.hsds_legacy.validator import Check, Column, check_rows, faults_as_errors, one_of
from directory.formats.openreferral_2014.cells import COORDINATES
from directory.formats.openreferral_2014.standard import FILES, LONGEST_SUMMARY, MARKUP, open_files

_BARE_TEXT = re.compile(r'(?:\A|,)(?!-?[\d.]*(?:,|\Z))[^,"]')
_NUMBERS = {"phone": ("number",), "contact": ("phone", "fax")}
_QUOTED = re.compile(r'"[^"]*"')


def _plain_text(cell: str) -> str:
    if re.search(r"[\t\r\n]", cell):
        return "The value holds a tab or a line break."
    if MARKUP.search(cell):
        return "The value holds an HTML tag or comment."
    return "The value has spaces around it." if cell != cell.strip(" ") else ""


def _whole_number(cell: str) -> str:
    return "" if re.fullmatch("[0-9]+", cell) else "The id is not a whole number."


def _summary(cell: str) -> str:
    return f"The value is longer than {LONGEST_SUMMARY} characters." if len(cell) > LONGEST_SUMMARY else ""


def _year(cell: str) -> str:
    return "" if re.search(r"(?<!\d)\d{4}", cell) else "The value is not a date or a year."


def _coordinates(cell: str) -> str:
    pair = COORDINATES.fullmatch(cell) if len(cell) < 100 and cell[0] + cell[-1] == "[]" else None
    is_sound = pair and abs(float(pair[1])) <= 180 and abs(float(pair[2])) <= 90
    return "" if is_sound else "The value is not [longitude, latitude]."


_CHECKS: dict[tuple[str, str], Check] = {
    **{(name, "organization_id"): _whole_number for name in FILES},
    **{(name, "location_id"): _whole_number for name in ("location", "contact")},
    **{(name, "short_desc"): _summary for name in ("location", "service")},
    ("organization", "year_of_incorporation"): _year,
    ("location", "coordinates"): _coordinates,
    ("address", "type"): one_of("physical", "mailing"),
    ("contact", "type"): one_of("service", "administrative"),
    ("phone", "type"): one_of("voice", "fax", "tty"),
    ("internet_resource", "resource_type"): one_of("email", "website", "application"),
}


def validate_2014(reading: Reading) -> None:
    report = reading.report
    found, unread = open_files(reading.bundle, faults_as_errors(report))
    if not found:
        raise Refused(f"{reading.bundle.name} has none of this format's files, such as organization.csv.")
    for name, file in FILES.items():
        if file.is_required and not found.get(name):
            report.error("The file is required, and is absent or empty.", file=file.name)
    ids = {name: {key for (key,) in sheet.scan("id")} if (sheet := found.get(name)) else set() for name in OWNERS}
    names = {sheet.table.name for sheet in found.values() if sheet}
    for member in reading.bundle.members:
        if member.name in names and member not in unread:
            _check_text(member, report)
    for sheet in filter(None, found.values()):
        check_rows(sheet.table, _columns(sheet, ids, report), report)
        _check_doubtful(sheet, report)


def _check_doubtful(sheet: Sheet, report: Report) -> None:
    """Warnings, for what the draft asks in one place and forgives in another."""
    table = sheet.table
    # Section 5 requires an address's service, and section 4 has no such column.
    if sheet.name == "address" and not all(key for (key,) in sheet.scan("service_id")):
        report.warn("Section 5 of the draft requires a value here.", file=table.name, field="service_id")
    positions = [
        position for column in _NUMBERS.get(sheet.name, ()) if (position := sheet.position(column)) is not None
    ]
    for number, cells in table.scan() if positions else ():
        for position in positions:
            if cells[position].strip() and (fault := _ten_digits(cells[position])):
                report.warn(fault, file=table.name, row=number, field=table.headers[position], value=cells[position])


def _ten_digits(cell: str) -> str:
    found = find_phones(cell)
    if any(phone.extension for phone in found):
        return "An extension belongs in its own column."
    is_whole = len(found) == 1 and re.fullmatch(r"tel:\+1\d{10}", tel_link(cell))
    return "" if is_whole else "The value should be one 10-digit US number."


def _check_text(member: Member, report: Report) -> None:
    with member.open(progress=False) as stream:
        for number, data in enumerate(stream, 1):
            try:
                line = data.decode("utf-8-sig").rstrip("\r\n")
            except UnicodeDecodeError:
                report.warn("The file should be in UTF-8.", file=member.name, row=number)
                return
            if "\r" in line and number == 1:
                report.error("Lines must end with CRLF or LF.", file=member.name, row=number)
            elif number == 1 and "," not in line and re.search("[;\t|]", line):
                report.error("Values must have commas between them.", file=member.name, row=number)
            elif number > 1 and _BARE_TEXT.search(_QUOTED.sub("", line)):
                # The draft asks this of all text, and then only of text that holds a comma or a quote.
                report.warn("Text should be in double quotes.", file=member.name, row=number)


def _columns(sheet: Sheet, ids: dict[str, set[str]], report: Report) -> list[Column]:
    file, table = FILES[sheet.name], sheet.table
    names = [file.spellings.get(column, column) for column in table.columns]
    where: dict[str, Any] = {"file": table.name, "row": table.header_row}
    required = [name for name in file.required if (sheet.name, name) != ("address", "service_id")]
    for name in required:
        if name not in names:
            report.error("The column is required, and is absent.", field=name, **where)
    columns = []
    for position, name in enumerate(names):
        if name in file.columns and table.headers[position] != table.columns[position]:
            report.error("The header is not spelled as in the standard.", field=table.headers[position], **where)
        target = name.removesuffix("_id") if name in file.columns else ""
        check = _CHECKS.get((sheet.name, name))
        columns.append(
            Column(
                position,
                needs_value=name in required,
                # A service has a row for each of its locations.
                is_unique=target == sheet.name != "service",
                target=(ids[target], FILES[target].name) if target in ids and target != sheet.name else None,
                checks=(_plain_text, check) if check else (_plain_text,),
            )
        )
    return columns

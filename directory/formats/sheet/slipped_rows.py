"""Rows whose cells stand a column or two from where they belong, as after a lost cell or an unquoted comma."""

import re
from typing import TYPE_CHECKING

from directory.formats.sheet import content
from directory.formats.sheet.columns import FLAGS, WITHHELD
from directory.formats.sheet.names import is_no_name, may_be_name

if TYPE_CHECKING:
    from directory.formats.sheet.sheet_rows import SheetRow

_PLAIN_KINDS: dict[str, content.Test] = {
    "phone": content.is_written_phone,
    "postcode": re.compile(r"\d{5}(?:-\d{4})?|[A-Z]{1,2}\d[A-Z\d]? ?\d[A-Z][A-Z\d]").fullmatch,
    "email": re.compile(r"[^\s@]{1,64}@[^\s@]+").fullmatch,
    "website": re.compile(r"https?://|www\.").match,
    "street": lambda text: content.may_be_street(text) and not content.is_written_phone(text),
}
# With one of these, a slipped row cannot be trusted to say what is private. Ids say which record it is.
_NEVER_WITH = {*FLAGS, *(target.name for target in WITHHELD), "status", "id", "organization_id", "location_id"}


def put_back(entry: "SheetRow") -> bool:
    """Moves cells only between columns that the public sees, and only if the street and another cell agree how far."""
    sheet, texts = entry.sheet, entry.texts
    if "street" not in sheet.positions or texts[sheet.positions["street"][0]][:1].isdigit():
        return False
    if sheet.withheld_cells or not _NEVER_WITH.isdisjoint(sheet.positions):
        return False
    street = sheet.positions["street"][0]
    tests = {sheet.positions[target][0]: test for target, test in _PLAIN_KINDS.items() if target in sheet.positions}

    def fitting(shift: int) -> list[int]:
        return [
            each for each, test in tests.items() if 0 <= each + shift < len(texts) and test(texts[each + shift][:200])
        ]

    for shift in (1, -1, 2, -2):
        if not 0 <= street + shift < len(texts) or not _PLAIN_KINDS["street"](texts[street + shift]):
            continue
        if len(found := fitting(shift)) < 2 or any(min(found) <= each <= max(found) for each in fitting(0)):
            continue
        first, name = min(found), sheet.name_position
        if first + shift <= name < first:
            # The name's column holds the street, so the name has slipped too.
            first = name
            if first + shift < 0 or not may_be_name(texts[first + shift]) or is_no_name(texts[first + shift]):
                continue
        # Cells past the last header show that all the rest have slipped too.
        width = len(sheet.table.headers)
        ends = [width - 1, max(found)] if len(texts) == width + shift else [max(found)]
        if any(_move(entry, first, last, shift) for last in ends):
            return True
    return False


def _move(entry: "SheetRow", first: int, last: int, shift: int) -> bool:
    sheet, texts = entry.sheet, entry.texts
    headers = sheet.table.headers
    touched = range(min(first, first + shift), max(last, last + shift) + 1)
    if not all(each >= len(headers) or sheet.columns.get(headers[each]) for each in touched):
        return False
    if sheet.name_position in touched and not first <= sheet.name_position <= last:
        return False
    given = " | ".join(texts[touched.start : touched.stop])
    moved = dict(zip(range(first, last + 1), texts[first + shift : last + shift + 1], strict=True))
    texts[touched.start : touched.stop] = [moved.get(each, "") for each in touched]
    entry.keep("cells", given)
    message = "The row's cells stood under the wrong headers, and were moved. They are kept as cells_as_given."
    entry.tell("warning", "street", message, given)
    return True

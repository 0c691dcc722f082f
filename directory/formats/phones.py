"""A phone row whose `number` holds words or several numbers, whichever format brought it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from core.exchange.rows import Row
from core.reading.phone_labels import NO_VOICE_TYPES, is_private
from core.reading.values import FoundPhone, clean_text, find_phones

# Among a phone's values, the key under which a format may give its row's `former_values`.
FORMER_VALUES = "former_values"
MARKED_PRIVATE = "is marked as not for the public"
_OF_THE_FIRST = ("extension", "vanity_number")


def split_phone_row(row: Row, country: str) -> Iterator[Row]:
    """The first number keeps the row and its id. The others are new phones of the same owners."""
    row.former_values = row.values.pop(FORMER_VALUES, row.former_values)
    given = row.values
    found = [] if row.rejection else find_phones(given.get("number"), country)
    if not found or found == [FoundPhone(given["number"])]:
        yield row
        return
    if any(is_private(phone.label) for phone in found):
        row.rejection, row.rejected_column = f"A number {MARKED_PRIVATE}. Row rejected.", "number"
        yield row
        return
    row.values = _with_number(given, found[0])
    row.former_values = dict.fromkeys(row.values) | given | (row.former_values or {})
    yield row
    shared = {column: value for column, value in given.items() if column not in _OF_THE_FIRST}
    for phone in found[1:]:
        yield replace(row, key="", values=_with_number(shared, phone), former_values=None, brings=(), is_patch=False)


def _with_number(given: dict[str, Any], phone: FoundPhone) -> dict[str, Any]:
    # The row's rule sets the extension apart, and knows what to do if the row has another.
    values = given | {"number": f"{phone.number} x{phone.extension}" if phone.extension else phone.number}
    # Many systems write "voice" on every row.
    if phone.type in NO_VOICE_TYPES or (phone.type and not clean_text(given.get("type"))):
        values["type"] = phone.type
    description = clean_text(given.get("description"))
    if phone.label.casefold() not in description.casefold():
        values["description"] = ", ".join(filter(None, [phone.label, description]))
    return values

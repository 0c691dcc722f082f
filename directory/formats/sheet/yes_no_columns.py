"""Yes/no columns, whose header says what a ticked row has."""

import re
from functools import lru_cache
from typing import TYPE_CHECKING

from core.reading.tables import normalise_header
from core.reading.values import split_list
from directory.formats.sheet import values

if TYPE_CHECKING:
    from directory.formats.sheet.sheet_rows import SheetRow

_LISTS = {
    "ticked_category": "categories",
    "ticked_language": "languages",
    "ticked_audience": "audience",
    "ticked_accessibility": "accessibility",
}
_STATUSES = {"closed_for_now": "temporarily closed", "closed": "inactive"}
# What a yes and a no say.
_CONDITIONS = {
    "referral": ("A referral is needed.", "No referral is needed."),
    "appointment": ("An appointment is needed.", "No appointment is needed."),
}
_BEFORE = re.compile(r"\A(?:(?:is|has|offers?|provides?|serves?|accepts?|speaks?|for|services?|category|cat|type|"
                     r"languages?|lang|population|tags?|properties|fields)_)+")  # fmt: skip
_AFTER = re.compile(r"(?:_(?:flag|option|available|offered|provided|served|spoken|speaking|y_n|yn|yes_no))+\Z")


def settle_ticks(entry: "SheetRow") -> None:
    headers, cells = entry.sheet.table.headers, entry.cells
    for target in cells.keys() & _LISTS:
        ticked = [each for each in entry.sheet.positions[target] if values.is_yes(entry.texts[each])]
        items = [*split_list(entry[_LISTS[target]]), *(_name(headers[position]) for position in ticked)]
        cells[_LISTS[target]] = values.join_list(items)
        for position in entry.sheet.positions[target]:
            if entry.texts[position] and not _is_answer(entry.texts[position]):
                entry.report.warn(
                    "The value is not yes or no. It is kept for staff.",
                    file=entry.sheet.table.name, row=entry.number, field=headers[position], value=entry.texts[position],
                )  # fmt: skip
                entry.extra["service"][headers[position]] = entry.texts[position]
    for target, status in _STATUSES.items():
        if target in cells:
            cells["status"] = status if values.is_yes(cells[target]) else entry["status"]
    for target, (if_yes, if_no) in _CONDITIONS.items():
        if target in cells:
            text = "" if entry[target].lower() in values.NOT_KNOWN else entry[target]
            said = (if_yes if values.is_yes(text) else if_no) if values.is_flag(text) else f"{target.title()}: {text}"
            cells["application_process"] = "\n".join(filter(None, [text and said, entry["application_process"]]))


def _is_answer(text: str) -> bool:
    return values.is_flag(text) or text.lower() in values.NOT_KNOWN


@lru_cache(maxsize=1024)
def _name(header: str) -> str:
    """`offers_hot_meals` gives "Hot meals". A header that is already in words stays as it is written."""
    words = normalise_header(header)
    name = _AFTER.sub("", _BEFORE.sub("", words))
    if name == words and re.fullmatch(r"[^_.a-z]+|[^_.]*[ +-][^_.]*", header):
        return header.rstrip("?*: ")
    return re.sub(r"(?<=\d) (?=\d)", "-", name.replace("_", " ")).capitalize()

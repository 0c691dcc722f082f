"""What staff must hear about a sheet's columns: those that withhold something, and those that nobody will see."""

import re

from core.exchange.formats import Reading
from core.exchange.mapping import KEEP, sample_columns
from directory.formats.sheet.clues import NEVER
from directory.formats.sheet.columns import DAY_TARGETS, FLAGS, LABELS
from directory.formats.sheet.content import looks_like, mostly
from directory.formats.sheet.headers import Header, read_headers
from directory.formats.sheet.sheets import Sheet

# By what a column looks like: how to say so, what listings then lack, and the targets that would have given it.
_KINDS = {
    "phones": ("phone numbers", "phone", {"phone"}),
    "addresses": ("addresses", "address", {"street"}),
    "hours": ("opening hours", "hours", {"hours", "opens", *DAY_TARGETS}),
    "prose": ("text for visitors", "description", {"description"}),
}


def warn_of_columns(sheet: Sheet, reading: Reading) -> None:
    if sheet.is_ours:
        return
    report, file = reading.report, sheet.table.name
    headers, told = read_headers(sheet.table.headers), set[str]()
    guessed = {column["header"] for column in report.details["mapping"]["columns"] if column["guessed"]}
    chosen = reading.memory.get("corrected", {})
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
            so = "" if targets & sheet.headers.keys() else f", so the listings have no {lack}"
            message = f"This column looks like {what}, but only staff will see it{so}. To show it, say what it holds."
            report.add("info" if header in chosen else "warning", message, file, None, header, cells[0])


def _by_header(header: Header, cells: list[str], told: set[str]) -> str:
    """For figures in a form that nothing here reads. Of a numbered group only the first column is named."""
    if header.text in told or header.has(NEVER) or not mostly(cells, re.compile(r"\d\d").search):
        return ""
    told.add(header.text)
    return "phones" if header.has("phone|mobile|contact") else "hours" if header.has("hours|schedules?") else ""

"""The phone numbers in a cell, written and read."""

import re
from typing import NamedTuple

from core.reading.errors import Unreadable
from core.reading.phone_labels import header_purpose, phone_type, says_only_type
from core.reading.phones import why_no_phone
from core.reading.text import plain_text
from core.reading.values import FoundPhone, find_phones, parse_email
from directory.publishing.documents import Document

TYPES = ("text", "fax", "cell", "video", "pager", "textphone")
_NOTE_AFTER = re.compile(r" \(([^()]+)\)\Z")
_FIGURES = re.compile(r"\d[ .-]?\d[ .-]?\d|(?i:\b(?:x|ext\w*)[ .:]*\d)")
_EMAIL = re.compile(r"(?<![^\s,/(<:])[^\s,/(<:@]*@[^\s,/)>]*")
_NOTE_MARKS = str.maketrans("();", "[],")


class PhoneCell(NamedTuple):
    phones: list[dict[str, str]]
    emails: list[str]
    # The pieces that are neither, each with the reason.
    unread: list[tuple[str, str]]


def phone_in_words(phone: Document) -> str:
    """Such as "555-0101 ext. 232 (fax, Referrals)"."""
    number = plain_text(phone["number"]).translate(_NOTE_MARKS if ";" in phone["number"] else {})
    extension = f" ext. {phone['extension']}" if phone.get("extension") else ""
    kind = phone["type"] if phone.get("type") in TYPES else ""
    description = plain_text(phone.get("description")).translate(_NOTE_MARKS)
    if _FIGURES.search(description) or description.startswith("“"):
        # So that a number in the description is not read back as another phone.
        description = f"“{description}”"
    note = ", ".join(filter(None, [kind, description]))
    return f"{number}{extension} ({note})" if note else number + extension


def read_phones(text: str, country: str, header: str = "", label: str = "") -> PhoneCell:
    """The header, and the `label` from a column beside it, tell fax numbers and hotlines where the cell does not."""
    cell = PhoneCell([], [], [])
    for line in _lines(text):
        found = _with_note(line, country)
        if not found:
            for address in _EMAIL.findall(line):
                try:
                    cell.emails.append(parse_email(address))
                except Unreadable as error:
                    cell.unread.append((address, str(error)))
            found = find_phones(line, country)
        cell.phones.extend(_values(phone, header, plain_text(label)) for phone in found)
        if not found and not _EMAIL.search(line):
            cell.unread.append((line, why_no_phone(line, country)))
    return cell


def _lines(text: str) -> list[str]:
    """A line of words alone stays with the number that it heads or follows."""
    lines: list[str] = []
    words: list[str] = []
    for line in filter(None, map(plain_text, re.split(r"[;\n](?!ext=)", text))):
        if _FIGURES.search(line) or "@" in line:
            lines.append(" ".join([*words, line]))
            words = []
        elif lines and not words and line.startswith("("):
            lines[-1] += f" {line}"
        else:
            words.append(line)
    if words and lines:
        lines[-1] += f", {', '.join(words)}"
    return lines or words


def _with_note(line: str, country: str) -> list[FoundPhone]:
    """A phone as `phone_in_words` writes it, whose note is kept to the letter."""
    if not (match := _NOTE_AFTER.search(line)):
        return []
    kind, _, description = match[1].partition(", ")
    if kind not in TYPES:
        kind, description = "", match[1]
    is_quoted = description.startswith("“") and description.endswith("”")
    phones = find_phones(line[: match.start()], country)
    if len(phones) != 1 or phones[0].label or phones[0].type:
        return []
    if is_quoted:
        return [phones[0]._replace(type=kind, label=description[1:-1])]
    if not kind and ((says_only_type(description) and phone_type(description)) or _FIGURES.search(description)):
        return []
    return [phones[0]._replace(type=kind or phone_type(description), label=description)]


def _values(phone: FoundPhone, header: str, label: str) -> dict[str, str]:
    kinds = [phone.type, phone_type(label), phone_type(header)]
    notes = ["" if says_only_type(label) else label, phone.label]
    if not any(notes) and not phone.type:
        notes = [header_purpose(header)]
    return {
        "number": phone.number,
        "extension": phone.extension,
        "type": next(filter(None, kinds), ""),
        "description": ", ".join({note.casefold(): note for note in notes if note}.values()),
    }

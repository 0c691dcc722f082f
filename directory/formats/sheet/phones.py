"""The phone numbers in a cell, written and read."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from core.reading.errors import Unreadable
from core.reading.phone_labels import NO_VOICE_TYPES, header_purpose, is_private, phone_type, says_only_type
from core.reading.phones import stored_type, why_no_phone
from core.reading.text import plain_text
from core.reading.values import FoundPhone, find_phones, parse_email, parse_phone, split_phones
from directory.formats.phones import FORMER_VALUES, MARKED_PRIVATE
from directory.publishing.documents import Document

TYPES = ("text", "fax", "cell", "video", "pager", "textphone")
_NOTE_AFTER = re.compile(r" \(([^()]+)\)\Z")
_FIGURES = re.compile(r"\d[ .-]?\d[ .-]?\d|(?i:\b(?:x|ext\w*)[ .:]*\d)")
_EMAIL = re.compile(r"(?<![^\s,/(<:])[^\s,/(<:@]*@[^\s,/)>]*")
_FORMER_TYPES = {"fax": "fax", "tty": "textphone", "tdd": "textphone", "sms": "text", "text": "text"}
_FORMER_NOTE_AFTER = re.compile(r" \((?!(?i:x|ext\w*)[ .:]*\d)([^\W\d][^()]*)\)\Z")
_FORMER_NOTE_BEFORE = re.compile(r"([^\W\d][^\d:]{0,60}): ?(?=[+(\d])")
_FORMER_PURPOSE = re.compile(r"(?i)hotline|helpline|toll.?free|intake")
_NOTE_MARKS = str.maketrans("();", "[],")


class PhoneCell(NamedTuple):
    phones: list[dict[str, Any]]
    emails: list[str]
    # The pieces that are neither, each with the reason.
    unread: list[tuple[str, str]]


def phone_in_words(phone: Document) -> str:
    """Such as "555-0101 ext. 232 (fax, Referrals)"."""
    number = plain_text(phone["number"]).translate(_NOTE_MARKS if ";" in phone["number"] else {})
    extension = f" ext. {phone['extension']}" if phone.get("extension") else ""
    kind = phone["type"] if phone.get("type") in TYPES else ""
    if not kind and (said := stored_type("", phone.get("type", ""))) in NO_VOICE_TYPES:
        kind = said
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
        for phone in found:
            if is_private(phone.label) or is_private(label):
                cell.unread.append((f"{phone.number} ({phone.label or label})", MARKED_PRIVATE))
            else:
                cell.phones.append(_values(phone, header, plain_text(label)))
        if not found and not _EMAIL.search(line):
            cell.unread.append((line, why_no_phone(line, country)))
    if header:
        _note_former_values(cell.phones, text, country, header)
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


def _note_former_values(phones: list[dict[str, Any]], text: str, country: str, header: str) -> None:
    """A stored phone's id was made from the cell as the first release read it, and staff's edits hang on that id."""
    unmatched = list(phones)
    for former in _former_phones(text, country, header):
        numbers = [found.number for found in find_phones(former["number"], country)[:1]]
        if phone := next((phone for phone in unmatched if phone["number"] in numbers), None):
            unmatched.remove(phone)
            if differing := {field: value for field, value in former.items() if value != phone[field]}:
                phone[FORMER_VALUES] = differing


def _former_phones(text: str, country: str, header: str) -> Iterator[dict[str, str]]:
    """Stored records depend on these results, so they must never change."""
    for line in filter(None, map(plain_text, re.split(r"[;\n]", text))):
        is_one = (match := _FORMER_NOTE_AFTER.search(line)) and len(split_phones(line[: match.start()])) == 1
        for piece in [line] if is_one else split_phones(line):
            note = ""
            if match := _FORMER_NOTE_AFTER.search(piece):
                piece, note = piece[: match.start()], match[1]
            elif match := _FORMER_NOTE_BEFORE.match(piece):
                piece, note = piece[match.end() :], match[1]
            kind, _, description = note.partition(", ")
            if kind not in TYPES:
                words = re.findall("[a-z]+", (note or header).lower())
                kind = _FORMER_TYPES.get(words[0], "") if words and (len(words) == 1 or not note) else ""
                description = "" if kind else note or (header if _FORMER_PURPOSE.search(header) else "")
            with suppress(Unreadable):
                yield parse_phone(piece, country)._asdict() | {"type": kind, "description": description}

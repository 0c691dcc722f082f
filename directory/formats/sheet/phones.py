"""The phone numbers in a cell, written and read."""

import re
from typing import NamedTuple

from core.reading.errors import Unreadable
from core.reading.text import plain_text
from core.reading.values import parse_email, parse_phone, split_phones
from directory.publishing.documents import Document

TYPES = ("text", "fax", "cell", "video", "pager", "textphone")
_TYPE_WORDS = {"fax": "fax", "tty": "textphone", "tdd": "textphone", "sms": "text", "text": "text"}
_NOTE_AFTER = re.compile(r" \((?!(?i:x|ext\w*)[ .:]*\d)([^\W\d][^()]*)\)\Z")
_NOTE_BEFORE = re.compile(r"([^\W\d][^\d:]{0,60}): ?(?=[+(\d])")
_PURPOSE = re.compile(r"(?i)hotline|helpline|toll.?free|intake")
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
    note = ", ".join(filter(None, [kind, plain_text(phone.get("description")).translate(_NOTE_MARKS)]))
    if note and not note[0].isalpha():
        note = f"for {note}"
    return f"{number}{extension} ({note})" if note else number + extension


def read_phones(text: str, country: str, header: str = "") -> PhoneCell:
    """The header tells a column of fax numbers or hotlines."""
    cell = PhoneCell([], [], [])
    for line in filter(None, map(plain_text, re.split(r"[;\n]", text))):
        is_one = (note := _NOTE_AFTER.search(line)) and len(split_phones(line[: note.start()])) == 1
        for piece in [line] if is_one else split_phones(line):
            try:
                if "@" in piece and not is_one:
                    cell.emails.append(parse_email(piece))
                else:
                    cell.phones.append(_phone(piece, country, header))
            except Unreadable as error:
                cell.unread.append((piece, str(error)))
    return cell


def _phone(text: str, country: str, header: str) -> dict[str, str]:
    note = ""
    if match := _NOTE_AFTER.search(text):
        text, note = text[: match.start()], match[1]
    elif match := _NOTE_BEFORE.match(text):
        text, note = text[match.end() :], match[1]
    number, extension = parse_phone(text, country)
    kind, _, description = note.partition(", ")
    if kind not in TYPES:
        words = re.findall("[a-z]+", (note or header).lower())
        kind = _TYPE_WORDS.get(words[0], "") if words and (len(words) == 1 or not note) else ""
        description = "" if kind else note or (header if _PURPOSE.search(header) else "")
    return {"number": number, "extension": extension, "type": kind, "description": description}

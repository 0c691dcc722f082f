"""The phone, street or hours that a row lacks in their own columns, but has in another cell."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import phonenumbers

from core.hours import Period, parse_hours
from core.places.continental_addresses import STREET_IN_TEXT
from core.places.street_words import STREET_TYPES
from core.reading.errors import Unreadable
from core.reading.phone_labels import is_private, speaks_of_phones
from core.reading.phones_in_text import national_digits
from directory.formats.sheet.clues import NEVER
from directory.formats.sheet.content import Test, has_times, hours_in_prose, may_be_street
from directory.formats.sheet.headers import Header
from directory.formats.sheet.names import is_no_name
from directory.formats.sheet.notes import hours_in_note
from directory.formats.sheet.phones import read_phones
from directory.formats.sheet.privacy import is_marked
from directory.formats.sheet.values import without_markup

if TYPE_CHECKING:
    from directory.formats.sheet.sheet_rows import SheetRow

# Visitors read these anyway, so nothing is disclosed by taking a detail from them.
_PROSE = ("description", "application_process", "directions", "eligibility", "summary")
# A row whose cells have slipped has its details here.
_SHORT = (
    "phone",
    "street",
    "street_2",
    "city",
    "state",
    "postcode",
    "website",
    "email",
    "hours",
    "name",
    "location",
    "organization",
    "county",
)
_LONGEST = 2000

_PHONE = re.compile(r"(?:\+?1[ .-])?(?:\(\d{3}\) ?|\d{3}[ .-])\d{3}[.-]\d{4}|(?:\+\d\d|\b0\d)[\d /.-]{8,16}\d")
_TYPE = "|".join(kind for kind in STREET_TYPES if kind not in ("way", "place", "court", "circle"))
_WORD = r"(?:[A-Z][\w'’]*\.?|\d+(?i:st|nd|rd|th))"
_STREET = re.compile(
    rf"(?<![\w$/.])(?<!\w-)(?<!\d:)\d{{1,6}}[A-Z]?(?:-\d+)? (?!(?i:[ap]\.?m)\b)"
    rf"(?:(?:{_WORD} ){{0,2}}(?i:hwy|highway|route|loop|county road)\.? \d{{1,4}}\b"
    rf"|(?:{_WORD} ){{1,4}}(?:(?i:{_TYPE})|Way|Place|Court|Circle)\b\.?(?: [NS][EW]\b)?|[NSEW]\. {_WORD})"
    r"(?:,? (?i:suite|ste\.?|unit|#) ?\w{1,5}\b)?"
    r"(?:, (?:[A-Z][a-z.]+ ?){1,3},? [A-Z]{2}\b(?: \d{5}\b)?)?"
    rf"|{STREET_IN_TEXT}"
)
_NOT_THE_DOOR = re.compile(
    r"(?i)\b(?:mail\w*|send|checks?|donat\w+|drop|former\w*|old|was|from|near|across|behind|next to|opposite|park|"
    r"parking|bus|headquarters|offices? (?:is|are)|not|serves?|between|cerca|frente|près|perto|gegenüber)\b[^.;\n]*\Z"
)
_NOTES = re.compile(
    r"(?:(?:\w+_)?(?:additional|other|more|extra|general|special)_|(?:public|site|service|program|pantry)_)?"
    r"(?:notes|information|details?)(?:_(?:and_|or_)?(?:notes|information|details?))?|other|misc[a-z]*|column"
)
_LABELLED_PHONE = re.compile(
    r"(?i)\b(?:t[eé]l\w*|phone|fone|call|llam\w+(?: al)?|whatsapp)\W{0,3}?([(+]?\d(?:[ ()./-]{0,2}\d){6,14})"
)
_NUMBER_AFTER_LABEL = re.compile(rf": ?(?:{_PHONE.pattern})(?i:,? ?(?:ext\.?|x) ?\d{{1,6}})?(?!\d)")
_LABEL = re.compile(r"(?:\A|[.!;,|(\n]|\d{4} )\s*((?:[\w/&'’-]+ ){0,5}[\w/'’-]+)\Z")
_LABELLED_ADDRESS = re.compile(
    r"(?i)(?:\A|(?<=[\n.;|]))\s*(?:address|direcci[oó]n|domicilio|adresse|endere[cç]o) ?: *([^\n;|]+)"
)


def phones_elsewhere(entry: "SheetRow") -> list[dict[str, Any]]:
    # A phone cell that gave no phone may have marked its number as private.
    if is_private(entry["phone"]) or _PHONE.search(entry["phone"]):
        return []
    # Under Email or Website, bare figures are a phone if they can be dialled.
    bare = [text for text in (entry["email"], entry["website"]) if _can_be_dialled(text, entry.country)]
    for text in _texts(entry, (*_PROSE, *_SHORT)):
        sure = [text] if text in bare else _LABELLED_PHONE.findall(text)
        found = read_phones(text, entry.country).phones if sure or _PHONE.search(text) else []
        if whole := [each for each in found if each["number"] in sure or _PHONE.fullmatch(each["number"])]:
            return [phone | {"description": ""} for phone in whole]
    return []


def further_phones(entry: "SheetRow", phones: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """Numbers that the row's public text labels, as in "Crisis line: …". One in a sentence may be anybody's."""
    texts = [entry[target] for target in _PROSE if ":" in entry[target]]
    found = [
        (label[1], match[0][1:])
        for text in (without_markup(text[:_LONGEST]) for text in texts if _NUMBER_AFTER_LABEL.search(text))
        for match in _NUMBER_AFTER_LABEL.finditer(text)
        if (label := _LABEL.search(text[: match.start()])) and speaks_of_phones(label[1])
    ]
    if entry["street"] and "street_as_given" in entry.extra["service"]:
        found.append(("", entry.extra["service"]["street_as_given"][:_LONGEST]))
    if not found or is_private(entry["phone"]):
        return
    known = {national_digits(phone["number"]) for phone in phones}
    for words, text in found:
        for phone in read_phones(text, entry.country, label=words).phones:
            if _PHONE.fullmatch(phone["number"]) and (digits := national_digits(phone["number"])) not in known:
                known.add(digits)
                yield phone if words else phone | {"description": ""}


def _can_be_dialled(text: str, country: str) -> bool:
    with suppress(phonenumbers.NumberParseException):
        is_figures = text.replace(" ", "").isdigit()
        return is_figures and phonenumbers.is_valid_number(phonenumbers.parse(text, country.upper() or "US"))
    return False


def street_elsewhere(entry: "SheetRow") -> str:
    """Only where one street is named, and nothing says that it is another place's."""
    texts = list(_texts(entry, ("description", "summary", "directions", "phone", "email", "website", "hours")))
    found = {match[0].rstrip(".").casefold(): match for text in texts for match in _STREET.finditer(text)}
    if not found:
        return _street_by_its_place(entry, texts)
    match = next(iter(found.values())) if len(found) == 1 else None
    return match[0] if match and not _NOT_THE_DOOR.search(match.string[: match.start()]) else ""


def _street_by_its_place(entry: "SheetRow", texts: list[str]) -> str:
    """With no word such as Street, it must follow a label. The name of a place may also be just its address."""
    labelled = [match[1].split(". ")[0] for text in texts for match in _LABELLED_ADDRESS.finditer(text)]
    found = [text for text in labelled if may_be_street(text)]
    found += [text for text in _texts(entry, ("location", "name")) if is_no_name(text) and _STREET.match(text)]
    return found[0] if len(set(found)) == 1 else ""


def hours_elsewhere(entry: "SheetRow") -> tuple[list[Period], list[str]]:
    """Sentences stay words, as those around them may limit them. A cell that holds only hours gives times."""
    for text in _texts(entry, _PROSE):
        if sentences := hours_in_prose(text):
            periods = _periods(text) if sentences == [text] else []
            return periods, [] if periods else sentences
    notes = [text for header, text in _for_staff(entry) if _is_notes(header, entry.sheet.header_words[header])]
    for text in filter(has_times, [*_texts(entry, _SHORT), *notes]):
        # Any word beside the times may be for staff alone, or may limit them.
        if (periods := _periods(text)) and not any(period.notes for period in periods):
            return periods, []
    for text in filter(has_times, [*notes, *_texts(entry, ("phone", "street"))]):
        if words := hours_in_note(text):
            return [], [words]
    return [], []


@lru_cache(maxsize=1024)
def _is_notes(name: str, header: Header) -> bool:
    return bool(_NOTES.fullmatch(header.text)) and not is_marked(name, header)


def warn_of_hidden_details(entry: "SheetRow", *, has_phone: bool, has_hours: bool) -> None:
    """A column that gives a detail in only some rows does not look like that detail as a whole."""
    details: list[tuple[str, object, Test]] = [
        ("a phone", has_phone, _PHONE.search),
        ("a street", entry["street"] or entry.address, _STREET.search),
        ("hours", has_hours, has_times),
    ]
    for detail, is_given, test in details:
        for header, text in () if is_given else _for_staff(entry):
            if header not in entry.sheet.explained and test(text):
                message = f"The listing lacks {detail}, which this cell seems to give. Only staff will see the cell."
                entry.report.warn(message, file=entry.sheet.table.name, row=entry.number, field=header, value=text)


def _texts(entry: "SheetRow", targets: tuple[str, ...]) -> Iterator[str]:
    return (without_markup(entry[target][:_LONGEST]) for target in targets if entry[target])


def _for_staff(entry: "SheetRow") -> Iterator[tuple[str, str]]:
    headers = entry.sheet.header_words
    for header, text in entry.extra["service"].items():
        if len(text) > 6 and header in headers and not headers[header].has(NEVER):
            yield header, text[:_LONGEST]


@lru_cache(maxsize=4096)
def _periods(text: str) -> list[Period]:
    with suppress(Unreadable):
        return list(parse_hours(text))
    return []

"""What a column's values look like, whatever its header says."""

import re
from collections.abc import Callable, Sequence

import phonenumbers

from core.hours import parse_hours
from core.places.continental_addresses import is_continental_street
from core.places.street_words import STREET_TYPES
from core.reading.errors import Unreadable
from core.reading.values import parse_phone, split_phones

Test = Callable[[str], object]

_CELLS_TRIED = 40
_STREET_TYPES = "|".join([*STREET_TYPES, "close", "row", "walk", "parade", "gardens", "grove", "loop", "route"])
_STREET = re.compile(
    rf"(?i)(?:\A|[,;\n] *)\d{{1,6}}[a-z]?(?:[-/]\w+)?,? +(?:(?:[\w.'’-]+ +){{1,4}}(?:{_STREET_TYPES})\b|[nsew]\.? \w)"
    r"|\bp\.? ?o\.? box \d"
)
# With no word such as Street: "203 Alder", "ALERCE 120", "Olmo, 13 bajo", or anything before a whole postcode.
_BARE_STREET = re.compile(
    r"\A\d{1,6}[A-Za-z]?(?:-\d+)?,? (?:\d+(?:st|nd|rd|th)|[A-ZÀ-Ý](?:[^\W\d]{2}|\.? \w))"
    r"|\A[^\W\d](?:\D{3,60}?(?<=[\w.]) |[^\d,]{3,60}, ?)(?:\d{1,5}[A-Za-z]?|(?i:s/n))(?:\Z|,| ?- ?\w| [a-z])"
    r"|\w,? [A-Z]{2},? \d{5}\b|\w,? +[A-Z]{1,2}\d[A-Z\d]? \d[A-Z][A-Z\d]\b"
)
_STREET_NAME = re.compile(
    rf"(?i)\A(?:calle|av(?:enida|da)?|rua|travessa|rue|chemin)\b|\w (?:{_STREET_TYPES})\.?(?:\Z|[,;\n])"
    r"|\w (?:street|road|avenue)\b|\w(?:stra(?:ss|ß)e|str\.|weg)\Z"
)
_DAY = (
    r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:days?)?|weekdays|daily|m ?- ?(?:f|th)|"
    r"mo ?- ?(?:fr|do)|lunes|martes|mi[eé]rcoles|jueves|viernes|s[aá]bados?|domingos?|"
    r"(?:lun|mar|mercre|jeu|vendre|same)dis?|dimanches?|(?:mon|diens|donners|frei|sams|sonn)tags?|"
    r"mittwochs?|feiras?"
)
_CLOCK = r"\d{1,2}(?:[:.h]\d\d)? ?(?:[ap]\.?m\b\.?|[ap]\b|h\b|hs\b|hrs\b|horas\b|uhr\b)|\b\d{1,2}[:h]\d\d|noon"
_TIMES = re.compile(
    rf"(?i)(?:{_CLOCK}|\b\d{{1,2}}) ?(?:-|–|—|to|until|till?|bis|[aàá]s?|a las) ?(?:{_CLOCK})|\b24(?:/7|[ -]hours?)\b"
)
_BARE_RANGE = r"(?:s?[ :,]+|s? (?:de|from|von|das) )[012]?\d ?(?:-|–|to|a|à|às|bis) ?[012]?\d(?![\w/-]| [A-Za-z]{4})"
_DAY_AND_TIME = re.compile(rf"(?i)\b(?:{_DAY})\b(?:.{{0,20}}?(?:{_CLOCK})|{_BARE_RANGE})")
_WRITTEN_PHONE = re.compile(
    r"(?<![\w.,/-])(?:\+ ?\d|(?:1[.-]?)?(?:\(\d{2,5}\)|\(?\d{2,5}\)?[ ./-]))[\d ()./-]{3,16}\d(?![\d:])"
)
_LABELLED_PHONE = re.compile(r"(?i)\b(?:tel|ph|phone|cel|cell|fone)\b\W{0,3}\d{7}")
_DATE_OR_FIGURE = re.compile(
    r"\d{1,4}[-./]\d\d?[-./]\d{1,4}\b.*|-?\d+[.,]\d+|\d{5}-\d{3,4}|\d\d-\d{7}|[12]\d{3}-[12]\d{3}"
)


def mostly(cells: Sequence[str], test: Test, share: float = 0.5) -> bool:
    """Whether that share of the cells pass. An empty column passes nothing."""
    return share_of(cells, test) >= share


def share_of(cells: Sequence[str], test: Test) -> float:
    """A dash is no value."""
    cells = [cell for cell in cells if cell.strip("-–_ ")]
    tried, passed = cells[:: len(cells) // _CELLS_TRIED + 1], 0
    for cell in tried:
        try:
            passed += bool(test(cell[:1000]))
        except Unreadable:
            continue
    return passed / len(tried) if tried else 0


def looks_like(values: Sequence[str]) -> str:
    """One of "phones", "addresses", "hours" and "prose", or else ""."""
    tests = {"phones": is_written_phone, "addresses": is_street, "hours": is_hours, "prose": is_prose}
    return next((kind for kind, test in tests.items() if mostly(values, test)), "")


def is_phone(text: str) -> bool:
    """Bare digits count, so the header must speak for them."""
    return is_written_phone(text) or any(parse_phone(piece) for piece in split_phones(text)[:1] if len(piece) > 6)


def is_written_phone(text: str) -> bool:
    """Grouped as people write a phone number, and not as a date, an amount or a postcode."""
    if len(text) < 200 and _LABELLED_PHONE.search(text):
        return True
    numbers = [number for number in _WRITTEN_PHONE.findall(text) if not _DATE_OR_FIGURE.fullmatch(number)]
    is_whole = any(7 <= sum(map(str.isdigit, number)) <= 15 for number in numbers)
    return is_whole and len(text) < 60 * len(numbers) and not re.search(r"\d\.\d{5}|\d:\d\d", text)


def is_north_american_phone(text: str) -> bool:
    """Few other numbers of ten figures have a real area code and exchange."""
    return bool(re.fullmatch(r"1?\d{10}", text)) and phonenumbers.is_valid_number(phonenumbers.parse(text, "US"))


def is_street(text: str) -> bool:
    return len(text) < 200 and bool(_STREET.search(text) or is_continental_street(text))


def may_be_street(text: str) -> bool:
    """One such cell proves little, but a column of them, each with other words, is one of addresses."""
    return is_street(text) or (len(text) < 200 and bool(_BARE_STREET.search(text)) and not has_times(text))


def names_street(text: str) -> bool:
    """With or without a house number."""
    return may_be_street(text) or (len(text) < 120 and bool(_STREET_NAME.search(text)))


def ends_in_house_number(text: str) -> bool:
    return bool(re.fullmatch(r"[^\W\d]\D{4,60} \d{1,5}", text))


def is_hours(text: str) -> bool:
    if len(text) > 600 or text.startswith(("{", "[")):
        return False
    return len(text) < 120 * len(_TIMES.findall(text)) or (bool(re.search(r"\d", text)) and bool(parse_hours(text)))


def hours_in_prose(text: str) -> list[str]:
    """The sentences of a description that have opening times in them."""
    sentences = re.split(r"(?<=[a-z]{4}[.!])\s+|(?<=[ap]m\.)\s+(?=[A-Z])|\n\s*\n", text[:2000])
    return list(filter(has_times, sentences))


def has_times(text: str) -> bool:
    return bool(_TIMES.search(text) or _DAY_AND_TIME.search(text))


def is_prose(text: str) -> bool:
    return len(re.findall(r"\b[^\W\d_]+[ ,.]", text)) >= 8 and not text.startswith(("{", "["))

"""Phone numbers, kept as their owners write them."""

import re
from functools import lru_cache
from typing import Any, NamedTuple

import phonenumbers

from core.reading.errors import Unreadable
from core.reading.repairs import is_mangled_id
from core.reading.text import clean_text, plain_text


class Phone(NamedTuple):
    number: str
    extension: str


_LONGEST = 100
_ORDINARY = re.compile(r"(?:\+?1[ .-])?(?:\([2-9]\d\d\) ?|[2-9]\d\d[ .-]?)\d{3}[ .-]?\d{4}", re.A)
_EXTENSION = re.compile(
    r"(?:[ ,;/-]*+(\()?(?<![a-z])(?:extension|extn?|ex|x|poste|\#)[ .:#=-]*+(\d{1,8})(?(1)\)))(?![\d-])",
    re.I | re.A,
)
_LABEL_WORDS = (
    r"(?:tel|telephone|phone|ph|call|dial|text|sms|fax|tty|tdd|voice|cell|mobile|main|office|work|home|"
    r"hotline|helpline|intake|toll[ -]?free|local|english|spanish|espa[nñ]ol|v)\b"
)
_LABEL_BEFORE = re.compile(rf"\A(?:{_LABEL_WORDS}[ .:/-]*)+", re.I)
_LABEL_AFTER = re.compile(
    rf"(?: ?\([^\W\d][^()]{{0,40}}\)|(?:[ ,-]* {_LABEL_WORDS}(?:/{_LABEL_WORDS})?)+|"
    r",? (?:x ?)?(?:option|opt\.?|press) ?#?\d)\Z",
    re.I,
)
_FIGURES = re.compile(r"\(?[+*#]? ?[\d(][\d ()./-]*", re.A)
_VANITY = re.compile(
    r"((?:\+?\d{1,2}[ .-]?)?\(?\d{3,4}\)?[ .-]?)"
    r"([A-Za-z\d]+(?:[.-][A-Za-z\d]+| [A-Z\d]+)*)(?: ?\(\d[\d-]*\))?",
    re.A,
)
_DATE = re.compile(r"(?:19|20)\d\d-[01]\d-[0-3]\d|\d\d?/\d\d?/(?:19|20)\d\d")
_BETWEEN_NUMBERS = re.compile(
    r"([;|\n,/&]|\b(?:or|and)\b|(?<=\d{4}) +(?=\(\d{3}\) ?\d{3}-\d{4}|\d{3}-\d{3}-\d{4}))", re.I
)
_SHORT_CODE = re.compile(r"[2-9]-?1-?1|988|112|111|999")


def parse_phone(value: Any, country: str = "US") -> Phone:
    """One number, with its extension set apart. It need not be in service, or complete for `country`."""
    text = plain_text(value).strip("\"'")
    if _ORDINARY.fullmatch(text):
        return Phone(text, "")
    if "@" in text:
        raise Unreadable("is an e-mail address, not a phone number")
    if re.match(r"https?:|www\.", text, re.I):
        raise Unreadable("is a web address, not a phone number")
    if is_mangled_id(text):
        raise Unreadable("is a phone number that a spreadsheet rounded, so its last digits are lost")
    if len(text) > _LONGEST:
        raise Unreadable("is text, not a phone number")
    if len(split_phones(value)) > 1:
        raise Unreadable("holds more than one phone number")
    text = re.sub(r"\Atel: ?(?=[+\d(])|(?<=\d{3})\.0\Z|[ .,;]+\Z", "", text, flags=re.I)
    extension = ""
    if match := _EXTENSION.search(text, 3):
        text, extension = text[: match.start()] + text[match.end() :], match[2]
    if not _digits(text, country):
        raise Unreadable("is text, not a phone number" if re.search(r"[^\W\d]{3}", text) else "is not a phone number")
    return Phone(text, extension)


def _digits(number: str, country: str) -> str:
    """What would be dialled, or "" if this is no phone number."""
    bare = _LABEL_BEFORE.sub("", number)
    unlabelled = _LABEL_AFTER.sub("", bare)
    if _FIGURES.fullmatch(unlabelled) and not _DATE.fullmatch(unlabelled) and _is_whole(unlabelled, bare):
        digits = re.sub(r"[^\d+*#]", "", unlabelled.replace("(0)", "") if "+" in bare else unlabelled)
    elif not re.search("[A-Za-z]", bare):
        return ""
    elif vanity := _VANITY.fullmatch(bare) or _VANITY.fullmatch(unlabelled):
        # "123 Main" and "24 hours" are not numbers; 555-HELP is.
        if not (vanity[2].isupper() or vanity[1][-1] in "-.") or (len(vanity[1]) < 6 and vanity[1][-1] == " "):
            return ""
        keys = phonenumbers.convert_alpha_characters_in_number(vanity[1] + vanity[2])
        digits = re.sub(r"[^\d+]", "", keys)
        if len(digits) < 7:
            return ""
        if digits.startswith("+1") or (digits[0] != "+" and phonenumbers.is_nanpa_country(country.upper() or "US")):
            # Letters past the tenth key only finish the word.
            digits = re.sub(r"\A(\+?1?+\d{10})\d+", r"\1", digits)
    else:
        return ""
    return digits if 3 <= len(digits.lstrip("+*#")) <= 17 and (digits.strip("0+*#") or digits == "000") else ""


def _is_whole(figures: str, number: str) -> bool:
    """In 1-800-555 HOME the last word is part of the number, not a label."""
    return figures == number or sum(map(str.isdigit, figures)) != 7 or not re.match(r"1[ .-]", figures)


@lru_cache(maxsize=4096)
def tel_link(number: str, extension: str = "", country: str = "US") -> str:
    """A `tel:` link, or "" if the number cannot be dialled."""
    if country == "US" and not extension and _ORDINARY.fullmatch(number):
        return "tel:+1" + re.sub(r"\D", "", number)[-10:]
    try:
        phone = parse_phone(number, country)
        digits = _digits(phone.number, country)
        if len(digits) <= 6:
            is_service = len(digits) != 4 or digits[0] in "*#" or country.upper() not in ("US", "CA")
            return "tel:" + digits.replace("#", "%23") if is_service and "+" not in digits else ""
        parsed = phonenumbers.parse(digits, country.upper() or None)
    except Unreadable:
        return ""
    except phonenumbers.NumberParseException:
        if country or not digits.isdigit():
            return ""
    else:
        verdict = phonenumbers.is_possible_number_with_reason(parsed)
        if verdict == phonenumbers.ValidationResult.IS_POSSIBLE:
            digits = phonenumbers.format_number(parsed, phonenumbers.PhoneNumberFormat.E164)
        elif verdict != phonenumbers.ValidationResult.IS_POSSIBLE_LOCAL_ONLY or "+" in digits:
            return ""
    extension = re.sub(r"[^0-9]", "", str(extension or "")) or phone.extension
    return f"tel:{digits};ext={extension}" if extension else f"tel:{digits}"


def split_phones(text: Any) -> list[str]:
    """The numbers in one cell. `212/555-0101` and `555-0101, ext. 2` are each one number."""
    text = clean_text(text)
    if len(text) > 50 * _LONGEST:
        return [text]
    first, *rest = _BETWEEN_NUMBERS.split(text)
    numbers = [first]
    for separator, piece in zip(rest[::2], rest[1::2], strict=True):
        if (_stands_alone(numbers[-1]) and _stands_alone(piece)) or ("@" in piece and separator != "/"):
            numbers.append(piece)
        else:
            numbers[-1] += separator + piece
    return [number for piece in numbers if (number := piece.strip(" \t\n,;|/"))]


def _stands_alone(piece: str) -> bool:
    piece = _EXTENSION.sub("", plain_text(piece)[:_LONGEST])
    return (
        "@" in piece
        or sum(map(str.isdigit, piece)) >= 7
        or len(_digits(piece, "")) >= 7
        or bool(_SHORT_CODE.fullmatch(piece))
    )

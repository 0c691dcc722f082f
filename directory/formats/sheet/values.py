"""Single cells of a services sheet: what kind of value one is, and what it says."""

import html
import json
import re
from urllib.parse import unquote_plus

import nh3

from core.reading.errors import Unreadable
from core.reading.values import parse_bool, parse_time, parse_url, split_list
from directory.models import Service
from directory.models.services import Status

_DEGREES = r"[-+]?\d{1,3}\.\d+"
_PAIR = re.compile(rf"[(\[]? ?({_DEGREES})°? ?[,; ] ?({_DEGREES})°? ?[)\]]?\Z")
_WKT = re.compile(rf"POINT ?\( ?({_DEGREES}) ({_DEGREES}) ?\)\Z", re.IGNORECASE)
_YES_OR_NO = re.compile(r"(?i)yes|no|y|n|true|false|checked|x")
CLOSED = ("closed", "cerrado", "fermé", "geschlossen", "fechado")
NOT_KNOWN = {"unknown", "not known", "unsure", "?", "-", "na", "tbd"}
_PUBLICATIONS = {
    **dict.fromkeys(["public", "published", "visible", "show", "público", "öffentlich", "sichtbar"], "published"),
    **dict.fromkeys(["private", "hidden", "hide", "internal", "confidential", "draft", "unpublished"], "draft"),
    **dict.fromkeys(["privado", "oculto", "privé", "masqué", "privat", "intern", "interno", "interne"], "draft"),
}
_FREQUENCY = re.compile(
    r"(?i)(?:(?:every|each|other|bi-?weekly|weekly|monthly|weeks?|month|[1-5](?:st|nd|rd|th)|first|second|third|fourth|"
    r"last|and|of|the|once|twice|a|per)\b[ ,&/]*){1,12}"
)
_STATUSES = {
    Status.TEMPORARILY_CLOSED: r".*\btemp(?:orar(?:il)?y)?\b.*\bclos.*|closed\W+(?:temp|for (?:the )?season|until).*",
    Status.DEFUNCT: r"closed\W+(?:permanently|for good)\W*|no longer .*",
    Status.INACTIVE: r"n|f|0|non|nein|não|(?:closed|ina[ck]?ti[vf][eoa]?|cancell?ed|ended|expired|archived|cerrad[oa]|"
    r"fermée?|geschlossen|fechad[oa]|not (?:open|operating|running))\b.*",
    Status.ACTIVE: r"y|t|1|x|checked|publish(?:ed)?|operational|in operation|"
    r"s[ií]|sim|oui|ja|a[ck]?ti[vf][oa]?|abierto|ouvert|aberto",
}
_STATUS_WORDS = {*Status.values, *(label.lower() for label in Status.labels), *Service.synonyms["status"]}
_AGES = re.compile(
    r"(?:ages? )?(?:(?P<youngest>\d{1,2})(?: ?(?:-|–|to) ?(?P<oldest>\d{1,3})|(?: years)? ?(?:\+|(?:and|or|&) "
    r"(?:up|over|older)))|(?P<most>\d{1,2}) (?:and|or|&) (?:under|younger))(?: years(?: old)?)?"
)


def is_words(text: str) -> bool:
    return bool(re.search(r"[^\W\d]", text)) and not _YES_OR_NO.fullmatch(text) and not re.match(r"/|.{0,7}://", text)


def is_name(text: str) -> bool:
    is_code = " " not in text and sum(map(str.isdigit, text)) * 2 >= len(text)
    return is_words(text) and len(text) < 120 and text.count(",") < 3 and not is_code


def address_in_link(text: str) -> str:
    """The address that a link to a map searches for."""
    found = re.match(r"https?://\S*maps\S*?(?:[?&](?:q|query|daddr|destination)=|/place/)([^&/#]+)", text)
    return unquote_plus(found[1]) if found and re.search("[a-zA-Z]{3}", found[1]) else ""


def is_website(text: str) -> bool:
    """A link to a pin on a map is not the service's page."""
    return not re.search(r"/maps\b|//maps\.", text) and bool(parse_url(text))


def is_categories(text: str) -> bool:
    return is_words(text) and len(text) < 1000 and all(len(item) <= 80 for item in split_list(text))


def has_digits(text: str) -> bool:
    return bool(re.search(r"\d", text))


def may_be_phone(text: str) -> bool:
    return has_digits(text) or "@" in text


def is_yes_or_no(text: str) -> bool:
    try:
        return parse_bool(text) is not None
    except Unreadable:
        return False


def is_flag(text: str) -> bool:
    return text.lower() in _PUBLICATIONS or is_yes_or_no(text)


def is_yes(text: str) -> bool:
    try:
        return parse_bool(text)
    except Unreadable:
        return _PUBLICATIONS.get(text.lower()) == "published"


def is_not_no(text: str) -> bool:
    """For a switch that withholds, anything but a plain no is taken for yes."""
    try:
        return bool(text) and parse_bool(text)
    except Unreadable:
        return _PUBLICATIONS.get(text.lower()) != "published"


def is_house_number(text: str) -> bool:
    return bool(re.fullmatch(r"(?i)\d{1,6}(?: ?[a-z]| bis|\.0)?(?:[-/]\d{1,4})?|s/?n", text))


def is_day_cell(text: str) -> bool:
    return text.lower() in (*CLOSED, "open", "-") or bool(re.match(r"\d[\d:]* ?[-–] ?\d", text)) or is_yes_or_no(text)


def is_not_a_figure(text: str) -> bool:
    """A count of hours, or the moment at which a form was sent, is no opening time."""
    return not re.fullmatch(r"[\d.,]+|\d+[-/]\d+[-/]\d+[ T][\d:.]+(?: ?[AP]M|Z|[+-][\d:]+)?", text)


def is_frequency(text: str) -> bool:
    return bool(_FREQUENCY.fullmatch(text))


def is_time(text: str) -> bool:
    return text.lower() in CLOSED or bool(re.fullmatch(r"[0-2]?\d[0-5]\d", text)) or parse_time(text) is not None


def read_degrees(text: str) -> float | None:
    """A comma in a coordinate is always its decimal mark."""
    number = text.replace(",", ".").replace("−", "-").rstrip("° ")
    return float(number) if re.fullmatch(r"[-+]?\d{1,3}(?:\.\d*)?", number, re.ASCII) else None


def is_degrees(text: str) -> bool:
    return (degrees := read_degrees(text)) is not None and abs(degrees) <= 180


def is_precise_degrees(text: str) -> bool:
    return is_degrees(text) and bool(re.search(r"[.,]\d\d", text))


def read_point(text: str) -> tuple[str, str, str] | None:
    """The text before a point at a cell's end, and the point's latitude and longitude."""
    if match := _WKT.search(text):
        return text[: match.start()].strip(), match[2], match[1]
    match = _PAIR.search(text, max(len(text) - 80, 0))
    return (text[: match.start()].strip(), match[1], match[2]) if match else None


def is_only_a_point(text: str) -> bool:
    return (point := read_point(text)) is not None and not point[0]


def without_markup(text: str) -> str:
    """For cells that were copied from web pages, PDF files and database dumps."""
    text = text.replace("\\,", ",").replace(" \xad ", " - ")
    if not re.search(r"</?[a-z!]|&#?\w+;", text):
        return text
    lines = html.unescape(nh3.clean(re.sub(r"(?i)<(?:br|/p|/li|/div|/tr)\b", r"\n\g<0>", text), tags=set()))
    return "\n".join(filter(None, (" ".join(line.split()) for line in lines.split("\n"))))


def read_status(text: str) -> str:
    words = text.lower()[:100]
    if words in _STATUS_WORDS:
        return text
    return next((status.value for status, pattern in _STATUSES.items() if re.fullmatch(pattern, words)), text)


def is_status(text: str) -> bool:
    return read_status(text).lower() in _STATUS_WORDS


def read_publication(text: str) -> str:
    try:
        return "published" if parse_bool(text) else "draft"
    except Unreadable:
        return _PUBLICATIONS.get(text.lower(), text.lower())


def is_publication(text: str) -> bool:
    return read_publication(text) in ("published", "draft", "withdrawn")


def read_ages(text: str) -> tuple[str, str] | None:
    """The youngest and oldest age in "18+", "5-12" or "17 and under"."""
    match = _AGES.fullmatch(text.lower())
    return (match["youngest"] or "", match["oldest"] or match["most"] or "") if match else None


def join_list(items: list[str]) -> str:
    """The plainest text that `split_list` takes apart into these items again."""
    items = list(dict.fromkeys(filter(None, items)))
    for text in ("; ".join(items), "; ".join(f'"{item}"' for item in items)):
        if split_list(text) == items:
            return text
    return json.dumps(items, ensure_ascii=False)

"""Plain text, yes or no, and lists in one cell."""

import json
import re
import unicodedata
from contextlib import suppress
from typing import Any

from core.reading.errors import Unreadable

# Not "None" or "NA", which mean something under Fees or as a country code.
_NO_VALUE = frozenset(
    spelling
    for word in ("null", "(null)", "<null>", "[null]", "n/a", "(n/a)", "n.a.", "(none)", "(blank)", "(empty)")
    for spelling in (word, word.upper(), word.title(), word.capitalize())
) | {"\\N", "NaN", "<NA>", "#N/A", "#n/a", "#NULL!", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!"}
UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_EDGES = "".join(character for character in map(chr, range(0x3001)) if character.isspace()) + "\ufeff\u200b"

_YES = {
    "true",
    "t",
    "yes",
    "y",
    "1",
    "1.0",
    "-1",
    "x",
    "on",
    "checked",
    "✓",
    "✔",
    "si",
    "sí",
    "sim",
    "oui",
    "ja",
    "wahr",
    "vrai",
    "verdadero",
    "verdadeiro",
}
_NO = {"false", "f", "no", "n", "0", "0.0", "off", "unchecked", "non", "nein", "falsch", "faux", "falso", "não", "nao"}

_LIST_MARK = re.compile(r'[,;|\n"[]')
_LIST_TOKEN = re.compile(r' *+"[^"]*+" *+(?=[,;|\n]|\Z)|\([^()]*\)|[^,;|\n(]+|.', re.S)


def clean_text(value: Any) -> str:
    """Trimmed, storable text with `\\n` line ends and composed accents; "" for a way of writing nothing."""
    if type(value) is not str:
        value = _as_text(value)
    if "\0" in value:
        value = value.replace("\0", "")
    if value.isascii():
        text: str = value.strip()
    else:
        text = unicodedata.normalize("NFC", UNSTORABLE.sub("", value)).strip(_EDGES)
    if "\r" in text:
        return text.replace("\r\n", "\n").replace("\r", "\n")
    return "" if len(text) < 8 and text in _NO_VALUE else text


def _as_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    if isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False, default=str)
    return str(value)


def plain_text(value: Any) -> str:
    """Clean text on one line, with full-width characters, special spaces and dashes made ordinary."""
    text = clean_text(value)
    if not text.isascii():
        text = re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", text))
        text = re.sub("[\u200b-\u200f\u202a-\u202e\u2066-\u2069]", "", text)
    return " ".join(text.split())


def parse_bool(value: Any) -> bool:
    word = plain_text(value).lower().rstrip(".")
    if word in _YES or word in _NO:
        return word in _YES
    raise Unreadable("is not yes or no")


def split_list(text: Any) -> list[str]:
    """The distinct items of a cell. Commas divide them only where no semicolon, bar or line break does."""
    if not isinstance(text, list):
        text = clean_text(text)
        if not _LIST_MARK.search(text):
            return [text] if text else []
        if text.startswith("[") and text.endswith("]"):
            with suppress(ValueError, RecursionError):
                text = json.loads(text)
    items = text if isinstance(text, list) else _split_outside_brackets(text)
    return list(dict.fromkeys(item for item in map(clean_text, items) if item))


def _split_outside_brackets(text: str) -> list[str]:
    tokens = _LIST_TOKEN.findall(text)
    separators = {";", "|", "\n"}.intersection(tokens) or {","}
    items: list[list[str]] = [[]]
    for token in tokens:
        if token in separators:
            items.append([])
        else:
            items[-1].append(token)
    return [re.sub(r'\A"([^"]*)"\Z', r"\1", "".join(item).strip().strip(",")) for item in items]

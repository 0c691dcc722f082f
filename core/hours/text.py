"""Text about hours in two forms of equal length: as it was written, and folded for matching."""

import re
import unicodedata
from functools import lru_cache

from core.reading.errors import Unreadable

MAX_LENGTH = 5000

_REPLACEMENTS = [
    (re.compile(pattern, re.IGNORECASE), replacement)
    for pattern, replacement in (
        (r"\\n|<br ?/?>|\r\n?", "\n"),
        ("[\x00-\x08\u0300-\u036f\u200b\ufeff]", ""),
        # The last three are what other encodings make of a dash.
        ("[\u2010-\u2015\u2212]|[GΓ]Ç[ôö]|â€[“”]", "-"),
        ("[’´]", "'"),
        ("°", "º"),
        ("[•·]", ";"),
        (r"[^\S\n]+", " "),
        (r"-(?: ?-)+", "-"),
        # The "2a" of "2a a 6a feira" is Monday, not 2 am.
        (r"\b([2-6])a(?=(?:[ ,ae-]+[2-6]a){0,4}[ -]feira)", r"\1ª"),
    )
]


def as_written(text: str) -> str:
    """With one kind of dash and single spaces. Line breaks stay."""
    if len(text) > MAX_LENGTH:
        raise Unreadable("is too long to be read as days or hours")
    text = re.sub("[^ªº´]+", lambda match: unicodedata.normalize("NFKC", match[0]), text)
    for pattern, replacement in _REPLACEMENTS:
        text = pattern.sub(replacement, text)
    return text.strip()


def fold(text: str) -> str:
    """Lower case with no accents, one character for each, so that a match can be found again in the original."""
    return text.lower() if text.isascii() else "".join(map(_fold_character, text))


def tidy(text: str) -> str:
    return fold(as_written(text))


@lru_cache(maxsize=1024)
def _fold_character(character: str) -> str:
    return character if character in "ªº" else unicodedata.normalize("NFD", character.lower())[0]

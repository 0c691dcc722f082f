"""The form in which text is indexed and searched."""

import re
import unicodedata
from collections.abc import Sequence
from operator import add
from typing import NamedTuple

_MARKS = re.compile("[\u0300-\u036f'’]")
# Japanese kana and Chinese characters, which are written without spaces.
UNSPACED = "\u3041-\u30fa\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003134f"
_UNSPACED = re.compile(f"[{UNSPACED}]")
# Arabic's vowels, hamzas and stretching are written or left out at will, and so is the bar of the Vietnamese đ.
_OPTIONAL = dict.fromkeys([0x640, *range(0x64B, 0x660), 0x670], "") | {ord("đ"): "d", ord("Đ"): "D"}
_TAGS = re.compile(r"</?[a-zA-Z][^<>]*>|&#?\w{2,8};")
_SEPARATORS = re.compile(r"[\W_]+")
_ASCII_FOLDED = bytes(ord(chr(code).lower() if code < 128 and chr(code).isalnum() else " ") for code in range(256))
LONGEST_TEXT = 50_000
LONGEST_WORD = 60
# Neither indexed nor searched for, so "Meals on Wheels" is two words side by side.
STOP_WORDS = frozenset(
    {"a", "an", "and", "are", "as", "at", "be", "by", "for", "from", "in", "is", "of", "on", "or", "that", "the"}
    | {"to", "with", "al", "con", "de", "del", "el", "en", "la", "las", "los", "para", "por", "un", "una", "y"}
)
# By a text's weight, what is written after each of its words. PostgreSQL counts positions to 16,383.
_MOST_WORDS = {"A": 200, "B": 1500, "C": 8000, "D": 2000}
_STARTS = {"A": 1, "B": 300, "C": 2000, "D": 11_000}
_PLACES = [[f":{_STARTS[weight] + n}{weight}" for n in range(most)] for weight, most in _MOST_WORDS.items()]


def fold(text: str) -> str:
    """Lower-case words without accents, markup or punctuation, so that "Food/Café" finds "cafe"."""
    return " ".join(_folded_words(text))


def words_of(text: str) -> list[str]:
    """The words of a text that are indexed and searched for."""
    return [word[:LONGEST_WORD] for word in split_words(text) if word not in STOP_WORDS]


def split_words(text: str) -> list[str]:
    """Folded, with the stop words. In a script without spaces each character is a word, so a word is a phrase."""
    if not text.isascii():
        text = _UNSPACED.sub(r" \g<0> ", unicodedata.normalize("NFKD", text[:LONGEST_TEXT]).translate(_OPTIONAL))
    return _folded_words(text)


def _folded_words(text: str) -> list[str]:
    text = text[:LONGEST_TEXT]
    if "<" in text or "&" in text:
        text = _TAGS.sub(" ", text)
    if text.isascii():
        return text.encode().translate(_ASCII_FOLDED, b"'").decode().split()
    text = unicodedata.normalize("NFKD", text)
    return _SEPARATORS.sub(" ", _MARKS.sub("", text.casefold())).split()


class Indexed(NamedTuple):
    # A `tsvector`, as PostgreSQL reads one.
    vector: str
    words: set[str]


def indexed(texts: Sequence[str]) -> Indexed:
    """Up to four texts, the first weighing most.

    Words are kept as written, not stemmed: a search can then tell "housing" from "house", and the index is its own
    spelling list. Folded words hold only letters and digits, so they need no quoting.
    """
    placed: list[str] = []
    distinct: set[str] = set()
    for text, places in zip(texts, _PLACES, strict=False):
        if text:
            words = words_of(text)[: len(places)]
            placed += map(add, words, places)
            distinct.update(words)
    return Indexed(" ".join(placed), distinct)


# Parts of `Published.words`, written as its index `core_published_heading` has them.
NAME_WORDS, CATEGORY_WORDS = "ts_filter(words, '{a}')", "ts_filter(words, '{b}')"
# The stemmer gives nothing for a word that it takes for a stop word.
STEM_SQL = """coalesce((ts_lexize('english_stem', {0}))[1], {0}) COLLATE "C" """

"""A column's header in plain English words, whatever its language and however it is abbreviated or run together."""

import re
import tomllib
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from core.hours import weekday_of
from core.places.regions import plain_words
from core.reading.tables import normalise_header
from directory.formats.sheet.columns import DAYS

_ENGLISH = {
    tuple(phrase.split()): tuple(english.split("_")) if english else ()
    for english, phrases in tomllib.loads(Path(__file__).with_name("header_words.toml").read_text("utf-8")).items()
    for phrase in phrases.split(",")
}
_LONGEST_PHRASE = max(map(len, _ENGLISH))
_MORE_WORDS = """agency site zip code postal post town web url link main physical full start end opening center pantry
    food provider is short long first last dist user from after fee area mailing admin staff home office wgs del codigo
    atencion block blk floor unit building bldg door"""
# What a header such as SITEADDR or Telefonnummer can be taken apart into.
_PIECES = {word for pair in _ENGLISH.items() for phrase in pair if len(phrase) == 1 for word in phrase if len(word) > 2}
_PIECES |= {*_MORE_WORDS.split(), *DAYS, *(day[:3] for day in DAYS), "de", "no", "nr", "nm", "ln", "id", "ph"}
# For finding the header row.
KNOWN_WORDS = frozenset("_".join(phrase) for phrase, english in _ENGLISH.items() if english and len(phrase[0]) > 3)
# Shapefiles and older databases cut every header to these lengths.
_CUT_AT = (8, 10)
_USUAL_ENDINGS = ("name", "address", "number", "hours")
_COLUMNS_OF_A_TABLE = 10
_CODE = re.compile(r"(?:([a-z]|col|column[ae]|coluna|field|campo|champ|feld|spalte|var|attr|unnamed) )?(\d+)|[a-w]")
_MEANS_SOMETHING = re.compile(r"\d|hour|open|schedul|contact|address|phone|lang|mail|staff|intern|priv|admin|person")


class Header(NamedTuple):
    words: tuple[str, ...]
    # Which of a repeated group it belongs to: "2" for Phone2Label.
    number: str
    # One of DAYS, if it names one.
    day: str

    @property
    def text(self) -> str:
        return "_".join(self.words)

    @property
    def is_blank(self) -> bool:
        """It says nothing, as Column 3 and F3 do."""
        return self.words == ("column",)

    def has(self, pattern: str) -> bool:
        """Whether the pattern matches whole words, which are joined by underscores."""
        return bool(re.search(rf"(?:\A|_)(?:{pattern})(?:_|\Z)", self.text))

    def without(self, pattern: str) -> tuple[str, ...]:
        return tuple(word for word in self.words if not re.fullmatch(pattern, word))


def read_headers(headers: Sequence[str]) -> dict[str, Header]:
    split = {header: _split(header[:200]) for header in headers}
    _drop_table_names(split)
    _blank_codes(split)
    everything = {word for words in split.values() for word in words}
    days = {word: DAYS[number] for word in everything if (number := weekday_of(word, everything)) is not None}
    # Without the rest of the week in the same style, "mar", "so" and "fr" are other words.
    styles = Counter(len(word) for word in days)
    days = {
        word: day
        for word, day in days.items()
        if len(word) > 4 or styles[len(word)] >= 4 or (len(word) > 2 and day.startswith(word))
    }
    read = {}
    for header, words in split.items():
        named = [word for word in words if word in days]
        # "Mon-Fri" and "Do not publish" are no one day's column.
        day = days[named[0]] if len(named) == 1 and "not" not in words else ""
        rest = [word for word in words if not word.isdigit() and not (day and word in (*named, "feira"))]
        read[header] = Header(_in_english(rest), ".".join(filter(str.isdigit, words)), day)
    return read


def _blank_codes(split: dict[str, tuple[str, ...]]) -> None:
    """Where most headers only count the columns, as F1, F2, F3 and A, B, C do, they mean nothing."""
    codes = {header: code for header, words in split.items() if (code := _CODE.fullmatch(" ".join(words)))}
    stems = Counter(code[1] for code in codes.values())
    for position, (header, code) in enumerate(codes.items(), 1):
        if stems[code[1]] >= 3 and stems[code[1]] * 2 > len(split):
            split[header] = ("column", code[2] or str(position))


def _drop_table_names(split: dict[str, tuple[str, ...]]) -> None:
    """A map layer puts its own name before each of its columns."""
    starts = Counter(words[:length] for words in split.values() for length in range(2, len(words)))
    for header, words in split.items():
        shared = [length for length in range(2, len(words)) if starts[words[:length]] >= _COLUMNS_OF_A_TABLE]
        if shared and not _MEANS_SOMETHING.search(" ".join(words[: shared[-1]])):
            split[header] = words[shared[-1] :]


@lru_cache(maxsize=4096)
def _split(header: str) -> tuple[str, ...]:
    words = re.findall(
        r"\d+|[^\W\d]+", " ".join(plain_words(normalise_header(header.replace("#", " number ").replace("(s)", ""))))
    )
    if len(header) in _CUT_AT and words and not _pieces(words[-1]):
        words[-1:] = _completed(words[-1], stands_alone=len(words) == 1)
    return tuple(piece for word in words for piece in _pieces(word) or [word])


def _completed(word: str, *, stands_alone: bool) -> list[str]:
    """The last word of a header that was cut short: ORGANIZATI, SITE_NA or PHONENUMBE."""
    if len(word) > 5 and (whole := min((each for each in _PIECES if each.startswith(word)), default="")):
        return [whole]
    for cut in range(len(word) - 2, 0 if stands_alone else -1, -1):
        ending = next((each for each in _USUAL_ENDINGS if each.startswith(word[cut:])), "")
        if ending and (not cut or (cut > 2 and _pieces(word[:cut]))):
            return [*_pieces(word[:cut]), ending]
    return [word]


@lru_cache(maxsize=4096)
def _pieces(word: str) -> tuple[str, ...]:
    """Known words that make up the whole of this one, the longest first. German may put an s between them."""
    if word in _PIECES:
        return (word,)
    for cut in range(min(len(word), 40) - 2, 1, -1):
        if word[:cut] in _PIECES and (rest := _pieces(word[cut:]) or _pieces(word[cut:].removeprefix("s"))):
            return (word[:cut], *rest)
    return ()


def _in_english(words: list[str]) -> tuple[str, ...]:
    english: list[str] = []
    while words:
        length = next((n for n in range(min(_LONGEST_PHRASE, len(words)), 0, -1) if tuple(words[:n]) in _ENGLISH), 0)
        english += _ENGLISH[tuple(words[:length])] if length else words[:1]
        words = words[length or 1 :]
    return tuple(english)

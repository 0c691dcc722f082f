"""Whether a word is real English or Spanish, by the word lists of pyspellchecker."""

import gzip
from functools import cache, lru_cache
from importlib.resources import files

from core.search.words.spanish import gloss_of

_ACCENTED = dict(zip("aeioun", "áéíóúñ", strict=True))
# The Spanish list has only dictionary forms. Each ending is tried in place of the one before it.
_SPANISH_ENDINGS = (
    ("", ""), ("s", ""), ("es", ""), ("a", "o"), ("as", "o"),
    *((ending, "ar") for ending in ("o", "a", "an", "amos", "aron", "aba", "ando", "ado", "ada", "arme", "arse")),
    *((ending, verb) for ending in ("iendo", "ieron", "ido", "ida", "emos", "imos") for verb in ("er", "ir")),
)  # fmt: skip


@lru_cache(maxsize=5000)
def is_real(word: str, *, may_be_spanish: bool) -> bool:
    if _has("en", word):
        return True
    # "Sicólogo" is allowed, but listings and the thesaurus write "psicólogo".
    if not may_be_spanish or word.startswith(("sico", "siqu")):
        return False
    headwords = {word.removesuffix(ending) + instead for ending, instead in _SPANISH_ENDINGS if word.endswith(ending)}
    return bool(gloss_of(word)) or any(_has("es", each) for headword in headwords for each in _accentings(headword))


def _accentings(word: str) -> list[str]:
    return [
        word,
        *(word[:at] + _ACCENTED[letter] + word[at + 1 :] for at, letter in enumerate(word) if letter in _ACCENTED),
    ]


def _has(language: str, word: str) -> bool:
    """A binary search of the file's sorted lines. `SpellChecker` would parse them, at ten times the time and memory."""
    text, wanted = _text(language), word.encode()
    low, high = 2, len(text) - 2
    while low < high:
        start = text.rfind(b'\n"', 0, (low + high) // 2 + 2) + 2
        found = text[start : text.index(b'"', start)]
        if found == wanted:
            return True
        low, high = (text.index(b"\n", start) + 1, high) if found < wanted else (low, start - 2)
    return False


@cache
def _text(language: str) -> bytes:
    return gzip.decompress(files("spellchecker").joinpath(f"resources/{language}.json.gz").read_bytes())

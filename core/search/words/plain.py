"""Words that say little about what is wanted."""

import tomllib
from pathlib import Path

from core.search.text import STOP_WORDS, fold
from core.search.words.forms import root

DATA = Path(__file__).parent / "data"
_LISTS = {
    name: frozenset(fold(words).split())
    for name, words in tomllib.loads((DATA / "plain.toml").read_text("utf-8")).items()
}

# Left out of the thesaurus's phrases, so that "pay my bill" is "pay the bill".
UNSAID = STOP_WORDS | _LISTS["possessives"]
# Searched for only when the text has nothing else.
FILLER = UNSAID | _LISTS["filler"] | _LISTS["generic"]
GENERIC = _LISTS["generic"]
_EVERYDAY_ROOTS = frozenset(map(root, _LISTS["everyday"]))
SPELT_RIGHT = FILLER | _LISTS["everyday"] | _LISTS["other_real_words"]
JOINING = frozenset({"and", "or", "y", "o", "also", "tambien"})
_ALIKE = {
    root(word): root(fold(words).split()[0])
    for words in tomllib.loads((DATA / "alike.toml").read_text("utf-8"))["alike"]
    for word in fold(words).split()
}


def sense(word: str) -> str:
    """What a word counts as in a phrase: the same for "husband" and "boyfriend", and for "take" and "took"."""
    return _ALIKE.get(key := root(word), key)


def is_everyday(word: str) -> bool:
    """Common in a visitor's story and rare in a directory, so its rarity misleads."""
    return root(word) in _EVERYDAY_ROOTS or (word.isdigit() and len(word) < 3)

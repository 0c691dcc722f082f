"""Singulars, plurals and verb endings, in English and Spanish, near enough for matching."""

import re
from functools import lru_cache

_IRREGULAR = {
    "children": "child", "childrens": "child", "women": "woman", "womens": "woman", "men": "man", "mens": "man",
    "teeth": "tooth", "feet": "foot", "wives": "wife", "mice": "mouse", "luces": "luz", "buses": "bus",
}  # fmt: skip
# Their last letter does not make them the plural of another word.
_NOT_PLURAL = frozenset(
    {"aids", "news", "glasses", "goods", "gas", "bus", "his", "has", "was", "does", "mis", "sus", "dos", "mas", "dies"}
    | {"aces", "sids", "ems", "ups", "irs", "hrs", "sos", "yes", "its", "pants", "shorts", "blues", "papers"}
)
# "Nursing home" is not "nurse at home".
_NOT_VERBS = frozenset({"housing", "nursing", "parenting", "training", "hearing", "united"})
# Without its e, "care" would be "car".
_CARING = frozenset({"care", "cares", "cared", "caring"})
_NEGATIONS = {"isnt": "not", "arent": "not", "wasnt": "not", "aint": "not", "doesnt": "dont", "cannot": "cant"}
_TAKES_ES = re.compile(r"(?:ss|x|z|ch|sh|[ai]l|[aeo]r|ion|en|ad|o|us)$")
_VERB_ENDING = re.compile(r"(?<=\w\w\w)(?:ing|ed)$")


@lru_cache(maxsize=20_000)
def singular(word: str) -> str:
    """A key that a word shares with its plural. It need not be a word itself."""
    if word in _IRREGULAR:
        return _IRREGULAR[word]
    if word in _NOT_PLURAL or len(word) < 3:
        return word
    if word.endswith("ies") and len(word) > 4:
        return word[:-3] + "y"
    if word.endswith("s") and not word.endswith(("ss", "us", "sis")):
        word = word[:-1]
    if word.endswith("ie") and len(word) > 4:
        return word[:-2] + "y"
    # "Boxes" and "mujeres" lose an e that "stores" keeps, so long words go without it either way.
    if word.endswith("e") and _TAKES_ES.search(word[:-1]) and (len(word) > 5 or word[-2] in "xh"):
        return word[:-1]
    return word


def root(word: str) -> str:
    """As `singular`, and the same for "pay" and "paying", and for "isnt" and "not"."""
    if word in _NOT_VERBS:
        return word
    if word in _CARING:
        return "care"
    word = _VERB_ENDING.sub("", singular(_NEGATIONS.get(word, word)))
    return word[:-1] if len(word) > 3 and word[-1] in ("e", word[-2]) else word


@lru_cache(maxsize=20_000)
def numbers_of(word: str) -> frozenset[str]:
    """The word, and what its singular or plural may be."""
    key = singular(word)
    guesses = {key, key + "s", key + "es", word + "s", word.removesuffix("s"), key[:-1] + "ies", *_IRREGULAR}
    return frozenset({word} | {guess for guess in guesses if guess and singular(guess) == key})

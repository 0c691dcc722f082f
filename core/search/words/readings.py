"""The ways in which a text is read. Each has one word for each word of the text."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from core.search.words.common_words import POSSESSIVES, sense
from core.search.words.spanish import Gloss

_YEARS = frozenset({"year", "years", "yr", "yrs", "yo", "anos"})
_BEING = frozenset({"im", "am", "hes", "shes", "turned", "turning", "age", "aged"})
_PEOPLE = frozenset(map(sense, ("he", "she", "who", "child", "parent", "partner", "senior", "brother", "sister")))
_UNITS = frozenset({"days", "weeks", "months", "dollars", "percent", "miles", "pounds", "lbs", "degrees", "hours"})
_OWNING = frozenset({"my", "our", "a", "for", "de", "tiene", "tengo"})


class TextReading(NamedTuple):
    words: Sequence[str]
    # Its words are English and their order is Spanish.
    is_translated: bool = False


def readings(words: Sequence[str], glosses: Mapping[str, Gloss]) -> list[TextReading]:
    """As typed; and if it is Spanish, by its dictionary forms and in English."""
    words = [_age_group(words, place) or word for place, word in enumerate(words)]
    if not glosses:
        return [TextReading(words)]
    headwords, english = zip(*(glosses.get(word, (word, word)) for word in words), strict=True)
    # "No puede cocinar" is "can't cook".
    english = tuple("cant" if pair == ("no", "can") else pair[1] for pair in pairwise(("", *english)))
    return [TextReading(words), TextReading(headwords), TextReading(english, is_translated=True)]


def _age_group(words: Sequence[str], place: int) -> str:
    """A "14 year old" is a teen, and whoever says "I'm 78" is elderly."""
    if words[place] in ("60s", "70s", "80s", "90s") and place and words[place - 1] in POSSESSIVES:
        return "elderly"
    if not (words[place].isdecimal() and len(words[place]) < 3):
        return ""
    age = int(words[place])
    before, after, then = (words[at] if 0 <= at < len(words) else "" for at in (place - 1, place + 1, place + 2))
    if after in ("month", "months", "week", "weeks") and then in ("old", "olds"):
        return "baby"
    is_age = after in _YEARS and (then in ("old", "olds") or (before in _OWNING and after in ("yo", "anos")))
    is_stated = before in _BEING or (before == "is" and place > 1 and sense(words[place - 2]) in _PEOPLE)
    if not (is_age or (is_stated and after not in _UNITS and age > 12)):
        return ""
    return "child" if age < 13 else "teen" if age < 20 else "elderly" if age >= 60 else ""

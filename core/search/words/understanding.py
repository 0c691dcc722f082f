"""What a visitor's text asks for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from core.search.text import LONGEST_WORD, STOP_WORDS, fold
from core.search.words.phrases import Found, phrases_in, tells_of_danger, without_overlaps
from core.search.words.plain import FILLER, JOINING
from core.search.words.spelling import Spelling, check_spelling
from core.search.words.thesaurus import Need, Role, Thesaurus, current_thesaurus

# Signs of danger are looked for in all of a text, and the rest in this much of it.
MOST_WORDS = 80
MOST_NEEDS = 5
_WORD = re.compile(r"(?:[^\W_]|['’\u0300-\u036f])+")
_HAVING = frozenset({"has", "have", "tiene", "tengo"})


class Mention(NamedTuple):
    need: Need
    # The words that told of it.
    words: tuple[str, ...]
    # Whether it is what is asked for, or only says more about that.
    is_wanted: bool
    # Those, and the words of other phrases for the same need.
    all_words: tuple[str, ...]


@dataclass(frozen=True)
class Understanding:
    text: str
    # What was searched for instead of a misspelling, or "".
    corrected: str = ""
    is_crisis: bool = False
    # Folded and corrected, without stop words.
    words: tuple[str, ...] = ()
    mentions: tuple[Mention, ...] = ()

    @property
    def needs(self) -> tuple[Need, ...]:
        """The kinds of help asked for; failing any, the groups of people named."""
        wanted = [mention for mention in self.mentions if mention.is_wanted] or self.mentions
        return tuple(mention.need for mention in wanted)


def understand(text: str, *, correct: bool = True) -> Understanding:
    """With `correct=False` the words are searched for as they were typed. Danger is recognised either way."""
    typed = [word[:LONGEST_WORD] for word in fold(text).split()]
    if not typed:
        return Understanding(text)
    thesaurus = current_thesaurus()
    capitalised = {fold(word) for word in _WORD.findall(text[:2000]) if word.istitle()}
    spelling = check_spelling(typed[:MOST_WORDS], capitalised, thesaurus)
    meant = _replaced(typed, spelling.corrections | spelling.guesses)
    is_crisis = tells_of_danger(meant, thesaurus)
    if not correct:
        spelling, meant = Spelling({}, {}), typed
    meant = meant[:MOST_WORDS]
    return Understanding(
        text,
        _corrected(text, spelling.corrections, thesaurus),
        is_crisis,
        tuple(word for word in _replaced(typed, spelling.corrections)[:MOST_WORDS] if word not in STOP_WORDS),
        _mentions(meant, without_overlaps(phrases_in(meant, thesaurus)), thesaurus),
    )


def as_typed(text: str) -> Understanding:
    """No corrections and no thesaurus."""
    words = [word[:LONGEST_WORD] for word in fold(text).split() if word not in STOP_WORDS]
    return Understanding(text, words=tuple(words[:MOST_WORDS]))


def _replaced(words: Sequence[str], replacements: Mapping[str, str]) -> list[str]:
    return [part for word in words for part in (fold(replacements[word]).split() if word in replacements else [word])]


def _corrected(text: str, corrections: Mapping[str, str], thesaurus: Thesaurus) -> str:
    def written(match: re.Match[str]) -> str:
        meant = corrections.get(fold(match[0]))
        if not meant:
            return match[0]
        meant = thesaurus.spellings.get(meant, meant)
        return meant.capitalize() if match[0].istitle() else meant

    return _WORD.sub(written, text) if corrections else ""


def _is_circumstance(before: Sequence[str]) -> bool:
    """After "my wife with" or "he has" comes what is the case. After "help with" comes what is wanted."""
    *_, earlier, last = ["", "", *before]
    return last in _HAVING or (last in ("with", "con") and earlier not in FILLER and bool(earlier))


def _mentions(words: Sequence[str], phrases: Sequence[Found], thesaurus: Thesaurus) -> tuple[Mention, ...]:
    has_exact = any(need.role == Role.NEED for phrase in phrases for need in thesaurus.needs[phrase.key])
    mentions: dict[str, Mention] = {}
    for phrase in phrases:
        first, last = phrase.places[0], phrase.places[-1]
        # "Food and housing" asks for both, where "housing lawyer" asks for one thing.
        is_listed = not JOINING.isdisjoint([*words[max(first - 1, 0) : first], *words[last + 1 : last + 2]])
        is_listed = is_listed and not _is_circumstance(words[:first])
        own = tuple(words[place] for place in phrase.places)
        for need in thesaurus.needs[phrase.key]:
            is_wanted = need.role == Role.NEED or (need.role == Role.BROAD and (is_listed or not has_exact))
            earlier = mentions.get(need.key) or Mention(need, own, is_wanted, ())
            mentions[need.key] = earlier._replace(all_words=earlier.all_words + own)
    return tuple(sorted(mentions.values(), key=lambda mention: not mention.is_wanted)[:MOST_NEEDS])

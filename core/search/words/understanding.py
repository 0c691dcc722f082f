"""What a visitor's text asks for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from core.publishing.index_text import LONGEST_WORD, STOP_WORDS, fold
from core.search.words.common_words import FILLER
from core.search.words.danger import read_danger
from core.search.words.mentions import Mention, mentions_in
from core.search.words.phrases import phrases_in, readings
from core.search.words.spanish import glosses
from core.search.words.spelling import Spelling, check_spelling
from core.search.words.thesaurus import Need, Thesaurus, current_thesaurus

# Signs of danger are looked for in all of a text, and the rest in this much of it.
MOST_WORDS = 80
_WORD = re.compile(r"(?:[^\W_]|['’\u0300-\u036f])+")


@dataclass(frozen=True)
class Understanding:
    text: str
    # What was searched for instead of a misspelling, or "".
    corrected: str = ""
    is_crisis: bool = False
    # Folded and corrected, without stop words.
    words: tuple[str, ...] = ()
    mentions: tuple[Mention, ...] = ()
    # Spanish words, each with its English.
    translations: tuple[tuple[str, str], ...] = ()
    # Words for groups of people that the text and its needs are not about.
    other_groups: tuple[str, ...] = ()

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
    signs, seeming = read_danger(meant, thesaurus)
    is_crisis = bool(signs)
    if not correct and meant != typed:
        spelling, meant = Spelling({}, {}), typed
        signs, seeming = read_danger(meant, thesaurus)
    meant = meant[:MOST_WORDS]
    spanish = glosses(meant)
    read = readings(meant, spanish)
    phrases = [phrase for phrase in phrases_in(read, thesaurus) if phrase not in seeming]
    # The thesaurus's own phrases say better than a pattern which need it is.
    phrases += [sign for sign in signs if not sign.key and sign.places[-1] < MOST_WORDS]
    phrases.sort(key=lambda phrase: phrase not in signs)
    mentions = mentions_in(meant, read, phrases, thesaurus)
    return Understanding(
        text,
        _corrected(text, spelling.corrections, thesaurus),
        is_crisis,
        tuple(word for word in _replaced(typed, spelling.corrections)[:MOST_WORDS] if word not in STOP_WORDS),
        mentions,
        tuple((word, gloss.english) for word, gloss in spanish.items() if FILLER.isdisjoint((word, gloss.english))),
        tuple(thesaurus.other_groups([mention.need for mention in mentions])) if mentions else (),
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

"""Finds the thesaurus's phrases in a sentence."""

import re
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum, auto
from itertools import pairwise
from typing import NamedTuple

from core.publishing.index_text import STOP_WORDS, words_of
from core.search.words.common_words import (
    FILLER,
    GENERIC,
    JOINING,
    NEGATIONS,
    POSSESSIVES,
    REQUESTING,
    UNSAID,
    is_telling,
    sense,
    word_lists,
)
from core.search.words.inflections import singular
from core.search.words.spanish import Gloss
from core.search.words.thesaurus import Key, Need, NeedRole, Thesaurus, prepositions

# "Lost my job" is also in "lost all of our jobs".
MOST_SKIPPED = 2
# The words of a scattered phrase are within this many of one another.
WIDEST = 9
WIDEST_WITH_PARTICLE = 5
# "Food for my dog" is "dog food".
_TURNING = frozenset({"for", "of", "para"})
_OF_PLACE = frozenset({"from", "at", "in", "on"})
# Filler, but "keep mother at home" says nothing without its verb.
_SLIGHT_WORDS = frozenset(map(sense, ("keep", "take", "give", "make", "look", "know", "think", "thing", "me", "while")))
_PASSIVE = frozenset({"was", "were", "been", "being", "got", "needs"})
_AGE = word_lists("ages.toml")
_PEOPLE = frozenset(map(sense, _AGE["people"]))
_AGE_GROUPS = frozenset(map(sense, ("baby", "child", "teen", "elderly")))
_YOUNG = frozenset(map(sense, ("child", "hijo")))
_GRADE = re.compile(r"(1[0-2]|[1-9])(?:st|nd|rd|th)")
_AGE_BEFORE_FIRST_GRADE = 5
_LACKING = frozenset({"no", "without", "sin"})
_ARTICLES = frozenset({"el", "la", "del", "al"})
_CHANGING_SENSE = frozenset({"for", "of", "by", "from"})


class TextReading(NamedTuple):
    """One way to read a text. It has one word for each word of the text."""

    words: Sequence[str]
    # Its words are English and their order is Spanish.
    is_translated: bool = False


class Fit(Enum):
    DANGER = auto()
    KNIT = auto()
    # A word that means something is between its words, as in "somewhere safe to stay".
    LOOSE = auto()
    # Its words are in any order, as "empty fridge" is in "our fridge is nearly empty".
    SCATTERED = auto()
    WORD = auto()
    CUES = auto()


class PhraseMatch(NamedTuple):
    key: Key
    needs: tuple[Need, ...]
    # Where its words are in the sentence.
    places: tuple[int, ...]
    fit: Fit

    def span(self, words: Sequence[str]) -> Sequence[str]:
        return words[self.places[0] : self.places[-1] + 1]

    def has(self, role: NeedRole) -> bool:
        return any(need.role == role for need in self.needs)


def phrases_in(readings: Sequence[TextReading], thesaurus: Thesaurus) -> list[PhraseMatch]:
    """Every phrase, even those that overlap: the longest first, then the most closely knit."""
    weighed = []
    for number, reading in enumerate(readings):
        in_order = phrases_in_order(reading.words, thesaurus)
        by_group = _with_groups_named(reading, in_order)
        scattered = [phrase for each in (reading, *by_group) for phrase in _scattered(each, thesaurus)]
        for phrase in in_order + scattered:
            if phrase.fit == Fit.WORD and is_spanish_filler(phrase.places[0], readings):
                continue
            if phrase.has(NeedRole.GROUP) and any(_ends_an_age(place, reading.words) for place in phrase.places):
                continue
            # Danger is told by the words as typed: "me lastima" read as English is no sentence.
            if not (number and phrase.key in thesaurus.urgent and phrase.fit != Fit.WORD):
                weighed.append(((*_precedence(phrase, reading.words), number), phrase))
    return [phrase for _, phrase in sorted(weighed, key=lambda each: each[0])]


def _ends_an_age(place: int, words: Sequence[str]) -> bool:
    """A "40 year old woman" is no old woman."""
    return bool(place) and words[place] in _AGE["old"] and words[place - 1] in _AGE["years"]


def is_spanish_filler(place: int, readings: Sequence[TextReading]) -> bool:
    """In "me va a ayudar", "va" is a verb. In "hospital del VA" it is not."""
    typed, english = readings[0].words, readings[-1].words[place]
    is_filler = english != typed[place] and english in FILLER and english not in GENERIC
    return is_filler and typed[place] not in FILLER and _ARTICLES.isdisjoint(typed[:place][-1:])


def _precedence(phrase: PhraseMatch, words: Sequence[str]) -> tuple[float, int, int, int]:
    telling = max(sum(is_telling(words[place]) for place in phrase.places), 1)
    doubt = 0.9 if phrase.fit in (Fit.LOOSE, Fit.SCATTERED) else 0
    spread = sum(word not in STOP_WORDS for word in phrase.span(words))
    # "Needs a place to sleep" is a place to sleep before it is "need a place".
    length = sum(words[place] not in REQUESTING for place in phrase.places)
    return doubt - telling, -length, phrase.fit.value, spread


def _with_groups_named(reading: TextReading, phrases: Sequence[PhraseMatch]) -> list[TextReading]:
    """One more reading, in which whoever "served in Iraq" is a veteran. None if it would say nothing new."""
    words = list(reading.words)
    for phrase in phrases:
        for need in phrase.needs:
            if need.role == NeedRole.GROUP and need.wording and len(name := words_of(need.wording[0])) == 1:
                words[phrase.places[-1]] = name[0]
    return [reading._replace(words=words)] if list(map(sense, words)) != list(map(sense, reading.words)) else []


def phrases_in_order(words: Sequence[str], thesaurus: Thesaurus) -> list[PhraseMatch]:
    meant = (phrase for phrase in _candidates(words, thesaurus) if _is_meant(phrase, words, thesaurus))
    return [_as_written(phrase, words, thesaurus) for phrase in meant]


def _as_written(phrase: PhraseMatch, words: Sequence[str], thesaurus: Thesaurus) -> PhraseMatch:
    """Where needs share a phrase but for its prepositions, those settle it: "get work" and "get to work"."""
    if len(phrase.needs) == 1 or phrase.key in thesaurus.urgent:
        return phrase
    typed = prepositions(phrase.span(words))
    keys = {key for each, keys in thesaurus.said[phrase.key].items() if prepositions(each) == typed for key in keys}
    return phrase._replace(needs=tuple(need for need in phrase.needs if need.key in keys) or phrase.needs)


def _candidates(words: Sequence[str], thesaurus: Thesaurus) -> Iterator[PhraseMatch]:
    said = [place for place, word in enumerate(words) if word not in UNSAID]
    senses = [sense(words[place]) for place in said]

    def found(key: Key, places: tuple[int, ...], fit: Fit) -> Iterator[PhraseMatch]:
        if needs := thesaurus.needs.get(key):
            yield PhraseMatch(key, needs, places, fit)

    def longer(key: Key, taken: tuple[int, ...], is_loose: bool) -> Iterator[PhraseMatch]:
        if len(key) > 1:
            yield from found(key, tuple(said[each] for each in taken), Fit.LOOSE if is_loose else Fit.KNIT)
        if key in thesaurus.beginnings:
            for following in range(taken[-1] + 1, min(taken[-1] + 2 + MOST_SKIPPED, len(said))):
                yield from longer((*key, senses[following]), (*taken, following), is_loose)
                has_meaning = words[said[following]] not in FILLER
                if (has_meaning and is_loose) or senses[following] == key[-1]:
                    break
                is_loose = is_loose or has_meaning

    for at, place in enumerate(said):
        yield from found((singular(words[place]),), (place,), Fit.WORD)
        yield from longer((senses[at],), (at,), False)
    for place, (first, second) in enumerate(pairwise(words)):
        # "Wheel chair"
        # "After car" is not "aftercare" less its plural.
        is_a_word = first + second + "e" not in thesaurus.spellings
        if is_a_word and min(len(first), len(second)) > 2 and FILLER.isdisjoint((first, second)):
            yield from found((singular(first + second),), (place, place + 1), Fit.KNIT)
    for at, place in enumerate(said):
        if at and not _TURNING.isdisjoint(words[said[at - 1] : place]):
            yield from found((senses[at], senses[at - 1]), (said[at - 1], place), Fit.KNIT)


def _is_meant(phrase: PhraseMatch, words: Sequence[str], thesaurus: Thesaurus) -> bool:
    span, is_loose = phrase.span(words), phrase.fit == Fit.LOOSE
    if phrase.key in thesaurus.urgent:
        # "End of life" is not "end my life".
        return not is_loose and _CHANGING_SENSE.intersection(span) <= thesaurus.urgent[phrase.key]
    if not JOINING.isdisjoint(span) and sum(word not in UNSAID for word in span) > len(phrase.places):
        # "My child and need support" spans two clauses.
        return False
    written = thesaurus.said.get(phrase.key)
    if written is None:
        # "Child and adolescent" is what a listing says, and not "my son is 16".
        is_only_people = len(span) > 1 and _PEOPLE.union(_AGE_GROUPS).issuperset(phrase.key)
        return not is_loose and not (is_only_people and phrase.has(NeedRole.NEED))
    if all(prepositions(each[-1:]) for each in written):
        # "Can't get there" is not "can't get by".
        following = words[phrase.places[-1] + 1 : phrase.places[-1] + 2]
        return not is_loose and any(each[-1] in following for each in written)
    is_as_written = any(prepositions(each) <= prepositions(span) for each in written)
    is_slight = sum(words[place] not in FILLER for place in phrase.places) < 2
    if not is_loose:
        # "Get an appointment" is not "get to an appointment".
        needs_preposition = is_slight or all("from" in each for each in written)
        if FILLER.issuperset(span):
            # Whoever "wants help" does not "want to help".
            return is_as_written
        return is_as_written or not needs_preposition or STOP_WORDS.isdisjoint(span)
    has_preposition = all(map(prepositions, written))
    return is_as_written and not _is_interrupted(phrase, words, thesaurus) and (has_preposition or not is_slight)


def _is_interrupted(phrase: PhraseMatch, words: Sequence[str], thesaurus: Thesaurus) -> bool:
    between = [word for place, word in enumerate(phrase.span(words), phrase.places[0]) if place not in phrase.places]
    # "Free therapy, no insurance" is not "free insurance".
    is_lacking = any(words[place - 1] in _LACKING and place - 1 not in phrase.places for place in phrase.places[1:])
    if is_lacking and all(map(NEGATIONS.isdisjoint, thesaurus.said.get(phrase.key, ()))):
        return True
    return any(
        need.role == NeedRole.NEED and need not in phrase.needs
        for word in between
        for need in thesaurus.needs.get((singular(word),), ())
    )


def _scattered(reading: TextReading, thesaurus: Thesaurus) -> Iterator[PhraseMatch]:
    words = reading.words
    places = {sense(word): place for place, word in enumerate(words) if is_telling(word)}
    if len(places) < 2:
        return
    for meaning in places:
        for key, telling in thesaurus.by_telling_word(meaning):
            if not all(each in places for each in telling):
                continue
            taken = [places[each] for each in telling]
            found = PhraseMatch(key, thesaurus.needs[key], tuple(sorted(taken)), Fit.SCATTERED)
            if _holds_together(found, reading, thesaurus, is_in_order=taken == sorted(taken)):
                yield found


def _holds_together(phrase: PhraseMatch, reading: TextReading, thesaurus: Thesaurus, *, is_in_order: bool) -> bool:
    span = phrase.span(reading.words)
    others = [word for place, word in enumerate(span, phrase.places[0]) if place not in phrase.places]
    written = thesaurus.said.get(phrase.key)
    if written is None:
        # Apart, the words of "day care" mean other things. In Spanish they are only the other way round.
        return reading.is_translated and all(word in UNSAID and word not in JOINING for word in others)
    is_negated = not NEGATIONS.isdisjoint(reading.words[max(phrase.places[0] - 4, 0) : phrase.places[-1] + 1])
    if not is_negated and all(not NEGATIONS.isdisjoint(each) for each in written):
        return False
    if not reading.is_translated and not any(_OF_PLACE.intersection(each) <= set(span) for each in written):
        return False
    if not _SLIGHT_WORDS.intersection(phrase.key) <= set(map(sense, reading.words)):
        return False
    # "My wife is ill and I argue with everyone" has a new subject. "My wife and I argue" has not.
    if any(word in JOINING and following in ("i", "we") for word, following in pairwise(span[2:])):
        return False
    if not is_in_order and not {"i", "we"}.isdisjoint(others):
        return False
    # A particle stays near its verb.
    widest = WIDEST if all(reading.words[place] not in FILLER for place in phrase.places) else WIDEST_WITH_PARTICLE
    # "My dad gets lost" is not "lost my dad", though "my job was lost" is "lost my job".
    is_passive = not _PASSIVE.isdisjoint(others) and len(others) < 3
    if not (is_in_order or is_passive) and all(not POSSESSIVES.isdisjoint(each) for each in written):
        return False
    # "Food and a dog" lists two things.
    is_list = not JOINING.isdisjoint(others) and all(word in UNSAID for word in others)
    return len(span) <= widest and not is_list and not _is_interrupted(phrase, reading.words, thesaurus)


def without_overlaps(phrases: Sequence[PhraseMatch]) -> list[PhraseMatch]:
    """In the order of the sentence. The words for a group of people may also be part of a scattered phrase."""
    kept: list[PhraseMatch] = []
    for phrase in phrases:
        rivals = [other for other in kept if phrase.fit != Fit.SCATTERED or not other.has(NeedRole.GROUP)]
        if all(set(other.places).isdisjoint(phrase.places) for other in rivals):
            kept.append(phrase)
    return sorted(kept, key=lambda phrase: phrase.places)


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
    if (age := age_at(words, place)) is None:
        return ""
    return "baby" if not age else "child" if age < 13 else "teen" if age < 20 else "elderly" if age >= 60 else ""


def age_at(words: Sequence[str], place: int) -> int | None:
    """In years, if the word at this place is someone's age."""
    before, after, then = (words[at] if 0 <= at < len(words) else "" for at in (place - 1, place + 1, place + 2))
    if words[place] in ("60s", "70s", "80s", "90s") and before in POSSESSIVES:
        return int(words[place][:2])
    if after == "grader" and (grade := _GRADE.fullmatch(words[place])):
        return int(grade[1]) + _AGE_BEFORE_FIRST_GRADE
    if not (words[place].isdecimal() and len(words[place]) < 3):
        return None
    age = int(words[place])
    if after in _AGE["months"] and then in _AGE["old"]:
        return 0
    has_owner = before in _AGE["owning"] and after in _AGE["years_alone"]
    if after in _AGE["years"] and (then in _AGE["old"] or has_owner):
        return age
    is_of_a_person = before in _AGE["of_a_person"] and place > 1 and sense(words[place - 2]) in _PEOPLE
    # "17 and pregnant", "tengo 17 y"
    is_opening = (not before or before in _AGE["having"]) and after in JOINING and not then.isdecimal()
    # "My dad 63"
    is_beside = sense(before) in _PEOPLE and before not in ("he", "she", "who") and after not in _AGE["years"]
    is_stated = before in _AGE["being"] or is_of_a_person or is_opening or is_beside
    is_a_childs = is_of_a_person and sense(words[place - 2]) in _YOUNG
    return age if is_stated and after not in _AGE["units"] and (age > 12 or is_a_childs) else None

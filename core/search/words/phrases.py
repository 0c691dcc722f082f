"""Finds the thesaurus's phrases in a sentence."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from core.search.text import STOP_WORDS
from core.search.words.forms import singular
from core.search.words.plain import FILLER, JOINING, UNSAID, sense
from core.search.words.thesaurus import Key, Role, Thesaurus, prepositions

# "Lost my job" is also in "lost all of our jobs".
MOST_SKIPPED = 2
# "Food for my dog" is "dog food".
_TURNING = frozenset({"for", "of", "para"})
_CHANGING_SENSE = frozenset({"for", "of", "by", "from"})


class Found(NamedTuple):
    key: Key
    # Where its words are in the sentence.
    places: tuple[int, ...]
    # Whether a word that means something is between them, as in "somewhere safe to stay".
    is_loose: bool = False

    def span(self, words: Sequence[str]) -> Sequence[str]:
        return words[self.places[0] : self.places[-1] + 1]


def phrases_in(words: Sequence[str], thesaurus: Thesaurus) -> list[Found]:
    """Every phrase, even those that overlap: the longest first, then the most closely knit."""

    def weight(phrase: Found) -> tuple[bool, int, int, int]:
        own = [words[place] for place in phrase.places]
        spread = sum(word not in STOP_WORDS for word in phrase.span(words))
        return phrase.is_loose or len(own) == 1, -len(own), -sum(word not in FILLER for word in own), spread

    return sorted((each for each in _candidates(words, thesaurus) if _is_meant(each, words, thesaurus)), key=weight)


def _candidates(words: Sequence[str], thesaurus: Thesaurus) -> Iterator[Found]:
    said = [place for place, word in enumerate(words) if word not in UNSAID]
    senses = [sense(words[place]) for place in said]

    def longer(key: Key, taken: tuple[int, ...], is_loose: bool) -> Iterator[Found]:
        if len(key) > 1 and key in thesaurus.needs:
            yield Found(key, tuple(said[each] for each in taken), is_loose)
        if key in thesaurus.beginnings:
            for following in range(taken[-1] + 1, min(taken[-1] + 2 + MOST_SKIPPED, len(said))):
                yield from longer((*key, senses[following]), (*taken, following), is_loose)
                is_telling = words[said[following]] not in FILLER
                if (is_telling and is_loose) or senses[following] == key[-1]:
                    break
                is_loose = is_loose or is_telling

    turned = []
    for at, place in enumerate(said):
        if (alone := (singular(words[place]),)) in thesaurus.needs:
            yield Found(alone, (place,))
        yield from longer((senses[at],), (at,), False)
        if at and not _TURNING.isdisjoint(words[said[at - 1] : place]):
            turned.append(Found((senses[at], senses[at - 1]), (said[at - 1], place)))
    yield from (phrase for phrase in turned if phrase.key in thesaurus.needs)


def _is_meant(phrase: Found, words: Sequence[str], thesaurus: Thesaurus) -> bool:
    span = phrase.span(words)
    if phrase.key in thesaurus.urgent:
        # "End of life" is not "end my life".
        return not phrase.is_loose and _CHANGING_SENSE.intersection(span) <= thesaurus.urgent[phrase.key]
    written = thesaurus.prepositions.get(phrase.key)
    if written is None:
        return not phrase.is_loose
    is_as_written = any(each <= prepositions(span) for each in written)
    is_slight = sum(words[place] not in FILLER for place in phrase.places) < 2
    if not phrase.is_loose:
        # "Get an appointment" is not "get to an appointment".
        return is_as_written or not is_slight or STOP_WORDS.isdisjoint(span)
    between = [word for place, word in enumerate(span, phrase.places[0]) if place not in phrase.places]
    is_interrupted = not JOINING.isdisjoint(between) or any(
        need.role == Role.NEED for word in between for need in thesaurus.needs.get((singular(word),), ())
    )
    return is_as_written and not is_interrupted and (all(written) or not is_slight)


def tells_of_danger(words: Sequence[str], thesaurus: Thesaurus) -> bool:
    """An urgent phrase does, unless it is part of a longer one for another need, as in "ambulance bill"."""
    phrases = phrases_in(words, thesaurus)
    calm = [phrase for phrase in phrases if phrase.key not in thesaurus.urgent and len(phrase.key) > 1]
    return any(
        phrase.key in thesaurus.urgent and not any(_explains(other, phrase, words, thesaurus) for other in calm)
        for phrase in phrases
    )


def _explains(longer: Found, urgent: Found, words: Sequence[str], thesaurus: Thesaurus) -> bool:
    """Only word for word: "I don't want to live, my parents…" is not "don't want to live with my parents"."""
    if not set(urgent.places) < set(longer.places):
        return False
    span = longer.span(words)
    return (
        len(longer.key) == sum(word not in UNSAID for word in span)
        and prepositions(span) in thesaurus.prepositions.get(longer.key, ())
        and set(thesaurus.needs[longer.key]).isdisjoint(thesaurus.needs[urgent.key])
    )


def without_overlaps(phrases: Sequence[Found]) -> list[Found]:
    """In the order of the sentence."""
    taken: set[int] = set()
    kept = []
    for phrase in phrases:
        if taken.isdisjoint(phrase.places):
            taken.update(phrase.places)
            kept.append(phrase)
    return sorted(kept, key=lambda phrase: phrase.places)

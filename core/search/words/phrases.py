"""Finds the thesaurus's phrases in a sentence."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from core.search.text import STOP_WORDS
from core.search.words.forms import root, singular
from core.search.words.plain import FILLER, UNSAID
from core.search.words.thesaurus import Key, Thesaurus

# "Lost my job" is also in "lost all of our jobs".
MOST_SKIPPED = 2
# "Food for my dog" is "dog food".
_TURNING = frozenset({"for", "of", "para"})
_CHANGING_SENSE = frozenset({"for", "of", "by", "from"})


class Found(NamedTuple):
    key: Key
    # Where its words are in the sentence.
    places: tuple[int, ...]


def phrases_in(words: Sequence[str], thesaurus: Thesaurus) -> list[Found]:
    """Every phrase, even those that overlap: the longest first, then the most closely knit."""
    said = [place for place, word in enumerate(words) if word not in UNSAID]
    roots = [root(words[place]) for place in said]

    def longer(key: Key, taken: tuple[int, ...]) -> Iterator[Found]:
        if len(key) > 1 and key in thesaurus.needs:
            yield Found(key, tuple(said[each] for each in taken))
        if key in thesaurus.beginnings:
            for following in range(taken[-1] + 1, min(taken[-1] + 2 + MOST_SKIPPED, len(said))):
                yield from longer((*key, roots[following]), (*taken, following))
                if words[said[following]] not in FILLER or roots[following] == key[-1]:
                    break

    found: list[Found] = []
    turned: list[Found] = []
    for at, place in enumerate(said):
        if (alone := (singular(words[place]),)) in thesaurus.needs:
            found.append(Found(alone, (place,)))
        found += longer((roots[at],), (at,))
        if (
            at
            and not _TURNING.isdisjoint(words[said[at - 1] : place])
            and (roots[at], roots[at - 1]) in thesaurus.needs
        ):
            turned.append(Found((roots[at], roots[at - 1]), (said[at - 1], place)))

    def weight(phrase: Found) -> tuple[int, int, int]:
        own = [words[place] for place in phrase.places]
        spread = sum(word not in STOP_WORDS for word in words[phrase.places[0] : phrase.places[-1]])
        return -len(own), -sum(word not in FILLER for word in own), spread

    def is_meant(phrase: Found) -> bool:
        """Saying "end of life" is not saying "end my life"."""
        between = _CHANGING_SENSE.intersection(words[phrase.places[0] : phrase.places[-1]])
        return between <= thesaurus.urgent.get(phrase.key, between)

    return sorted(filter(is_meant, found + turned), key=weight)


def without_overlaps(phrases: Sequence[Found]) -> list[Found]:
    """In the order of the sentence."""
    taken: set[int] = set()
    kept = []
    for phrase in phrases:
        if taken.isdisjoint(phrase.places):
            taken.update(phrase.places)
            kept.append(phrase)
    return sorted(kept, key=lambda phrase: phrase.places)

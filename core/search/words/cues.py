"""What single words say about the need, where no phrase says it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from core.search.words.common_words import FILLER, is_everyday, sense
from core.search.words.readings import TextReading
from core.search.words.thesaurus import Need, Thesaurus

# A word that belongs to one need alone is worth 1.
ENOUGH = 0.55
# A lone keyword is better searched for as it is.
FEWEST_WORDS = 3


class Cues(NamedTuple):
    need: Need
    # What the word at each place in the sentence is worth.
    worth: dict[int, float]

    @property
    def total(self) -> float:
        return sum(self.worth.values())


def cues_in(readings: Sequence[TextReading], left_out: set[int], thesaurus: Thesaurus) -> dict[str, Cues]:
    """By the need's key. A word counts once, however often it is repeated and however it is read."""
    worth: dict[str, dict[int, float]] = defaultdict(dict)
    telling = [place for place, word in enumerate(readings[-1].words) if word not in FILLER and place not in left_out]
    for reading in readings:
        places = {sense(reading.words[place]): place for place in telling if reading.words[place] not in FILLER}
        for meaning, place in places.items():
            for key, share in thesaurus.cues(meaning).items():
                worth[key][place] = max(share, worth[key].get(place, 0))
    return {key: Cues(thesaurus.by_key[key], places) for key, places in worth.items()}


def likeliest(cues: Sequence[Cues], reading: TextReading, explained: set[int]) -> Cues | None:
    """None if the cues are weak, or if the text is mostly about something else, as a name would be."""
    best = max(cues, key=lambda each: each.total, default=None)
    if not best or best.total < ENOUGH or (len(reading.words) < FEWEST_WORDS and not reading.is_translated):
        return None
    strange = sum(
        word not in FILLER and not is_everyday(word) and place not in best.worth and place not in explained
        for place, word in enumerate(reading.words)
    )
    is_sentence = sum(word in FILLER for word in reading.words) > 1
    return best if strange <= (2 * best.total if is_sentence else best.total - ENOUGH) else None

"""How far a text's words are those that people use for each need: naive Bayes over its phrases and examples.

The sentence encoder hears the gist, and so takes "adult diapers" for baby things. Words, and pairs of them, do not.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from core.publishing.index_text import split_words
from core.search.words.common_words import UNSAID, sense
from core.search.words.phrases import TextReading, readings
from core.search.words.stories import texts_by_need
from core.search.words.thesaurus import Thesaurus

# Added to each need's count of words, so that one with few texts is not sure of each of them.
SMOOTHING = 30
# What two words side by side count for beside one.
PAIR = 0.35


def word_scores(read: Sequence[TextReading], thesaurus: Thesaurus) -> dict[str, float]:
    """By the need's key, the logarithm of how much likelier it makes these words. Each counts at its best reading."""
    weights, scores = _weights(thesaurus), defaultdict[str, float](float)
    columns = (each for each in zip(*(reading.words for reading in read), strict=True) if UNSAID.isdisjoint(each))
    senses = [tuple(map(sense, each)) for each in columns]
    pairs = [tuple(map(" ".join, zip(*pair, strict=True))) for pair in pairwise(senses)]
    for share, terms in ((1, senses), (PAIR, pairs)):
        for ways in dict.fromkeys(terms):
            found = sorted(pair for way in set(ways) for pair in weights.get(way, ()))
            for key, weight in dict(found).items():
                scores[key] += share * weight
    return scores


@lru_cache(maxsize=1)
def _weights(thesaurus: Thesaurus) -> dict[str, list[tuple[str, float]]]:
    """By a word or a pair, the needs whose texts have it."""
    counts = {
        key: Counter(term for text in texts.phrases + texts.stories for term in _terms(text))
        for key, texts in texts_by_need(thesaurus).items()
    }
    everywhere = Counter[str]()
    for own in counts.values():
        everywhere.update(own)
    weights, total = defaultdict(list), everywhere.total()
    for key, own in counts.items():
        share = total / (own.total() + 2 * SMOOTHING)
        for term, count in own.items():
            weights[term].append((key, math.log1p(share * count / everywhere[term])))
    return dict(weights)


def _terms(text: str) -> set[str]:
    senses = [sense(word) for word in readings(split_words(text), {})[0].words if word not in UNSAID]
    return {*senses, *map(" ".join, pairwise(senses))}

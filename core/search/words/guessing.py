"""Asks the sentence encoder for the need, or the danger, in a sentence that phrases do not account for."""

import logging
import math
import os
import threading
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

from django.conf import settings

from core.publishing.index_text import split_words
from core.search.words.circumstances import INCIDENTAL
from core.search.words.common_words import FILLER, STORY_WORDS
from core.search.words.danger import Dangers
from core.search.words.danger_languages import signs_in
from core.search.words.mentions import BACKGROUND, MOST_NEEDS, NARROWER, Mention, cues_in
from core.search.words.need_words import word_scores
from core.search.words.phrases import readings
from core.search.words.spanish import Gloss
from core.search.words.stories import NO_NEED, texts_by_need
from core.search.words.thesaurus import NeedRole, Thesaurus, key_of, shipped_needs
from core.search.words.translation import Translation

logger = logging.getLogger(__name__)

# Those of the languages in `data/languages` that the encoder was trained on.
LANGUAGES = frozenset({"ar", "fr", "ko", "pt", "ru", "zh"})
# In English or Spanish, fewer words are keywords or a name.
SHORTEST_STORY = 4
LONGEST_TEXT = 300
# What each kind of evidence adds to the logarithm of a need's odds. These are rounded from a logistic regression on
# examples that were left out of the vectors and the word counts.
WEIGHTS = {
    "closeness": 10,
    "words": 0.4,
    "examples": 1,
    "cues": 0.45,
    "nothing asked": 0.7,
    "named": 0.5,
    "main": 0.9,
    "requested": 1.8,
    "opening": 0.8,
    "hinted": -0.75,
    "narrower": 1,
    "broad": -0.3,
    "gave way": -0.9,
    "incidental": -1.35,
    "passed over": -1.5,
}
# Closeness counts this many times where words say little: for a need that staff added, or a text that is partly unread.
WITHOUT_WORDS = 2
MOST_FOR_CUES = 2
# No guess is made that is further from the text than this, or less likely.
LEAST_CLOSENESS = 0.15
LEAST_LIKELIHOOD = 0.15
# A need that a phrase told of is dropped if it is less likely than this.
BESIDE_THE_POINT = 0.03
# How much a text must sound like danger to bring up the crisis numbers.
ALARMING = 0.46
# Needed to be the main need of a text that names none.
LIKELY_DANGER = 0.55
# Enough beside a sign that is too weak to count alone, or where no phrase could be read.
SUSPECT = 0.35
# Needed beside a figure of speech, and to displace a need that the text names.
SURELY_DANGER = 0.68
# Or each thread of a web process would load a model of its own.
_one_at_a_time = threading.Lock()


class Story(NamedTuple):
    # As typed, but for its spelling.
    text: str
    # Folded, and in English if there is a `translation`. Without what is refused or is only the case.
    words: Sequence[str]
    spanish: Mapping[str, Gloss]
    translation: Translation | None

    @property
    def is_a_sentence(self) -> bool:
        if self.translation and self.translation.language in LANGUAGES:
            return True
        typed = self.translation.english if self.translation else split_words(self.text)
        return len(typed) >= SHORTEST_STORY and not STORY_WORDS.isdisjoint(typed)


def is_in_doubt(mentions: Sequence[Mention], story: Story, thesaurus: Thesaurus) -> bool:
    """Whether it says more than one need's phrases. A phrase that staff added is never doubted."""
    added = {key_of(split_words(phrase)) for phrase in thesaurus.added_phrases}
    if not settings.SENTENCE_ENCODER or any(_is_main(each) and key_of(each.words) in added for each in mentions):
        return False
    explained = FILLER.union(*(each.all_words for each in mentions if each.weight == 1))
    is_explained = any(map(_is_main, mentions)) and explained.issuperset(story.words)
    is_unread = bool(story.translation and story.translation.unread)
    return _has_rivals(mentions) or (story.is_a_sentence and (is_unread or not is_explained))


def with_guess(
    mentions: tuple[Mention, ...], story: Story, thesaurus: Thesaurus, unwanted: Collection[str] = ()
) -> tuple[Mention, ...]:
    """For a text that `is_in_doubt`: the likeliest need that is not `unwanted`, then those that may be meant too."""
    likelihoods = _likelihoods(_evidence(mentions, story, thesaurus, unwanted))
    best = max(likelihoods, key=likelihoods.__getitem__, default=NO_NEED)
    if best == NO_NEED or likelihoods[best] < LEAST_LIKELIHOOD:
        return mentions
    own = next((each for each in mentions if each.need.key == best), Mention(thesaurus.by_key[best], (), False, ()))
    main = own._replace(is_wanted=True, weight=1, is_guessed=not _is_main(own))
    rest = []
    for each in (each for each in mentions if each is not own):
        is_listed = each.is_listed and own.is_listed
        if not each.is_wanted or (_is_main(each) and (is_listed or (each.is_requested and own.is_requested))):
            rest.append(each)
        elif is_listed or likelihoods.get(each.need.key, 0) >= BESIDE_THE_POINT:
            rest.append(each._replace(weight=BACKGROUND))
    return (main, *sorted(rest, key=lambda each: (not each.is_wanted, -each.weight)))[:MOST_NEEDS]


def _evidence(
    mentions: Sequence[Mention], story: Story, thesaurus: Thesaurus, unwanted: Collection[str] = ()
) -> dict[str, dict[str, float]]:
    """By the key of each need that the text may ask for, how much it has of each of the `WEIGHTS`."""
    english = " ".join(story.translation.english) if story.translation else ""
    text = english if story.translation and story.translation.language not in LANGUAGES else story.text
    closeness = _closeness(text[:LONGEST_TEXT], english[:LONGEST_TEXT], thesaurus)
    named = {each.need.key: each for each in mentions}
    narrower = {key for each in named for key in NARROWER.get(each, ())}
    people = {word for each in mentions if each.need.role == NeedRole.GROUP for word in each.all_words}
    read = readings(story.words, story.spanish)
    cues = cues_in(read, {place for place, word in enumerate(story.words) if word in people}, thesaurus)
    words, texts = word_scores(read, thesaurus), texts_by_need(thesaurus)
    is_requested, shipped = any(each.is_requested for each in mentions), shipped_needs()
    is_unread = bool(story.translation and story.translation.unread) and text == story.text
    evidence = {}
    for key, near in closeness.items():
        if key == NO_NEED:
            is_possible = not any(map(_is_main, mentions))
        else:
            # Keywords may be a name, so the choice is only among the needs that they name.
            is_possible = key in named or (story.is_a_sentence and near >= LEAST_CLOSENESS and key not in unwanted)
        if is_possible:
            evidence[key] = {
                "closeness": near * (WITHOUT_WORDS if is_unread or (key != NO_NEED and key not in shipped) else 1),
                "passed over": is_requested and key in named and not (named[key].is_requested or key in narrower),
                "words": words.get(key, 0),
                "examples": math.log1p(len(texts[key].stories)),
                "cues": min(cues[key].total, MOST_FOR_CUES) if key in cues else 0,
                "nothing asked": key == NO_NEED,
                "narrower": key in narrower,
            } | (_as_named(named[key]) if key in named else {})
    return evidence


def _likelihoods(evidence: Mapping[str, Mapping[str, float]]) -> dict[str, float]:
    """They add up to 1."""
    scores = {key: sum(WEIGHTS[name] * value for name, value in own.items()) for key, own in evidence.items()}
    highest = max(scores.values(), default=0)
    odds = {key: math.exp(score - highest) for key, score in scores.items()}
    total = sum(odds.values())
    return {key: each / total for key, each in odds.items()}


def _as_named(mention: Mention) -> dict[str, float]:
    return {
        "opening": mention.is_opening,
        "hinted": mention.is_hinted,
        "named": 1,
        "main": _is_main(mention),
        "requested": mention.is_requested,
        "broad": mention.is_wanted and mention.need.role == NeedRole.BROAD,
        "gave way": not mention.is_wanted,
        "incidental": mention.need.key in INCIDENTAL and not mention.is_requested,
    }


def guessed_danger(mentions: tuple[Mention, ...], story: Story, thesaurus: Thesaurus) -> Dangers:
    """For a text that `is_in_doubt`, and in which no pattern saw any."""
    language = story.translation.language if story.translation else ""
    if not (settings.SENTENCE_ENCODER and story.is_a_sentence) or (language and language not in LANGUAGES):
        return Dangers()
    with _one_at_a_time:
        shares = vectors.dangers(story.text[:LONGEST_TEXT]) if (vectors := _need_vectors()) else {}
    if (total := sum(shares.values())) < SUSPECT:
        return Dangers()
    signs = [signs_in(story.text, code, is_wary=True) for code in ([language] if language else ["en", "es"])]
    weak = [key for each in signs for key in each.told]
    key = weak[0] if weak else max(shares, key=shares.__getitem__)
    is_unread = story.translation and story.translation.unread and not mentions
    least = SURELY_DANGER if any(each.is_explained for each in signs) else SUSPECT if weak or is_unread else ALARMING
    if total < least or key not in thesaurus.by_key:
        return Dangers()
    is_main = total >= (SURELY_DANGER if any(map(_is_main, mentions)) else SUSPECT if weak else LIKELY_DANGER)
    return Dangers((key,), unseen=(key,) if is_main else ())


def _is_main(mention: Mention) -> bool:
    return mention.is_wanted and mention.weight == 1


def _has_rivals(mentions: Sequence[Mention]) -> bool:
    """Whether different phrases name needs, and not as a list."""
    wanted = [each for each in mentions if each.is_wanted]
    return len({each.words for each in wanted}) > 1 and not all(each.is_listed for each in wanted)


def _closeness(text: str, english: str, thesaurus: Thesaurus) -> dict[str, float]:
    """By the need's key. Empty where there is no encoder."""
    with _one_at_a_time:
        if not (settings.SENTENCE_ENCODER and (vectors := _need_vectors())):
            return {}
        texts = texts_by_need(thesaurus)
        return dict(zip(texts, vectors.closeness(text, english, tuple(texts.values())), strict=True))


@cache
def _need_vectors() -> ModuleType | None:
    # One sentence is too little work to share, and NumPy would start a thread for every core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        return import_module("core.search.words.need_vectors")
    except ImportError as error:
        logger.warning("Search goes without the sentence encoder, which could not be loaded: %s", error)
        return None

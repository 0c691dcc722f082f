"""Parts what a visitor typed into what they want, where and when."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from core.search.listing_names import names_with
from core.search.place_in_words import PlaceInWords, place_in
from core.search.sentences import Sentence, phrase_lists
from core.search.time_in_words import ANY_DAY, AskedTime, time_in
from core.search.words import Understanding, understand
from core.search.words.circumstances import UNTIMED_NEEDS
from core.search.words.thesaurus import current_thesaurus
from core.search.words.translation import translate
from core.sql import fetch_value

# For these, "tonight" says when the bed is needed. A shelter's listed hours are often only its office's.
_OVERNIGHT_NEEDS = {"shelter", "weather-shelter", "motel-vouchers", "domestic-violence", "runaways"}


class Question(NamedTuple):
    # Of the text without its place and time.
    words: Understanding
    without_place: str
    without_either: str
    place: PlaceInWords | None = None
    time: AskedTime | None = None
    says_near_me: bool = False

    @property
    def cannot_wait(self) -> bool:
        """A bed or a crisis, for which no result may be dropped because of its hours."""
        return self.words.is_crisis or any(need.key in _OVERNIGHT_NEEDS for need in self.words.needs)


def only_words(text: str, *, correct: bool, guess: bool = True) -> Question:
    return Question(understand(text, correct=correct, guess=guess), text, text)


def read_question(text: str, country: str, version: str, *, correct: bool = True) -> Question:
    """A place outside the area that is served is only offered, so its name stays among the words."""
    whole = understand(text, correct=correct)
    sentence = Sentence(text, translate(text, current_thesaurus(), whole.language) if whole.language else None)
    if not sentence:
        return Question(whole, text, text)
    near_me = list(sentence.find(phrase_lists("place")["near_me"]))
    time = time_in(sentence)
    if time and not time.says_open and (whole.is_crisis or _begins_a_name(sentence, time.spans[0])):
        time = None
    if time and not _is_about_hours(time, whole):
        time = None
    times = list(time.spans) if time else []
    place = place_in(sentence, whole, country, version, taken={each for span in near_me + times for each in span})
    places = near_me + ([place.span] if place and not place.where.is_outside else [])
    without_place, without_either = sentence.without(places), sentence.without(places + times)
    words = understand(without_place, correct=correct, language=whole.language) if places else whole
    if time:
        # The time stays among the words where it tells the need, as in "somewhere to stay tonight".
        shorter = understand(without_either, correct=correct, language=whole.language)
        words = shorter if time.says_open or shorter.needs == words.needs else words
    if whole.is_crisis:
        words = replace(words, is_crisis=True, dangers=whole.dangers)
    return Question(words, without_place, without_either, place, time, bool(near_me))


@lru_cache(maxsize=32)
def has_places(kind: str, version: str) -> bool:
    """Datasets and organizations have none, so in a search of them a town is a word like any other."""
    return fetch_value(
        """SELECT EXISTS (SELECT FROM core_published e JOIN core_publishedplace p ON p.published_id = e.id
                          WHERE kind = %s)""",
        [kind],
    )


def _is_about_hours(time: AskedTime, whole: Understanding) -> bool:
    """Not in "the power goes off Friday", "is the waiting list open" or "somewhere to stay at night"."""
    key = next((need.key for need in whole.needs), "")
    if time.day == ANY_DAY:
        return time.says_open or (bool(key) and key not in UNTIMED_NEEDS | _OVERNIGHT_NEEDS)
    return key not in UNTIMED_NEEDS or (time.says_open and len(time.spans) > 1)


def _begins_a_name(sentence: Sentence, span: range) -> bool:
    """As in "Saturday Scholars"."""
    if len(span) > 1 or sentence.is_pause(span.stop):
        return False
    pair = sentence.words[span.start : span.stop + 1]
    return any(name[:2] == pair for name in names_with(pair))

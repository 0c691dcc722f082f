"""Signs that a life may be in danger: the thesaurus's urgent phrases, and the patterns in `data/danger.toml`."""

import tomllib
from collections import defaultdict
from collections.abc import Sequence
from functools import cache

from core.search.words.common_words import DATA, UNSAID
from core.search.words.patterns import Patterns
from core.search.words.phrases import Fit, Found, phrases_in_order
from core.search.words.thesaurus import Thesaurus, prepositions

_HARMLESS = "harmless"


def read_danger(words: Sequence[str], thesaurus: Thesaurus) -> tuple[list[Found], list[Found]]:
    """The signs, and what only looks like one: a figure of speech, or part of a phrase such as "ambulance bill"."""
    phrases = phrases_in_order(words, thesaurus)
    signs = [phrase for phrase in phrases if phrase.key in thesaurus.urgent]
    # Both by place, since a long text may have thousands of each.
    calm: dict[int, list[Found]] = defaultdict(list)
    harmless: dict[int, list[range]] = defaultdict(list)
    for phrase in phrases:
        for place in phrase.places if phrase.key not in thesaurus.urgent and len(phrase.key) > 1 else ():
            calm[place].append(phrase)
    for label, span in _patterns().matches(words):
        if label == _HARMLESS:
            for place in span:
                harmless[place].append(span)
        elif need := thesaurus.by_key.get(label):
            places = tuple(place for place in span if words[place] not in UNSAID)
            signs.append(Found((), (need,), places, Fit.DANGER))
    real: list[Found] = []
    seeming: list[Found] = []
    for sign in signs:
        first, last = sign.places[0], sign.places[-1]
        is_figurative = any(last in span for span in harmless[first])
        is_explained = any(_explains(phrase, sign, words, thesaurus) for phrase in calm[first])
        (seeming if is_figurative or is_explained else real).append(sign)
    return real, seeming


def _explains(longer: Found, sign: Found, words: Sequence[str], thesaurus: Thesaurus) -> bool:
    """Only word for word: "I don't want to live, my parents…" is not "don't want to live with my parents"."""
    if not set(sign.places) <= set(longer.places):
        return False
    span = longer.span(words)
    return (
        len(longer.key) == sum(word not in UNSAID for word in span)
        and prepositions(span) in map(prepositions, thesaurus.said.get(longer.key, ()))
        and not any(need in sign.needs for need in longer.needs)
    )


@cache
def _patterns() -> Patterns:
    data = tomllib.loads((DATA / "danger.toml").read_text("utf-8"))
    lines = ((label, line) for label, text in data["patterns"].items() for line in text.strip().splitlines())
    return Patterns(data["classes"], lines)

"""Sets aside the parts of a text that are not what it asks for: what is the case, and what is not wanted."""

import re
import tomllib
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from core.publishing.index_text import STOP_WORDS, fold
from core.search.words.audiences import Found, Phrases
from core.search.words.common_words import DATA, NEGATIONS, POSSESSIVES, REQUESTING, sense
from core.search.words.phrases import PhraseMatch, age_at, phrases_in_order
from core.search.words.thesaurus import NeedRole, Thesaurus, split_phrases

_FILE = tomllib.loads((DATA / "circumstances.toml").read_text("utf-8"))
_CIRCUMSTANCES = Phrases(
    (key, values["said"].replace("{}", each))
    for key, values in _FILE["circumstances"].items()
    for each in split_phrases(values.get("each", "")) or [""]
)
# They stay among the words that are searched for, so that a listing that has one ranks higher.
KEPT = frozenset(fold(_FILE["circumstances"]["language"]["each"]).split())
_REFUSALS = Phrases(_FILE["refusals"].items())
_NEGATIONS = Phrases([("not", _FILE["negation"]["words"]), ("verb", _FILE["negation"]["verbs"])])
_KINDS = Phrases([("kind", _FILE["negation"]["kinds"])])
_TELLING_A_STORY = frozenset(fold(_FILE["negation"]["unless_after"]).split())
_INFINITIVE = re.compile(r"\w*[aei]r(?:me|te|se|nos|l[aeo]s?)?")
_FAMILY = {
    name: Phrases([(name, phrases), ("", _FILE["family"]["unlike"])]) for name, phrases in _FILE["family"].items()
}
INCIDENTAL, HOUSEHOLD_NEEDS, UNTIMED_NEEDS = (
    frozenset(split_phrases(_FILE["needs"][name])) for name in ("incidental", "household", "untimed")
)
_OLDEST_CHILD = 27
_CHILDREN = frozenset(map(sense, ("child", "baby", "teen", "hijo", "bebe", "adolescente")))


class Aside(NamedTuple):
    # Where its words are in the text.
    places: frozenset[int] = frozenset()
    # Keys of audiences that the visitor is one of.
    audiences: tuple[str, ...] = ()
    # Conditions of a listing that would turn the visitor away.
    avoided: tuple[str, ...] = ()
    # Phrases for what is not wanted.
    unwanted: tuple[str, ...] = ()
    # Keys of needs that a circumstance says more about, so that it stays part of the request beside them.
    own_needs: tuple[str, ...] = ()
    # Keys of the needs that are refused.
    unwanted_needs: frozenset[str] = frozenset()


def refusals_in(words: Sequence[str], thesaurus: Thesaurus) -> Aside:
    refusals = list(_REFUSALS.find(words))
    places, unwanted, needs = _places(refusals), [], set[str]()
    negations = [found for found in _NEGATIONS.find(words) if found.start not in places and _refuses(found, words)]
    phrases = phrases_in_order(words, thesaurus) if negations else []
    for negation in negations:
        # The thesaurus has phrases of its own with "not", such as "landlord not renewing lease".
        own = {negation.end - 1, *(place for place in range(negation.start, negation.end) if words[place] in NEGATIONS)}
        if any(own.issubset(phrase.places) for phrase in phrases):
            continue
        start = negation.end
        if (kind := next(_KINDS.find(words[start:]), None)) and STOP_WORDS.issuperset(words[start:][: kind.start]):
            places.update(range(negation.start, start + kind.end))
            unwanted.append(" ".join(words[start:][kind.start : kind.end]))
        while named := _named_at(start, words, phrases, thesaurus):
            longest = max(named, key=lambda phrase: len(phrase.places))
            # "I don't want kids" refuses no kind of help.
            if "verb" in negation.keys and all(need.role == NeedRole.GROUP for need in longest.needs):
                break
            # Whoever wants no "men's shelter" may still want a shelter.
            if not any(phrase.has(NeedRole.GROUP) for phrase in named) or not _has_within(longest, phrases):
                needs.update(need.key for need in longest.needs)
            places.update(range(negation.start, longest.places[-1] + 1))
            unwanted += [" ".join(longest.span(words)), *(each for need in longest.needs for each in need.wording[:1])]
            start = longest.places[-1] + 1
            # "Not a senior or disabled" refuses both.
            if list(words[start : start + 1]) not in (["or"], ["o"]):
                break
            start += 1
    avoided = tuple(sorted({key for each in refusals for key in each.keys}))
    return Aside(frozenset(places), (), avoided, tuple(unwanted), unwanted_needs=frozenset(needs))


def _has_within(phrase: PhraseMatch, phrases: Sequence[PhraseMatch]) -> bool:
    """Whether a part of it names the same need."""
    return any(each.needs == phrase.needs and set(each.places) < set(phrase.places) for each in phrases)


def _refuses(negation: Found, words: Sequence[str]) -> bool:
    """Whoever does not want "to lose my home" or "perder mi casa" is asking for help with that."""
    if "verb" not in negation.keys:
        return bool(negation.start) and words[negation.start - 1] not in _TELLING_A_STORY
    following = "".join(words[negation.end : negation.end + 1])
    is_spanish_verb = words[negation.start] == "no" and _INFINITIVE.fullmatch(following)
    return following not in ("to", "que") and not is_spanish_verb


def _named_at(
    start: int, words: Sequence[str], phrases: Sequence[PhraseMatch], thesaurus: Thesaurus
) -> list[PhraseMatch]:
    first = next((place for place in range(start, len(words)) if words[place] not in STOP_WORDS), None)
    named = (phrase for phrase in phrases if phrase.places[0] == first and phrase.key not in thesaurus.urgent)
    return [phrase for phrase in named if REQUESTING.isdisjoint(phrase.span(words))]


def children_along(words: Sequence[str]) -> frozenset[int]:
    """The places of the children who come with whoever is asking, and of their ages: "me and my 15 year old son"."""
    before, after, anywhere = (_of_family(name, words) for name in ("before", "after", "anywhere"))
    spans = _children(words)
    # In "I am a teen and I need a bed", nobody comes along.
    owned = [span for span in spans if any(words[place] in POSSESSIVES for place in span)]
    is_along = any(each.end in span for each in before for span in spans) or any(
        anywhere or any(each.start - 1 in span for each in after) for span in owned
    )
    return frozenset().union(*spans) if is_along else frozenset()


def children_at_home(words: Sequence[str]) -> frozenset[int]:
    """The places of the visitor's children, unless the help is said to be for them: "rent is late, i have 2 kids"."""
    spans = _children(words)
    having, meant_for = ({found.end for found in _of_family(name, words)} for name in ("having", "meant_for"))
    is_own = any(
        min(span) in having or words[min(span)] in POSSESSIVES or words[min(span)].isdecimal() for span in spans
    )
    return frozenset().union(*spans) if is_own and all(meant_for.isdisjoint(span) for span in spans) else frozenset()


def _children(words: Sequence[str]) -> list[set[int]]:
    """The places of each run of words that names some."""
    children = {place for place, word in enumerate(words) if sense(word) in _CHILDREN}
    ages = ((place, age_at(words, place)) for place in range(len(words)) if _is_owned(place, words))
    children |= {place for place, age in ages if age is not None and age < _OLDEST_CHILD}
    numbers = {place for place, word in enumerate(words) if word.isdecimal()}
    parts = children | numbers | _places(_of_family("around", words))
    spans = (set(run) for is_part, run in groupby(range(len(words)), parts.__contains__) if is_part)
    return [span for span in spans if span & children]


def _of_family(name: str, words: Sequence[str]) -> list[Found]:
    return [found for found in _FAMILY[name].find(words) if found.keys]


def _is_owned(place: int, words: Sequence[str]) -> bool:
    return bool(place) and words[place - 1] in POSSESSIVES


def circumstances_in(words: Sequence[str]) -> Aside:
    found = list(_CIRCUMSTANCES.find(words))
    entries = [_FILE["circumstances"][key] for each in found for key in sorted(each.keys)]
    return Aside(
        frozenset(_places(found)),
        tuple(key for entry in entries for key in entry.get("audience", ())),
        tuple(key for entry in entries for key in entry.get("avoids", ())),
        own_needs=tuple(key for entry in entries for key in entry.get("narrows", ())),
    )


def _places(found: Iterable[Found]) -> set[int]:
    return {place for each in found for place in range(each.start, each.end)}

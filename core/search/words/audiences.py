"""Whom a text speaks of: the ages, genders and groups that a listing is for, and those of the visitor."""

import tomllib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from core.publishing.index_text import fold
from core.search.words.common_words import DATA
from core.search.words.inflections import numbers_of, singular
from core.search.words.phrases import age_at
from core.search.words.thesaurus import Need, NeedRole, split_phrases

AGE, GENDER, GROUP = DIMENSIONS = ("age", "gender", "group")
# Whom a search is taken to be for when it does not say.
USUAL_AGE = "adults"
# Past this, an age beside "my son" is more likely the parent's.
_OLDEST_CHILD = 27
_MINORS = ("children", "teens")
# A teenager who asks for one of these is the parent.
_FOR_A_PARENT = frozenset({"child-care", "child-care-costs", "preschool", "parenting", "teen-parents"})
_FILE = tomllib.loads((DATA / "audiences.toml").read_text("utf-8"))
WORDS = {name: frozenset(fold(words).split()) for name, words in _FILE["words"].items()}
_AUDIENCES = {key: values for dimension in DIMENSIONS for key, values in _FILE[dimension].items()}
KEYS = {dimension: frozenset(_FILE[dimension]) for dimension in DIMENSIONS}
_FIRST_AGES = {key: values["from"] for key, values in _FILE[AGE].items()}
_NEEDS = {key: frozenset(split_phrases(values.get("needs", ""))) for key, values in _AUDIENCES.items()}


class Found(NamedTuple):
    start: int
    end: int
    keys: frozenset[str]


class Phrases:
    """Phrases that each stand for some keys. Plurals make no difference, and the longest phrase wins."""

    def __init__(self, lists: Iterable[tuple[str, str]]) -> None:
        """Each list is a key, or "" for phrases that stand for nothing, and its phrases with commas between."""
        self._keys: dict[tuple[str, ...], frozenset[str]] = {}
        # By each spelling of a first word, the length of the longest phrase that it starts.
        self._longest: dict[str, int] = {}
        for key, phrases in lists:
            for words in (fold(phrase).split() for phrase in split_phrases(phrases)):
                forms = tuple(map(_form, words))
                self._keys[forms] = self._keys.get(forms, frozenset()) | ({key} - {""})
                for first in numbers_of(words[0]):
                    self._longest[first] = max(len(words), self._longest.get(first, 0))

    def find(self, words: Sequence[str]) -> Iterator[Found]:
        if self._longest.keys().isdisjoint(words):
            return
        end = 0
        for start, word in enumerate(words):
            if word in self._longest and start >= end:
                forms = tuple(map(_form, words[start : start + self._longest[word]]))
                for length in range(len(forms), 0, -1):
                    if (keys := self._keys.get(forms[:length])) is not None:
                        yield Found(start, end := start + length, keys)
                        break

    def keys_in(self, words: Sequence[str]) -> frozenset[str]:
        return frozenset(key for found in self.find(words) for key in found.keys)


@lru_cache(maxsize=20_000)
def _form(word: str) -> str:
    """The word "men" may be whom the help is for, where "man" is whom the story is about."""
    return word if word in WORDS["not_plurals"] else singular(word)


def _phrases(name: str, dimensions: Iterable[str] = DIMENSIONS) -> list[tuple[str, str]]:
    return [(key, values.get(name, "")) for dimension in dimensions for key, values in _FILE[dimension].items()]


_UNLIKE = [("", phrases) for _, phrases in _phrases("unlike")]
_OF_A_FAMILY = [("", _FILE["unlike"]["said"])]
GIVING_WAY = frozenset(key for key, values in _AUDIENCES.items() if values.get("gives_way"))
LISTED = Phrases(_phrases("listed") + _UNLIKE)
_STATED = (
    Phrases(_phrases("listed", (AGE, GROUP)) + _phrases("said", (AGE, GROUP)) + _UNLIKE + _OF_A_FAMILY),
    Phrases(_phrases("said", [GENDER])),
)
_HINTED = Phrases(_phrases("hints"))


def says_only_who(words: Sequence[str]) -> bool:
    """As "homeless" and "medicaid" do, and "homeless shelter" does not."""
    if words and WORDS["payers"].issuperset(words):
        return True
    found = next(LISTED.find(words), None)
    return bool(found and found.end - found.start == len(words) and found.keys <= KEYS[GROUP] and found.keys)


def ages_between(youngest: float, oldest: float) -> frozenset[str]:
    """The keys of the ages that have someone in this range."""
    firsts = list(_FIRST_AGES.values())
    ends = dict(zip(_FIRST_AGES, [*firsts[1:], float("inf")], strict=True))
    return frozenset(key for key, first in _FIRST_AGES.items() if first <= oldest and youngest < ends[key])


@dataclass(frozen=True)
class Seeker:
    """Whom a search is for. The keys are sorted, since a search's `repr` is the key of its cached answer."""

    # Those that the text names. Help for them leads.
    stated: tuple[str, ...] = ()
    # Those that the need or the wording leaves open. Help for them ranks as help for anyone does.
    possible: tuple[str, ...] = ()
    # Those of the stated that the need itself implies. A preschool is for children, whether or not it says so.
    implied: tuple[str, ...] = ()

    def of(self, dimension: str) -> tuple[list[str], list[str]]:
        """The stated and the possible."""
        return sorted(KEYS[dimension].intersection(self.stated)), sorted(KEYS[dimension].intersection(self.possible))

    def may_be(self, word: str) -> bool:
        return not LISTED.keys_in([word]).isdisjoint({*self.stated, *self.possible} - {USUAL_AGE})


def seeker_of(words: Sequence[str], needs: Iterable[Need], known: Iterable[str] = ()) -> Seeker:
    """`known` are keys that the visitor's circumstances have given."""
    found = [each.keys for phrases in _STATED for each in phrases.find(words)]
    # "Adult day care" says nothing of whom it is for.
    stated = {*known, *(key for keys in found if USUAL_AGE not in keys for key in keys)}
    hinted, possible = set(_HINTED.keys_in(words)), set[str]()
    # In "after school for autism", the broad need says whom the help is for, so help for them leads.
    needs, of_a_field = list(needs), set[str]()
    is_exact = any(need.role == NeedRole.NEED for need in needs)
    for need in needs:
        stated.update(key for key, values in _AUDIENCES.items() if values.get("group") == need.key)
        if need.role != NeedRole.GROUP:
            # A need that staff have added is in no list.
            keys = {key for key, own in _NEEDS.items() if need.key in own} | LISTED.keys_in(fold(need.name).split())
            (of_a_field if is_exact and need.role == NeedRole.BROAD else possible).update(keys)
    of_a_field -= possible
    possible |= of_a_field
    if ages := [age for place in range(len(words)) if (age := age_at(words, place)) is not None]:
        stated = (stated - KEYS[AGE]).union(*(ages_between(age, age) for age in ages))
        hinted -= KEYS[AGE]
        # Help with a disability is mostly for children, but not when the search is for a grown son or daughter.
        if (
            "teens" in _HINTED.keys_in(words)
            and _FIRST_AGES["young"] <= max(ages) < _OLDEST_CHILD
            and "disabled" in possible
        ):
            possible -= KEYS[AGE]
    elif not stated & KEYS[AGE]:
        possible.add(USUAL_AGE)
    # Tutoring is for children and for teenagers, until the search says which.
    if possible.intersection(stated, _MINORS) and not any(need.key in _FOR_A_PARENT for need in needs):
        possible -= set(_MINORS) - stated
        hinted -= set(_MINORS)
    if stated & KEYS[GENDER]:
        hinted -= KEYS[GENDER]
    # Help for men or for women is for grown ones, so it does not lead for a son or a daughter.
    is_grown = stated.isdisjoint(_MINORS) and "teens" not in _HINTED.keys_in(words)
    implied = (stated & (possible if is_grown else possible | KEYS[GENDER])) - of_a_field
    return Seeker(tuple(sorted(stated)), tuple(sorted((possible | hinted) - stated)), tuple(sorted(implied)))


@lru_cache(maxsize=1024)
def as_details(keys: frozenset[str]) -> dict[str, list[str]]:
    """For an entry's `details`, where ranking looks for them. A dimension that leaves nobody out is left out."""
    by_dimension = {dimension: KEYS[dimension].intersection(keys) for dimension in DIMENSIONS}
    return {f"for_{name}": sorted(own) for name, own in by_dimension.items() if own and own != KEYS[name]}

"""Whom a service is for, from its fields, its target populations and the way that it describes itself."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from core.publishing.index_text import fold
from core.search.words.audiences import AGE, GENDER, GIVING_WAY, GROUP, KEYS, LISTED, WORDS, ages_between
from directory.publishing.filters import OLDEST, age_limits
from directory.publishing.visits import Document

Keys = frozenset[str]
NOBODY: Keys = frozenset()
OF_PEOPLE = re.compile(r"(?i)eligib|target|population|audience|situation")
# A service with more groups than this among its target populations is for all sorts.
MOST_GROUPS = 3
_OPENING = 400
_SHORTEST_SENTENCE = 12
_ANYONE = frozenset({"anyone", "everyone", "anybody", "all", "no", "none", "todos", "cualquiera"})
_LIST_BREAK = re.compile(r"[,;/&\n]|\b(?:and|or|y|o)\b", re.I)
# The stop of "Inc." or "St." does not end it.
_SENTENCE = re.compile(r"(?i)(?:[^.!\n]+|(?:(?<=\binc|\bllc)|(?<=\bst|\bdr|\bjr)|(?<=\bcorp)|(?<=\b[a-z]))\.)+")
_BEFORE_PEOPLE = re.compile(rf"\b(?:lives of|{'|'.join(sorted(WORDS['before_people']))}) ")
_EXAMPLES = re.compile(r" (?:such as|including) ")
_HAVING = re.compile(rf"(?i) (?:{'|'.join(sorted(WORDS['having']))}) ")
_AFTER_PEOPLE = re.compile(r"[(:]| (?:in|at|through|by|from|that|which|so|throughout|during|en) ")
_ONE_OF_A_HOUSEHOLD = re.compile(r"\b(?:with|containing) at least one (\w+(?: \w+)?)")
_ONLY = re.compile(
    r"(?:(?<!not )(?<!the )\b(?:only|exclusively|solely|s[oó]lo) (?:(?:available|open) )?(?:for|to|serves?|accepts?"
    r"|para)"
    r"|\b(?:limited|restricted) to|\bmust be(?: an?)?|\b(?:serves?|accepts?|for) only) ([\w'’ ,/-]{3,70})"
    r"|(?:^|[.:(*\n] ?|\b(?:for|to|serves?|an?) )((?:(?!(?:for|to) )[\w'’/]+,? ){0,4}?[\w'’]+)[ -]only\b(?! (?:for"
    r"|to|up|serves?|accepts?|available|open|on|at"
    r"|if|when|from|in|during|days?|hours|nights?|group|class\w*)\b)"
)
_ONLY_WORDS = ("only", "must be", "limited to", "restricted to", "exclusively", "solely", "solo ", "sólo ")
_END_OF_PEOPLE = re.compile(
    r" (?:in|at|to|who live|ages?|aged|over|under|residing|of \w+ county)\b|,? and (?:must|have|bring|live)\b"
)
_TWO_FIGURES = re.compile(r"[0-9](?:[0-9]| ?(?:-|–|to|through|and) ?[0-9])")
_AGES = re.compile(
    r"\b(?:ages?|aged) (?:of )?(\d\d?) ?(?:-|–|to|through|and) ?(\d\d?)\b|\b(\d\d?) ?(?:-|–|to) ?(\d\d?) years"
    r"|\b(\d\d)(?:\+| (?:years )?(?:of age |old )?(?:and|or) (?:older|over|above|up))"
)


class Audience(NamedTuple):
    # Keys of core/search/words/data/audiences.toml.
    keys: Keys
    # Whom it is only for, in the words of staff or of its texts.
    only_for: str = ""
    # The groups and genders that its keeper has named as its targets, where it is not certain that others are refused.
    meant_for: Keys = NOBODY
    # The groups among its target populations that it is not limited to.
    welcomes: Keys = NOBODY


def audience_of(service: Document) -> Audience:
    """For each of age, gender and group, the surest source that speaks of it decides."""
    limits = age_limits(service)
    ages = ages_between(limits.get("minimum_age", 0), limits.get("maximum_age", OLDEST)) if limits else NOBODY
    if fold(service.get("only_for", "")) in _ANYONE:
        return Audience(ages)
    only_for = service.get("only_for") or read_only_for(service)
    about = f"{service.get('short_desc', '')}\n{service.get('description', '')[:_OPENING]}"
    attributes = (each for each in service["attributes"] if "link_type" in each and OF_PEOPLE.search(each["link_type"]))
    terms = [_keys(name) for name in {each["taxonomy_term"]["name"] for each in attributes if "taxonomy_term" in each}]
    targets = _targets(service, terms, about) if terms else NOBODY
    stated = _first_in_each(
        _limits(service.get("audience", "")), _in_eligibility(service.get("eligibility_description", ""))
    )
    keys = _first_in_each(ages, _limits(only_for), stated, targets, _in_name(service["name"]), _described(about))
    if keys & KEYS[GROUP] - GIVING_WAY:
        keys -= GIVING_WAY
    meant_for = NOBODY if only_for else (keys & (stated | targets)) - KEYS[AGE]
    meant_for -= KEYS[GENDER] if meant_for >= KEYS[GENDER] else NOBODY
    return Audience(keys, only_for, meant_for, (NOBODY.union(*terms) & KEYS[GROUP]) - keys)


def read_only_for(service: Document) -> str:
    """Whom the texts say that it is only for, if all of those words are known to be for groups of people."""
    for key in ("eligibility_description", "audience", "name", "short_desc", "description", "application_process"):
        text = service.get(key, "")[:3000].lower()
        if any(map(text.__contains__, _ONLY_WORDS)) and (
            people := _only_for(text, key in ("description", "application_process"))
        ):
            return people
    return ""


@lru_cache(maxsize=4096)
def _only_for(text: str, may_be_of_a_part: bool) -> str:
    for sentence in map(str.strip, re.split(r"[.!\n]", text)):
        if not (any(map(sentence.__contains__, _ONLY_WORDS)) and _keys(sentence)):
            continue
        for match in _ONLY.finditer(sentence):
            people = _END_OF_PEOPLE.split(match[1] or match[2])[0].strip(" ,")
            before = fold(sentence[: match.start()]).split()
            # "Dental care is only for children" is about one of several things that a clinic does.
            is_of_a_part = before and (WORDS["whole_service"].isdisjoint(before) or "(" in sentence)
            is_doubtful = (may_be_of_a_part and is_of_a_part) or WORDS["not_a_limit"].intersection(before)
            if not is_doubtful and is_all_groups(people) and _limits(people):
                return people
    return ""


def is_all_groups(text: str) -> bool:
    words = fold(text).split()
    named = {place for found in LISTED.find(words) if found.keys for place in range(found.start, found.end)}
    return bool(named) and all(place in named or word in WORDS["plain"] for place, word in enumerate(words))


def groups_listed(people: str) -> list[str]:
    """The key of each of the people in a list such as "women and children", if each is only a group's own name."""
    keys = [fold(item) for item in _LIST_BREAK.split(people) if item.strip()]
    return keys if NOBODY.union(*KEYS.values()).issuperset(keys) else []


@lru_cache(maxsize=4096)
def _first_in_each(*sources: Keys) -> Keys:
    return NOBODY.union(*(next(filter(None, (keys & own for keys in sources)), NOBODY) for own in KEYS.values()))


@lru_cache(maxsize=8192)
def _keys(text: str) -> Keys:
    found = [each.keys for each in LISTED.find(fold(text).split())]
    ages = [own for keys in found if (own := keys & KEYS[AGE])]
    # "Senior adults" are not all adults.
    return (NOBODY.union(*found) - KEYS[AGE]) | min(ages, key=len, default=NOBODY)


@lru_cache(maxsize=8192)
def _limits(people: str) -> Keys:
    """What all of the people in a list have in common. "Women and children" limits neither age nor gender alone."""
    if not _keys(people):
        return NOBODY
    words = set(fold(people).split())
    items = [(_keys(item), WORDS["anyone"].intersection(fold(item).split())) for item in _LIST_BREAK.split(people)]
    items = [(keys, general) for keys, general in items if keys or general]
    named = NOBODY.union(*(keys for keys, _ in items))
    limits = NOBODY
    if all(keys & KEYS[AGE] for keys, _ in items):
        limits |= named & KEYS[AGE]
    elif (head := _HAVING.split(people, 1)[0]) != people and WORDS["not_a_limit"].isdisjoint(words):
        # In "children with physical or mental disabilities", the list is of what they have.
        rest = set(fold(people[len(head) :]).split())
        if rest.isdisjoint(WORDS["anyone"] | WORDS["people"]):
            limits |= _limits(head) & KEYS[AGE]
    if all(keys & KEYS[GENDER] or "children" in keys for keys, _ in items):
        limits |= named & KEYS[GENDER]
    is_shared = bool(items and items[0][0] & KEYS[GROUP] and len(named & KEYS[GROUP]) == 1)
    if all(keys & KEYS[GROUP] for keys, _ in items) or is_shared or words & WORDS["having"]:
        limits |= named & KEYS[GROUP]
    return limits


def _targets(service: Document, terms: list[Keys], about: str) -> Keys:
    """A clinic for all may list "AIDS" among its targets, so a group or a gender counts only if the text has it too."""
    named = NOBODY.union(*terms)
    limits = named & KEYS[AGE] if _all_have_ages(terms) else NOBODY
    if others := named - KEYS[AGE]:
        names = f"{service['name']} {service['organization']['name']}"
        own = LISTED.keys_in(fold(f"{names} {about}").split())
        if len(groups := others & KEYS[GROUP]) <= MOST_GROUPS:
            limits |= groups & own
        # Many a camp for all children also names those with disabilities.
        is_for_minors = "children" in named and "adults" not in named
        if "disabled" in limits and is_for_minors and "disabled" not in _described(about) | _keys(names):
            limits -= {"disabled"}
        if (genders := others & KEYS[GENDER]) & own:
            limits |= genders | (own & KEYS[GENDER])
    return limits


def _all_have_ages(terms: Iterable[Keys]) -> bool:
    """The term "Homeless Youth" beside "Homeless Men" limits no age, while "Adolescents" beside "Autism" does."""
    terms = list(terms)
    with_ages = NOBODY.union(*(keys for keys in terms if keys & KEYS[AGE]))
    return not any(keys & KEYS[GENDER] or keys & with_ages for keys in terms if not keys & KEYS[AGE])


@lru_cache(maxsize=4096)
def _in_eligibility(text: str) -> Keys:
    sentence = re.split(r"[.\n]", text[:_OPENING])[0].lower()
    if WORDS["not_a_limit"].intersection(fold(sentence).split()):
        return NOBODY
    return _first_in_each(_ages_in(sentence), _limits(sentence))


def _in_name(name: str) -> Keys:
    return NOBODY if "family" in name.lower() else _limits(name)


@lru_cache(maxsize=4096)
def _described(text: str) -> Keys:
    """The people after "for" or "serves" in its first sentence."""
    sentence = next((each[0] for each in _SENTENCE.finditer(text) if len(each[0]) >= _SHORTEST_SENTENCE), "").lower()
    sentence = sentence.replace("not-for-profit", "nonprofit").replace("not for profit", "nonprofit")
    sentence = _EXAMPLES.split(sentence, 1)[0]
    if not LISTED.keys_in(words := fold(sentence).split()):
        return _ages_in(sentence)
    if WORDS["not_a_limit"].intersection(words) - {"non"}:
        return NOBODY
    phrases = _ONE_OF_A_HOUSEHOLD.findall(sentence)
    phrases += [_AFTER_PEOPLE.split(each)[0] for each in _BEFORE_PEOPLE.split(sentence)[1:]]
    # A long list after "provides" is of things, and "HIV testing" is among them.
    people = [each for each in phrases if _is_of_people(each)]
    return _first_in_each(_ages_in(sentence), *map(_limits, people))


def _is_of_people(phrase: str) -> bool:
    words = fold(phrase).split()[:5]
    return bool(WORDS["anyone"].intersection(words) or WORDS["people"].intersection(words))


def _ages_in(sentence: str) -> Keys:
    if not _TWO_FIGURES.search(sentence):
        return NOBODY
    ranges = [[int(age) for age in ages if age] for ages in _AGES.findall(sentence)]
    # Eighteen-year-olds alone do not make a children's program one for young adults.
    return NOBODY.union(
        *(ages_between(ages[0], OLDEST if len(ages) < 2 else ages[1] - (ages[1] == 18)) for ages in ranges)
    )

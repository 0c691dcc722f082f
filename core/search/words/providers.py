"""Tells the listings that give a kind of help from those that only have its words, by their names and categories."""

import tomllib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from core.publishing.index_text import words_of
from core.search.words.audiences import AGE, LISTED
from core.search.words.common_words import DATA
from core.search.words.inflections import singular
from core.search.words.mentions import NARROWER
from core.search.words.terms import Index, any_of
from core.search.words.thesaurus import Need, split_phrases
from core.search.words.understanding import Understanding

Phrases = list[list[str]]
_FILE = tomllib.loads((DATA / "providers.toml").read_text("utf-8"))
# The thesaurus's groups for those who cannot pay much. Their own wording already raises a listing.
_CANNOT_PAY = frozenset({"low-income", "uninsured"})
_LONGEST_CATEGORY = 5
_WITH_CHILDREN = frozenset({"families", "single-parents", "babies"})
_TOGETHER = frozenset({"we", "us", "our", "nosotros", "necesitamos"})
_OF_A_FAMILY = _TOGETHER | {"family", "families", "familia", "familias"}


def _phrases(text: str) -> Phrases:
    return [words_of(phrase) for phrase in split_phrases(text)]


def _by_need(table: str) -> dict[str, Phrases]:
    phrases: dict[str, Phrases] = defaultdict(list)
    for keys, text in _FILE[table].items():
        for key in split_phrases(keys):
            phrases[key] += _phrases(text)
    return dict(phrases)


FIRST, SECOND, MAINLY_OTHER = TABLES = [_by_need(table) for table in ("first", "second", "mainly_other")]
_LOW_COST = {name: _phrases(text) for name, text in _FILE["low_cost"].items()}
_FAMILIES = {name: _phrases(text) for name, text in _FILE["families"].items()}
_OTHER_SCHOOLS = {name: _phrases(text) for name, text in _FILE["other_schools"].items()}
_OF_A_FAITH = _phrases(_FILE["faith"]["names"])


class Providers(NamedTuple):
    """Each is a `tsquery`, or empty."""

    # The listing gives the help, by its categories or by its name.
    first: str = ""
    first_by_name: str = ""
    # It does something else or charges, whatever other categories it has, or unless one of them is of the first kind.
    surely_second: str = ""
    filed_second: str = ""
    # It says that it costs little, and the search asks for that.
    low_cost: str = ""
    # It is faith-based and the search refuses that, or it is a shelter for families and the search has none.
    ruled_out: str = ""


def provider_words(asked: Understanding) -> Iterator[str]:
    """Those that `providers_for` will look for in the index."""
    keys = [*(mention.need.key for mention in asked.mentions if mention.is_wanted), *_implied_needs(asked)]
    lists = [table.get(key, []) for key in keys for table in TABLES]
    lists += [_LOW_COST["listed"], _LOW_COST["paid"]] if wants_low_cost(asked) else []
    lists += [_OF_A_FAITH] if "faith" in asked.avoided else []
    lists.append(_other_schools(asked))
    lists += _FAMILIES.values() if _is_for_a_bed_alone(asked) else []
    return (word for phrases in lists for phrase in phrases for word in phrase)


def providers_for(asked: Understanding, needs: Sequence[Need], index: Index) -> Providers:
    """Of the main needs. Beside a youth shelter, a shelter for anyone is no first choice."""

    def query(phrases: Iterable[list[str]], fields: str = "") -> str:
        return any_of(term.query(fields) for words in phrases if (term := index.term(words)))

    keys = [need.key for need in needs]
    keys = [key for key in keys if NARROWER.get(key, frozenset()).isdisjoint(keys)] + _implied_needs(asked)
    # Without categories, this would raise the few that happen to be so named above the many that are not.
    first = [words for key in keys for words in FIRST.get(key, ())] if index.has_categories else []
    # A need with no list has its plainest wording, or it would always lose to a need that has one.
    first += [words_of(phrase) for need in needs if first and need.key not in FIRST for phrase in need.wording[:1]]
    # The very words may be a category's name.
    first += [list(asked.words)] if first and 1 < len(asked.words) <= _LONGEST_CATEGORY else []
    # Whoever asks for a thrift store or a Thanksgiving basket means it.
    own = {singular(word) for need in needs for word in words_of(" ".join((need.name, *need.wording)))}
    typed = set(map(singular, asked.words))

    def unasked(phrases: Iterable[list[str]]) -> Phrases:
        for_others = (words for words in phrases if LISTED.keys_in(words).isdisjoint(asked.seeker.stated))
        roots = ((words, set(map(singular, words))) for words in for_others)
        return [words for words, each in roots if not (each <= typed or (each - own) & typed or words in first)]

    second, other = (unasked(words for key in keys for words in table.get(key, ())) for table in (SECOND, MAINLY_OTHER))
    other += unasked(_LOW_COST["paid"]) if wants_low_cost(asked) else []
    is_raised = any(mention.need.key in _CANNOT_PAY for mention in asked.mentions)
    for_families = query(_FAMILIES["only"]) if _is_for_a_bed_alone(asked) else ""
    if for_families and (for_others := query(_FAMILIES["alone"])):
        for_families = f"({for_families}&!({for_others}))"
    return Providers(
        query(first, "B"),
        query(first, "A"),
        any_of([query(second + _other_schools(asked), "A"), query(other, "AB")]),
        query(second, "B"),
        query(_LOW_COST["listed"]) if wants_low_cost(asked) and not is_raised else "",
        any_of([query(_OF_A_FAITH) if "faith" in asked.avoided else "", for_families]),
    )


def is_for_a_family_bed(asked: Understanding) -> bool:
    """Whether a shelter is surely wanted for a parent and children. A child who is named may be alone."""
    is_together = "children" in asked.seeker.stated and not _TOGETHER.isdisjoint(asked.words)
    return _is_for_a_bed(asked) and (is_together or any(each.need.key in _WITH_CHILDREN for each in asked.mentions))


def _other_schools(asked: Understanding) -> Phrases:
    """A program in a school is for its pupils, whatever ages its listing gives."""
    ages, _possible = asked.seeker.of(AGE)
    return _OTHER_SCHOOLS.get(ages[0], []) if len(ages) == 1 and ages[0] in asked.seeker.implied else []


def _implied_needs(asked: Understanding) -> list[str]:
    """A child who wants a bed, and may be alone, is also shown youth shelters."""
    is_a_minor = not {"children", "teens"}.isdisjoint(asked.seeker.stated)
    return ["runaways"] if is_a_minor and _is_for_a_bed(asked) and not is_for_a_family_bed(asked) else []


def _is_for_a_bed_alone(asked: Understanding) -> bool:
    may_have_children = is_for_a_family_bed(asked) or not {"children", "pregnant"}.isdisjoint(asked.seeker.stated)
    return _is_for_a_bed(asked) and not may_have_children and _OF_A_FAMILY.isdisjoint(asked.words)


def _is_for_a_bed(asked: Understanding) -> bool:
    keys = {need.key for need in asked.needs}
    return not keys.isdisjoint({"shelter", "motel-vouchers"}) and "runaways" not in keys


def wants_low_cost(asked: Understanding) -> bool:
    said = any([word] in _LOW_COST["said"] for word in asked.words)
    return said or any(mention.need.key in _CANNOT_PAY for mention in asked.mentions)

"""Search words as All for Good documented them: all must match, with "phrases", -words and (this OR that)."""

import operator
import re
from functools import reduce

from django.contrib.postgres.search import SearchQuery, SearchRank
from django.db.models import F

from core.publishing.index_text import words_of
from core.publishing.models import PublishedQuerySet
from core.search.words.terms import phrase_queries

MOST_WORDS = 20
_TERM = re.compile(r'(-?)(?:"([^"]*)"|([^\s()"]+))')


def with_words(entries: PublishedQuerySet, text: str) -> PublishedQuerySet:
    """The entries that match, each with its `score`."""
    if not text:
        return entries
    # Each must hold, and holds if any of its terms does.
    conditions: list[list[SearchQuery]] = []
    is_alternative = False
    typed = _TERM.findall(text)[: 2 * MOST_WORDS]
    phrases = [words_of(phrase or word)[:MOST_WORDS] for _, phrase, word in typed]
    for (minus, _, word), words, term in zip(typed, phrases, phrase_queries(phrases), strict=True):
        if word in ("OR", "AND"):
            is_alternative = word == "OR" and bool(conditions)
        elif words:
            if not is_alternative:
                conditions.append([])
            conditions[-1].append(~term if minus else term)
            is_alternative = False
    if not conditions:
        return entries
    query = reduce(operator.and_, (reduce(operator.or_, terms) for terms in conditions))
    return entries.filter(words=query).annotate(score=SearchRank(F("words"), query, normalization=1))


def has_operators(text: str) -> bool:
    return any(minus or phrase or word == "OR" for minus, phrase, word in _TERM.findall(text))

"""Looks words and phrases up among those of the published view: their forms, and how rare each is."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from django.contrib.postgres.search import SearchQuery

from core.per_request import once_per_request
from core.publishing.index_text import STEM_SQL
from core.search.words.inflections import numbers_of
from core.sql import fetch_all, fetch_value


class WordForm(NamedTuple):
    """A word of the index that stands for one that was asked about."""

    word: str
    kind: str
    entries: int
    # False if it is the word itself, its singular or its plural; true if it only has the same stem.
    is_kin: bool


@dataclass(frozen=True)
class Term:
    """A word or a phrase, with the forms of each of its words."""

    forms: tuple[tuple[str, ...], ...]
    # How many entries have it: counted for a word, estimated for a phrase.
    entries: float
    # How surely it shows what is wanted, up to 1.
    weight: float = 1.0
    # Whether it is one of the plainest ways to say its topic.
    is_key: bool = False

    def parts(self) -> Iterator[tuple[tuple[str, ...], ...]]:
        """The forms of each shorter run of its words."""
        runs = combinations(range(len(self.forms) + 1), 2)
        return (self.forms[start:end] for start, end in runs if end - start < len(self.forms))

    def query(self, fields: str = "") -> str:
        """As a `tsquery`. `fields` are the weights of the texts to look in, such as "AB"."""
        suffix = f":{fields}" if fields else ""
        return "<->".join(any_of(form + suffix for form in forms) for forms in self.forms)


class Index:
    """What is known of some words among the entries of some kinds."""

    def __init__(
        self, kinds: Collection[str], forms: Mapping[str, Sequence[WordForm]], sizes: Mapping[str, tuple[int, int]]
    ) -> None:
        self.kinds = kinds
        self._forms = forms
        self.entries = sum(sizes[kind][0] for kind in kinds)
        self.has_categories = "taxonomy_term" in sizes
        self.usual_length = sum(sizes[kind][1] for kind in kinds) / self.entries

    def term(self, words: Sequence[str], weight: float = 1.0, *, kin: bool | None = False) -> Term | None:
        """None if a word is in no entry. `kin` is whether to use words of the same stem instead, or None for both."""
        places, counts = [], []
        for word in words:
            forms = [
                form for form in self._forms.get(word, ()) if form.kind in self.kinds and kin in (None, form.is_kin)
            ]
            if not forms:
                return None
            places.append(tuple(dict.fromkeys(form.word for form in forms)))
            counts.append(min(sum(form.entries for form in forms), self.entries))
        if not counts:
            return None
        rarest, *others = sorted(counts)
        # The words of a set phrase go together far more often than chance would have it.
        return Term(tuple(places), rarest * math.prod((n / self.entries) ** 0.4 for n in others), weight)

    def rarity(self, entries: float) -> float:
        """The inverse document frequency of BM25."""
        entries = min(entries, self.entries)
        return math.log(1 + (self.entries - entries + 0.5) / (entries + 0.5))

    def relative_rarity(self, entries: float) -> float:
        """1 for what a hundredth of the entries have, or in a small index a single entry."""
        return self.rarity(entries) / self.rarity(max(self.entries / 100, 1))


class WrittenQuery(SearchQuery):
    """A `tsquery` as written. `to_tsquery` would split and stem its words again."""

    template = "%(expressions)s::tsquery"


def any_of(queries: Iterable[str]) -> str:
    return _joined("|", queries)


def all_of(queries: Iterable[str]) -> str:
    return _joined("&", queries)


def _joined(operator: str, queries: Iterable[str]) -> str:
    parts = list(dict.fromkeys(filter(None, queries)))
    return f"({operator.join(parts)})" if len(parts) > 1 else "".join(parts)


def phrase_queries(phrases: Sequence[Sequence[str]]) -> list[SearchQuery]:
    """For each list from `words_of`, a query for those words side by side, each in any of its forms."""
    words = {word for phrase in phrases for word in phrase}
    forms = forms_of(words, with_kin=words)
    spelt = {word: any_of([word, *(form.word for form in forms.get(word, ()))]) for word in words}
    return [WrittenQuery("<->".join(spelt[word] for word in phrase)) for phrase in phrases]


def forms_of(words: Iterable[str], with_kin: Iterable[str] = ()) -> dict[str, list[WordForm]]:
    """Each word's forms in the index. A word with none is left out."""
    pairs = [(word, number) for word in set(words) for number in numbers_of(word)]
    found: dict[str, dict[tuple[str, str], WordForm]] = defaultdict(dict)
    # OFFSET keeps each a look-up in the index, whatever the planner believes of a table just filled.
    for asked, word, kind, entries, is_kin in fetch_all(
        f"""SELECT asked, word, kind, entries, false
            FROM unnest(string_to_array(%s, ' '), string_to_array(%s, ' ')) t(asked, number),
                 LATERAL (SELECT * FROM core_word WHERE word = number OFFSET 0) w
            UNION ALL
            SELECT asked, word, kind, entries, true FROM unnest(string_to_array(%s, ' ')) asked,
                 LATERAL (SELECT * FROM core_word WHERE stem = {STEM_SQL.format("asked")} OFFSET 0) w
            ORDER BY 5, 2""",
        [" ".join(word for word, _ in pairs), " ".join(number for _, number in pairs), " ".join(set(with_kin))],
    ):
        found[asked].setdefault((word, kind), WordForm(word, kind, entries, is_kin))
    return {asked: list(forms.values()) for asked, forms in found.items()}


def words_like(word: str, slack: int) -> list[str]:
    """The words with the same first letter and about the same length."""
    found = fetch_value(
        """SELECT string_agg(word, ' ') FROM core_word
           WHERE word >= %s AND word < %s AND length(word) BETWEEN %s AND %s""",
        [word[0], word[0] + "\U0010ffff", len(word) - slack, len(word) + slack],
    )
    return list(set((found or "").split()))


@once_per_request
def index_sizes() -> dict[str, tuple[int, int]]:
    """By kind, the number of entries and of their words."""
    rows = fetch_all("SELECT kind, entries, words FROM core_indexsize WHERE entries > 0")
    return {kind: (entries, words) for kind, entries, words in rows}

"""Words and phrases as the index has them, and how rare each is."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from core.search.words.vocabulary import Form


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


def any_of(queries: Iterable[str]) -> str:
    return _joined("|", queries)


def all_of(queries: Iterable[str]) -> str:
    return _joined("&", queries)


def _joined(operator: str, queries: Iterable[str]) -> str:
    parts = list(dict.fromkeys(filter(None, queries)))
    return f"({operator.join(parts)})" if len(parts) > 1 else "".join(parts)


class Index:
    """What is known of some words among the entries of some kinds."""

    def __init__(
        self, kinds: Collection[str], forms: Mapping[str, Sequence[Form]], sizes: Mapping[str, tuple[int, int]]
    ) -> None:
        self.kinds = kinds
        self._forms = forms
        self.entries = sum(sizes[kind][0] for kind in kinds)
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

"""Looks words up among those of the published view."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from core.publishing.index_text import STEM_SQL
from core.publishing.models import IndexSize
from core.search.words.inflections import numbers_of
from core.sql import fetch_all, fetch_value


class Form(NamedTuple):
    """A word of the index that stands for one that was asked about."""

    word: str
    kind: str
    entries: int
    # False if it is the word itself, its singular or its plural; true if it only has the same stem.
    is_kin: bool


def forms_of(words: Iterable[str], with_kin: Iterable[str] = ()) -> dict[str, list[Form]]:
    """Each word's forms in the index. A word with none is left out."""
    pairs = [(word, number) for word in set(words) for number in numbers_of(word)]
    found: dict[str, dict[tuple[str, str], Form]] = defaultdict(dict)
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
        found[asked].setdefault((word, kind), Form(word, kind, entries, is_kin))
    return {asked: list(forms.values()) for asked, forms in found.items()}


def words_like(word: str, slack: int) -> list[str]:
    """The words with the same first letter and about the same length."""
    found = fetch_value(
        """SELECT string_agg(word, ' ') FROM core_word
           WHERE word >= %s AND word < %s AND length(word) BETWEEN %s AND %s""",
        [word[0], word[0] + "\U0010ffff", len(word) - slack, len(word) + slack],
    )
    return list(set((found or "").split()))


def index_sizes() -> dict[str, tuple[int, int]]:
    """By kind, the number of entries and of their words."""
    return {size.kind: (size.entries, size.words) for size in IndexSize.objects.filter(entries__gt=0)}

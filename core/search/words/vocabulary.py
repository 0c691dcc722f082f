"""The words of the published view, counted as entries come and go."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

from core.search.words.inflections import numbers_of
from core.search.words.models import IndexSize
from core.sql import execute, fetch_all, fetch_value

# The stemmer gives nothing for a word that it takes for a stop word.
_STEM = """coalesce((ts_lexize('english_stem', {0}))[1], {0}) COLLATE "C" """


class WordCounts:
    """The change that some writing makes to one kind's counts. Only one writer runs at a time."""

    def __init__(self, kind: str) -> None:
        self._kind = kind
        self._words: Counter[str] = Counter()
        self._entries = 0

    def add(self, words: Collection[str]) -> None:
        self._words.update(words)
        self._entries += bool(words)

    def remove(self, words: Collection[str]) -> None:
        self._words.subtract(words)
        self._entries -= bool(words)

    def save(self) -> None:
        changes = {word: change for word, change in self._words.items() if change}
        if not changes and not self._entries:
            return
        execute(
            f"""WITH size AS (
                    INSERT INTO core_indexsize AS old (kind, entries, words) VALUES (%(kind)s, %(entries)s, %(sum)s)
                    ON CONFLICT (kind) DO UPDATE
                    SET entries = old.entries + excluded.entries, words = old.words + excluded.words)
                INSERT INTO core_word AS old (word, kind, stem, entries)
                SELECT word, %(kind)s, {_STEM.format("word")}, change
                FROM unnest(string_to_array(%(words)s, ' '), string_to_array(%(changes)s, ' ')::int[]) t(word, change)
                ON CONFLICT (word, kind) DO UPDATE SET entries = old.entries + excluded.entries""",
            {
                "kind": self._kind,
                "entries": self._entries,
                "sum": sum(changes.values()),
                "words": " ".join(changes),
                "changes": " ".join(map(str, changes.values())),
            },
        )
        if fewer := " ".join(word for word, change in changes.items() if change < 0):
            execute(
                "DELETE FROM core_word WHERE word = ANY(string_to_array(%s, ' ')) AND kind = %s AND entries <= 0",
                [fewer, self._kind],
            )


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
                 LATERAL (SELECT * FROM core_word WHERE stem = {_STEM.format("asked")} OFFSET 0) w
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

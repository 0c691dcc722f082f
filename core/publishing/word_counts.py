"""Counts the words of the published view as entries come and go."""

from collections import Counter
from collections.abc import Collection

from core.publishing.index_text import STEM_SQL
from core.sql import execute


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
                SELECT word, %(kind)s, {STEM_SQL.format("word")}, change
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

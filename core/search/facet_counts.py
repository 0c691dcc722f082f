"""Counts the facets of a search's matches, from a copy of them that each process keeps.

PostgreSQL takes several times as long to unnest and group the facets as to find the matches. A row of the view is
replaced and never updated, so what is known of an id stays true. Only ids that a search has just found are counted, so
nothing that has been withheld is.
"""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from itertools import chain
from sys import intern
from typing import Any

import orjson

from core.sql import batched, fetch_all, fetch_value, id_array

BATCH_SIZE = 10_000


class FacetCounter:
    """Of the facets with some names. An entry is read when it is first counted."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self._prefixes = tuple(f"{name}:" for name in names)
        self._facets: dict[int, tuple[str, ...]] = {}
        self._timetables: dict[int, tuple[int, ...]] = {}

    def __len__(self) -> int:
        return len(self._facets)

    def facets(self, ids: Sequence[int]) -> Counter[str]:
        """How many of the entries have each `name:value`."""
        return Counter(chain.from_iterable(self._look_up(self._facets, ids)))

    def count_open(self, ids: Sequence[int], open_timetables: frozenset[int]) -> int:
        return len(ids) - sum(map(open_timetables.isdisjoint, self._look_up(self._timetables, ids)))

    def _look_up(self, known: dict[int, tuple[Any, ...]], ids: Sequence[int]) -> list[tuple[Any, ...]]:
        try:
            return list(map(known.__getitem__, ids))
        except KeyError:
            for batch in batched((each for each in ids if each not in known), BATCH_SIZE):
                self._read(batch)
        return list(map(known.__getitem__, ids))

    def _read(self, ids: list[int]) -> None:
        """One that has just left the view has nothing."""
        rows = fetch_value(
            """SELECT json_agg(json_build_array(wanted, facets, ARRAY(
                          SELECT timetable FROM core_publishedplace WHERE published_id = wanted
                          AND timetable IS NOT NULL)))::text
               FROM unnest(%s::bigint[]) wanted LEFT JOIN core_published ON id = wanted""",
            [id_array(ids)],
        )
        for key, facets, timetables in orjson.loads(rows):
            self._timetables[key] = tuple(timetables)
            self._facets[key] = tuple([intern(each) for each in facets or () if each.startswith(self._prefixes)])


class _Kept:
    def __init__(self) -> None:
        self._version: str | None = None
        self._revision: tuple[int | None, datetime | None] = None, None
        self._by_names: dict[tuple[str, ...], FacetCounter] = {}

    def at(self, version: str, names: tuple[str, ...]) -> FacetCounter:
        """As of `view_version()`."""
        if version != self._version:
            self._follow_the_view()
            self._version = version
        return self._by_names.setdefault(names, FacetCounter(names))

    def _follow_the_view(self) -> None:
        """Starts afresh when a restored backup may use the ids again, or most of those known have left the view."""
        [(is_same_history, entries, number, at)] = fetch_all(
            """SELECT EXISTS (SELECT FROM core_revision WHERE id = %s AND at = %s),
                      (SELECT coalesce(sum(entries), 0) FROM core_indexsize), latest.id, latest.at
               FROM (SELECT max(id) FROM core_revision) last LEFT JOIN core_revision latest ON id = last.max""",
            self._revision,
        )
        kept = self._by_names.copy() if is_same_history else {}
        self._by_names = {names: tallies for names, tallies in kept.items() if len(tallies) <= 2 * entries}
        self._revision = number, at


tallies_at = _Kept().at

"""Counts how many entries have each value of a facet."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from itertools import chain
from sys import intern
from typing import Any

import orjson
from django.core.exceptions import EmptyResultSet

from core.publishing.models import PublishedQuerySet
from core.sql import batched, fetch_all, fetch_value, id_array

BATCH_SIZE = 10_000


class FacetCounter:
    """Counts a search's matches from this process's copy of their facets. An entry is read when first counted.

    PostgreSQL takes several times as long to unnest and group the facets as to find the matches. A row of the view is
    replaced and never updated, so what is known of an id stays true. Only ids that a search has just found are counted,
    so nothing that has been withheld is.
    """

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
            """SELECT json_agg(json_build_array(entry_id, facets, ARRAY(
                          SELECT timetable FROM core_publishedplace WHERE published_id = entry_id
                          AND timetable IS NOT NULL)))::text
               FROM unnest(%s::bigint[]) entry_id LEFT JOIN core_published ON id = entry_id""",
            [id_array(ids)],
        )
        for key, facets, timetables in orjson.loads(rows):
            self._timetables[key] = tuple(timetables)
            self._facets[key] = tuple([intern(each) for each in facets or () if each.startswith(self._prefixes)])


class _FacetCounters:
    def __init__(self) -> None:
        self._version: str | None = None
        self._revision: tuple[int | None, datetime | None] = None, None
        self._by_names: dict[tuple[str, ...], FacetCounter] = {}

    def at(self, version: str, names: tuple[str, ...]) -> FacetCounter:
        """As of `view_version()`."""
        if version != self._version:
            self._drop_stale_counters()
            self._version = version
        return self._by_names.setdefault(names, FacetCounter(names))

    def _drop_stale_counters(self) -> None:
        """Starts afresh when a restored backup may use the ids again, or most of those known have left the view."""
        [(is_same_history, entries, number, at)] = fetch_all(
            """SELECT EXISTS (SELECT FROM core_revision WHERE id = %s AND at = %s),
                      (SELECT coalesce(sum(entries), 0) FROM core_indexsize), latest.id, latest.at
               FROM (SELECT max(id) FROM core_revision) last LEFT JOIN core_revision latest ON id = last.max""",
            self._revision,
        )
        kept = self._by_names.copy() if is_same_history else {}
        self._by_names = {names: counter for names, counter in kept.items() if len(counter) <= 2 * entries}
        self._revision = number, at


facet_counter = _FacetCounters().at


def all_facet_counts(entries: PublishedQuerySet, names: Sequence[str]) -> dict[str, dict[str, int]]:
    """As `facet_counts` for several facets, in one query."""
    counts: dict[str, dict[str, int]] = {name: {} for name in names}
    parameters: Sequence[Any]
    try:
        sql, parameters = entries.order_by().values("facets").query.sql_with_params()
    except EmptyResultSet:
        return counts
    for facet, count in fetch_all(
        f"""SELECT facet, count(*) FROM ({sql}) entries, unnest(entries.facets) facet
            WHERE split_part(facet, ':', 1) = ANY(%s) GROUP BY 1 ORDER BY 2 DESC, 1""",
        [*parameters, list(names)],
    ):
        name, _, value = facet.partition(":")
        counts[name][value] = count
    return counts


def facet_counts(entries: PublishedQuerySet, name: str) -> dict[str, int]:
    """How many of the entries have each value of a facet, the commonest first."""
    return all_facet_counts(entries, [name])[name]

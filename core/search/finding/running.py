"""Runs a search as one statement, which matches once and gives both the page and the counts."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from hashlib import blake2b
from typing import Any

from django.core.cache import cache
from django.core.exceptions import EmptyResultSet
from django.utils import timezone

from core.publishing.models import Published, PublishedQuerySet
from core.search.facets import OLDEST
from core.search.finding.asking import Search
from core.search.finding.placing import Sql, distance, is_local, is_within, joined, sql, with_a_place
from core.search.query import matching
from core.search.timetables import open_timetables
from core.sql import fetch_all

FACETS = ("category", "language", "age", "free", "accessibility")
# A far match keeps this share of its score, so a much better answer still beats a nearer one.
FAR_SHARE = 0.55
# At this distance, half of the rest is lost.
HALF_KM = 8
OTHER_KINDS_SHARE = 0.7
# Listings also end with no change to the view, so nothing is kept for long.
CACHE_SECONDS = 300


@dataclass
class Results:
    total: int = 0
    # Each has `distance_km`, which is None unless it has a place within reach.
    entries: list[Published] = field(default_factory=list)
    # By filter and value, how many there would be with that value in place of the chosen one.
    counts: dict[str, dict[str, int]] = field(default_factory=lambda: defaultdict(dict))
    # By chosen filter, how many more there would be without it.
    left_out_by: dict[str, int] = field(default_factory=dict)

    def without(self, name: str) -> int:
        return self.total + self.left_out_by.get(name, 0)


def find(search: Search, *, offset: int = 0, limit: int = 20, with_counts: bool = False) -> Results:
    """The best first: by words and nearness together, or else by distance, or else by kind and name."""
    try:
        statement = _statement(search, offset, limit, with_counts)
    except EmptyResultSet:
        return Results()
    # Browsing reads every entry, and all visitors ask the same.
    is_shared = not (search.has_words or search.where)
    key = _cache_key(search, offset, limit, with_counts) if is_shared else ""
    if not (is_shared and (answer := cache.get(key))):
        [answer] = fetch_all(*statement)
        if is_shared:
            cache.set(key, answer, CACHE_SECONDS)
    totals, page, counts = (part or [] for part in answer)
    results = Results(left_out_by=dict(totals), entries=_entries(dict(page)))
    results.total = results.left_out_by.pop("", 0)
    for facet, count in counts:
        name, _, value = facet.partition(":")
        results.counts[name][value] = count
    return results


def _cache_key(search: Search, *shape: Any) -> str:
    asked = replace(search, open_at=None), bool(search.open_at), _open_keys(search), shape
    return f"search:{blake2b(repr(asked).encode(), digest_size=16).hexdigest()}"


def _entries(distances: dict[int, float | None]) -> list[Published]:
    found: dict[int, Any] = Published.objects.offered().defer("words").in_bulk(distances)
    for key, entry in found.items():
        entry.distance_km = distances[key]
    return [found[key] for key in distances if key in found]


def _statement(search: Search, offset: int, limit: int, with_counts: bool) -> Sql:
    filters = _filters(search)
    # Which filters an entry fails. One that fails only one still counts towards that filter's other choices.
    failed = [sql("CASE WHEN {} THEN '' ELSE {} END", condition, name) for name, condition in filters.items()]
    return sql(
        """WITH found AS MATERIALIZED (
               SELECT id, kind, sort_name, record_id, score, {}, km, {} AS failed
               FROM ({}) entry, LATERAL ({}) place WHERE {})
           SELECT (SELECT json_agg(json_build_array(failed, n))
                   FROM (SELECT failed, count(*) n FROM found GROUP BY 1) totals),
                  (SELECT json_agg(json_build_array(id, km))
                   FROM (SELECT id, km FROM found WHERE failed = '' ORDER BY {} OFFSET {} LIMIT {}) page),
                  {}""",
        Sql("facets, is_open" if with_counts else "NULL AS facets"),
        joined(" || ", failed) if failed else Sql("''::text"),
        _matches(search),
        _place(search, wants_open=with_counts or bool(search.open_at)),
        Sql("true") if with_counts else joined(" AND ", [Sql("true"), *filters.values()]),
        _order(search),
        offset,
        limit,
        _counts() if with_counts else Sql("NULL"),
    )


def _matches(search: Search) -> Sql:
    entries: PublishedQuerySet = Published.objects.of(*search.kinds).offered()
    if search.where:
        entries = with_a_place(entries, is_local(search.where, search.km, search.version))
    columns = ("id", "kind", "sort_name", "record_id", "facets", "details", "score")
    return Sql(*matching(entries, search.words).order_by().values(*columns).query.sql_with_params())


def _open_keys(search: Search) -> str:
    return open_timetables(search.version, search.open_at or timezone.now())


def _place(search: Search, *, wants_open: bool) -> Sql:
    """An entry's distance, and whether it is open. Near somewhere, only its places there count for either."""
    is_open = sql("timetable = ANY({}::bigint[])", _open_keys(search)) if wants_open else Sql("false")
    own = Sql("FROM core_publishedplace WHERE published_id = entry.id")
    if not search.where:
        return sql("SELECT NULL::float km, EXISTS (SELECT {} AND {}) is_open", own, is_open)
    return sql(
        "SELECT min({}) FILTER (WHERE {} AND {}) km, bool_or({}) is_open {} AND {}",
        distance(search.where),
        is_within(search.where, search.km),
        is_open if search.open_at else Sql("true"),
        is_open,
        own,
        is_local(search.where, search.km, search.version),
    )


def _filters(search: Search) -> dict[str, Sql]:
    values = {"free": "yes" if search.free else "", **{n: getattr(search, n) for n in ("category", "language")}}
    values["accessibility"] = search.accessibility
    filters = {name: sql("{} = ANY(facets)", f"{name}:{value}") for name, value in values.items() if value}
    if search.kind:
        filters["kind"] = sql("kind = {}", search.kind)
    if search.open_at:
        filters["open_at"] = Sql("is_open")
    if search.age:
        filters["age"] = sql(
            """coalesce((details -> 'minimum_age')::numeric, 0) <= {}
               AND coalesce((details -> 'maximum_age')::numeric, {}) >= {}""",
            search.age[1],
            OLDEST,
            search.age[0],
        )
    return filters


def _order(search: Search) -> Sql:
    by_kind = sql("array_position({}::text[], kind::text), sort_name, record_id", list(search.kinds))
    if not search.has_words:
        return sql("km NULLS LAST, {}", by_kind)
    share = sql("CASE WHEN kind = {} THEN 1 ELSE {} END", search.kinds[0], OTHER_KINDS_SHARE)
    if search.where:
        # What needs no visit counts as being a middling way off.
        nearness = sql("1 / (1 + coalesce(km, {}) / {})", HALF_KM, HALF_KM)
        share = sql("{} * ({} + {} * {})", share, FAR_SHARE, 1 - FAR_SHARE, nearness)
    return sql("score * {} DESC, km NULLS LAST, {}", share, by_kind)


def _counts() -> Sql:
    return sql(
        """(SELECT json_agg(json_build_array(facet, n) ORDER BY n DESC, facet) FROM (
               SELECT facet, sum(n) n FROM (
                   SELECT failed, facet, count(*) n FROM (SELECT failed, unnest(facets) facet FROM found) facets
                   WHERE {} GROUP BY 1, 2
                   UNION ALL SELECT failed, 'kind:' || kind, count(*) FROM found GROUP BY 1, kind
                   UNION ALL SELECT failed, 'open_at:yes', count(*) FROM found WHERE is_open GROUP BY 1) groups
               WHERE failed IN ('', split_part(facet, ':', 1)) GROUP BY 1) counts)""",
        joined(" OR ", [sql("starts_with(facet, {})", f"{name}:") for name in FACETS]),
    )

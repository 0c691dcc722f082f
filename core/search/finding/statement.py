"""A search as one statement, which matches once and gives both the ranking and the counts."""

from datetime import datetime

from django.db.models import Value

from core.publishing.models import Published
from core.search.facets import OLDEST
from core.search.finding.asking import Search
from core.search.finding.placing import Sql, distance, is_local, is_within, joined, sql, with_a_place
from core.search.query import matching
from core.search.timetables import open_timetables

# A far match keeps this share of its score, so a much better answer still beats a nearer one.
FAR_SHARE = 0.55
# At this distance, half of the rest is lost.
HALF_KM = 8
OTHER_KINDS_SHARE = 0.7


def statement(search: Search, now: datetime, offset: int, limit: int, *, with_counts: bool) -> Sql:
    """One row: totals by failed filter, ids with distances, counts by facet, and when the first match ends."""
    filters = _filters(search)
    # Which filters an entry fails. One that fails only one still counts towards that filter's other choices.
    failed = [sql("CASE WHEN {} THEN '' ELSE {} END", condition, name) for name, condition in filters.items()]
    passes = joined(" AND ", [Sql("true"), *filters.values()])
    is_scored = bool(limit) and search.is_ranked and (search.has_words or _has_own_score(search))
    return sql(
        """WITH found AS MATERIALIZED (
               SELECT id, kind, sort_name, record_id, ends_at, own_order, km, {} AS score, {}, {} AS failed
               FROM ({}) entry, LATERAL ({}) place WHERE {}),
           totals AS (SELECT failed, kind, is_open, count(*) n FROM found GROUP BY 1, 2, 3)
           SELECT (SELECT json_agg(json_build_array(failed, n))
                   FROM (SELECT failed, sum(n) n FROM totals GROUP BY 1) by_filter),
                  (SELECT json_agg(json_build_array(id, km))
                   FROM (SELECT id, km FROM found WHERE failed = '' ORDER BY {} OFFSET {} LIMIT {}) page),
                  {},
                  (SELECT min(ends_at) FROM found WHERE ends_at >= {})""",
        # Scoring is the dearest part, so it is spared those that are only counted.
        sql("CASE WHEN {} THEN score END", passes) if is_scored else Sql("0"),
        Sql("facets, is_open" if with_counts else "NULL AS facets, false AS is_open"),
        joined(" || ", failed) if failed else Sql("''::text"),
        _matches(search, now),
        _place(search, now, wants_open=with_counts or bool(search.open_at)),
        Sql("true") if with_counts else passes,
        _order(search, is_scored=is_scored),
        offset,
        limit,
        _counts(search) if with_counts else Sql("NULL"),
        now,
    )


def _has_own_score(search: Search) -> bool:
    return search.among is not None and "score" in search.among.query.annotations


def _matches(search: Search, now: datetime) -> Sql:
    entries = Published.objects.of(*search.kinds).filter(is_listed=True) if search.among is None else search.among
    if not search.with_ended:
        entries = entries.exclude(ends_at__lt=now)
    if search.where:
        entries = with_a_place(entries, is_local(search.where, search.km, search.version))
    if not _has_own_score(search):
        entries = matching(entries, search.words)
    entries = entries.annotate(own_order=search.order.expression if search.order else Value(0))
    columns = ("id", "kind", "sort_name", "record_id", "ends_at", "facets", "details", "score", "own_order")
    return Sql(*entries.order_by().values(*columns).query.sql_with_params())


def open_keys(search: Search, now: datetime) -> str:
    return open_timetables(search.version, search.open_at or now)


def _place(search: Search, now: datetime, *, wants_open: bool) -> Sql:
    """An entry's distance, and whether it is open. Near somewhere, only its places there count for either."""
    is_open = sql("timetable = ANY({}::bigint[])", open_keys(search, now)) if wants_open else Sql("false")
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
    values |= {"accessibility": search.accessibility, **dict(search.having)}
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


def _order(search: Search, *, is_scored: bool) -> Sql:
    ties = Sql("sort_name, record_id")
    if search.order:
        ties = sql("own_order {} NULLS LAST, {}", Sql("DESC" if search.order.descending else "ASC"), ties)
    if len(search.kinds) > 1:
        ties = sql("array_position({}::text[], kind::text), {}", list(search.kinds), ties)
    if not is_scored:
        return sql("km NULLS LAST, {}", ties) if search.is_ranked else ties
    share = sql("CASE WHEN kind = {} THEN 1 ELSE {} END", search.kinds[0], OTHER_KINDS_SHARE)
    if search.where:
        # What needs no visit counts as being a middling way off.
        nearness = sql("1 / (1 + coalesce(km, {}) / {})", HALF_KM, HALF_KM)
        share = sql("{} * ({} + {} * {})", share, FAR_SHARE, 1 - FAR_SHARE, nearness)
    return sql("score * {} DESC, km NULLS LAST, {}", share, ties)


def _counts(search: Search) -> Sql:
    # OFFSET keeps the conditions on the few groups, and off the many rows.
    return sql(
        """(SELECT json_agg(json_build_array(facet, n) ORDER BY n DESC, facet) FROM (
               SELECT facet, sum(n) n FROM (
                   SELECT failed, facet, count(*) n FROM (SELECT failed, unnest(facets) facet FROM found) facets
                   GROUP BY 1, 2
                   UNION ALL SELECT failed, 'kind:' || kind, n FROM totals
                   UNION ALL SELECT failed, 'open_at:yes', n FROM totals WHERE is_open OFFSET 0) groups
               WHERE split_part(facet, ':', 1) = ANY({}::text[]) AND failed IN ('', split_part(facet, ':', 1))
               GROUP BY 1) counts)""",
        [*search.facets, "kind", "open_at"],
    )

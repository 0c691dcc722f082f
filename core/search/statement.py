"""A search as one statement, which matches once and gives both the ranking and what there is to count."""

from datetime import datetime

from django.db.models import Q, Value
from django.db.models.expressions import RawSQL
from django.utils.timezone import get_default_timezone

from core.publishing.kinds import all_kinds
from core.publishing.models import Published
from core.search.areas import SearchPlace, coverage
from core.search.candidates import candidates
from core.search.filters import declared_filters, has_facet
from core.search.forms import OpenFilter, Search
from core.search.nearness import FAR_BEYOND_KM, nearness
from core.search.place_conditions import Sql, distance, distance_sql, is_local, is_within, joined, sql, with_a_place
from core.search.programs import MOST_COMPARED
from core.search.served_area import served_area
from core.search.timetables import OpenTimetables, timetables_open, timetables_unknown, with_later_stretches
from core.search.words.ranking import matching, plans_of
from core.search.words.suitability import BY_PHONE, LINE, LINE_FOR_ANY_NEED
from core.sql import id_array

OTHER_KINDS_SHARE = 0.7
# Being open puts a match before those whose hours are unknown only if both are on one side of each of these
# shares of the best score.
CLOSE_MATCH_SHARES = (0.35, 0.65)
# What a closed match keeps of its score, where it is not left out.
CLOSED_SHARE = 0.75
_PROGRAM = sql(
    """CASE WHEN position <= {} AND details ? 'program'
            THEN json_build_array(details -> 'program', sort_name, details -> 'place') END""",
    MOST_COMPARED,
)


def statement(
    search: Search,
    now: datetime,
    offset: int,
    limit: int,
    *,
    with_counts: bool,
    stops_early: bool = False,
    skipped: tuple[int, ...] = (),
) -> Sql:
    """One row: the groups of matches, the ranked ones as `programs.Match` has them, and when the first match ends.

    A group is the filters that it fails, its kind, whether it is open, its size and, for counts, its ids.
    If it `stops_early`, only the `candidates` are matches. The `skipped` ids are counted, but are not ranked.
    """
    filters = _filters(search)
    # Which filters an entry fails. One that fails only one still counts towards that filter's other choices.
    failed = [sql("CASE WHEN {} THEN '' ELSE {} END", condition, name) for name, condition in filters.items()]
    passes = joined(" AND ", [Sql("true"), *filters.values()])
    is_scored = bool(limit) and search.is_ranked and (search.has_words or _has_own_score(search))
    # Otherwise it is left null, as it is quicker to count those that are open than to look up each one's places.
    wants_open = bool(search.open_at or (with_counts and search.where))
    # Every match is stored and read twice, so a column that is the same for all of them is joined on afterwards.
    columns = {
        # Scoring is slow, so those that are only counted are not scored.
        "score": (is_scored and sql("CASE WHEN {} THEN score END", passes), Sql("0")),
        "failed": (failed and joined(" || ", failed), Sql("''::text")),
        "kind": (len(search.kinds) > 1 and Sql("kind"), sql("{}::text", search.kinds[0] if search.kinds else "")),
        "is_open": (wants_open and Sql("is_open"), Sql("NULL::boolean")),
        "may_be_open": (_keeps_unknown_hours(search) and Sql("may_be_open"), Sql("NULL::boolean")),
        "km": (search.where and Sql("km"), Sql("NULL::float")),
        "nearness": (
            search.where
            and is_scored
            and nearness(search.words, search.where, hides_its_town=_is_for_a_refuge(search)),
            Sql("1"),
        ),
        "sort_value": (search.order and Sql("sort_value"), Sql("0")),
        "is_stale": (_is_stale(search, now), Sql("false")),
    }
    matches, is_close = _matches(search, now, stops_early=stops_early)
    varying = [sql(f", {{}} AS {name}", own) for name, (own, _same) in columns.items() if own]
    constant = [sql(f", {{}} AS {name}", same) for name, (own, same) in columns.items() if not own]
    return sql(
        """WITH matches AS MATERIALIZED (
               SELECT id, record_id, ends_at, sort_name {} FROM ({}) entry, LATERAL ({}) place WHERE {}),
           results AS NOT MATERIALIZED (SELECT * {} FROM matches)
           SELECT json_agg(json_build_array(failed, kind, is_open, size, ids)),
                  (SELECT json_agg(row)
                   FROM (SELECT (SELECT json_build_array(id, km, is_open, score, {}, {})
                                 FROM core_published WHERE id = page.id) AS row
                         FROM (SELECT *, row_number() OVER () AS position
                               FROM (SELECT id, km, is_open, score FROM results WHERE failed = '' AND {}
                                     ORDER BY {} OFFSET {} LIMIT {}) ordered) page) described),
                  min(ends_at)
           FROM (SELECT failed, kind, is_open, count(*) AS size, {} AS ids,
                        min(ends_at) FILTER (WHERE ends_at >= {}) AS ends_at
                 FROM results GROUP BY 1, 2, 3) groups""",
        joined("", varying),
        matches,
        _place(search, now, wants_open=wants_open),
        Sql("true") if with_counts else passes,
        joined("", constant),
        _PROGRAM if search.is_ranked and not offset else Sql("NULL::json"),
        is_close if is_scored else Sql("true"),
        sql("id <> ALL({}::bigint[])", id_array(skipped)) if skipped else Sql("true"),
        sql("is_stale, {}", _order(search, is_scored=is_scored)),
        offset,
        limit,
        Sql("array_agg(id)::text" if with_counts else "'{}'::text"),
        now,
    )


def _is_stale(search: Search, now: datetime) -> Sql | None:
    if not (kinds := [kind.name for kind in all_kinds().values() if kind.can_go_stale and kind.name in search.kinds]):
        return None
    today = now.astimezone(get_default_timezone()).date().isoformat()
    return sql("(kind = ANY({}::text[]) AND coalesce(details ->> 'stale_from' <= {}, false))", kinds, today)


def _has_own_score(search: Search) -> bool:
    return search.among is not None and "score" in search.among.query.annotations


def _matches(search: Search, now: datetime, *, stops_early: bool) -> tuple[Sql, Sql]:
    """Their query, and the condition on a row of `core_published` that it is a close one."""
    entries = Published.objects.of(*search.kinds).filter(is_listed=True) if search.among is None else search.among
    if not search.with_ended:
        entries = entries.exclude(ends_at__lt=now)
    # Whoever types a number wants its listing, wherever that is.
    if search.where and not search.words.phone:
        entries = with_a_place(entries, _is_local(search, search.where))
    if not _has_own_score(search):
        entries = matching(entries, search.words, is_near=bool(search.where), last_resort=_line_to_call(search))
    entries = entries.annotate(sort_value=search.order.expression if search.order else Value(0))
    columns = ("id", "kind", "sort_name", "record_id", "ends_at", "facets", "details", "score", "sort_value")
    is_close = entries.query.annotations.get("is_close", Value(True))
    text, parameters = entries.query.get_compiler(entries.db).compile(is_close)
    matches = Sql(*entries.order_by().values(*columns).query.sql_with_params())
    if stops_early and (ids := candidates(plans_of(entries), now)):
        # OFFSET has each looked up by its id, and not by its words.
        one = sql("SELECT * FROM ({}) match WHERE id = candidate.id OFFSET 0", matches)
        matches = sql("SELECT own.* FROM ({}) candidate, LATERAL ({}) own", ids, one)
    return matches, Sql(text, tuple(parameters))


def _is_for_a_need(search: Search) -> bool:
    return any(mention.is_wanted for mention in search.words.mentions)


def _line_to_call(search: Search) -> Q | None:
    """Of the lines that refer for any need, the one whose area has the place, or else the nearest."""
    if not (search.where and _is_for_a_need(search)):
        return None
    nearest = sql(
        """SELECT published_id FROM core_publishedplace WHERE {} AND {}
           ORDER BY coalesce(area = ANY({}::bigint[]), false) DESC, {}, published_id LIMIT 1""",
        _of_entries_with(LINE_FOR_ANY_NEED),
        _is_local(search, search.where),
        coverage(search.version, search.where).covering,
        distance(search.where),
    )
    return Q(pk=RawSQL(*nearest))


def _is_for_a_refuge(search: Search) -> bool:
    """A refuge gives a post office box to hide where it is, so that box's town says little."""
    return any(need.key == "domestic-violence" for need in search.words.needs)


def _is_local(search: Search, where: SearchPlace) -> Sql:
    """For a need, help that states no area and takes no visit is also found beyond the radius."""
    further = []
    if _is_for_a_need(search):
        in_reach, served = is_within(where, 2 * search.km), served_area(search.version)
        further.append(sql("{} AND {}", _of_entries_with(LINE), in_reach))
        if _is_for_a_refuge(search):
            further.append(sql("is_vague AND {}", in_reach))
        if served.middle and served.reach_km < FAR_BEYOND_KM:
            km = Sql(*distance_sql(served.middle))
            further.append(sql("{} AND {} > {}", _of_entries_with(BY_PHONE), km, served.reach_km + FAR_BEYOND_KM))
    local = is_local(where, search.km, search.version)
    return sql("({})", joined(" OR ", [local, *(sql("(area IS NULL AND {})", each) for each in further)]))


def _of_entries_with(facet: str) -> Sql:
    return sql("published_id = ANY(ARRAY(SELECT id FROM core_published WHERE facets @> ARRAY[{}::text]))", facet)


def open_then(search: Search, now: datetime) -> OpenTimetables:
    first = timetables_open(search.version, search.open_at or now, search.open_until)
    return with_later_stretches(first, search.version, search.open_later) if search.open_later else first


def _keeps_unknown_hours(search: Search) -> bool:
    return bool(search.open_at) and search.open_filter != OpenFilter.ONLY_OPEN


def _may_be_open(search: Search, now: datetime, is_open: Sql) -> Sql:
    if not _keeps_unknown_hours(search):
        return Sql("false")
    unknown = timetables_unknown(search.version, open_then(search, now).since or now)
    return sql("({} OR timetable IS NULL OR coalesce(timetable = ANY({}::bigint[]), false))", is_open, unknown)


def _place(search: Search, now: datetime, *, wants_open: bool) -> Sql:
    """An entry's distance, and whether it is open. Near somewhere, only its places there count for either."""
    # Inside coalesce, or the planner would spend longer on estimating thousands of keys than the search takes.
    keys = open_then(search, now).array if wants_open else None
    is_open = sql("coalesce(timetable = ANY({}::bigint[]), false)", keys) if keys else Sql("false")
    own = Sql("FROM core_publishedplace WHERE published_id = entry.id")
    may_be_open = _may_be_open(search, now, is_open)
    if not search.where:
        # OFFSET has each match looked up once. With no words, it is quicker to read all of the places together.
        once = Sql("OFFSET 0" if wants_open and search.has_words else "")
        answers = [sql("EXISTS (SELECT {} AND {})", own, condition) for condition in (is_open, may_be_open)]
        return sql("SELECT NULL::float km, {} is_open, {} may_be_open {}", *answers, once)
    # The distance is that of the nearest place that is open, or failing that may be.
    choices = [is_open] if search.open_at else []
    if _keeps_unknown_hours(search):
        choices.append(may_be_open)
    if not search.open_at or search.open_filter == OpenFilter.PREFER_OPEN:
        choices.append(Sql("true"))
    km, in_reach = distance(search.where), is_within(search.where, search.km)
    nearest = [sql("min({}) FILTER (WHERE {} AND NOT is_vague AND {})", km, in_reach, each) for each in choices]
    return sql(
        """SELECT coalesce({}) km, min({}) FILTER (WHERE is_vague) town_km,
                  min({}) FILTER (WHERE area IS NULL AND latitude IS NOT NULL) far_km,
                  bool_or({}) is_open, bool_or({}) may_be_open {} AND {}""",
        joined(", ", nearest),
        km,
        km,
        is_open,
        may_be_open,
        own,
        _is_local(search, search.where),
    )


def _filters(search: Search) -> dict[str, Sql]:
    filters = {name: declared_filters()[name].condition(value) for name, value in search.chosen}
    facets = {"category": search.category, **dict(search.having)}
    filters |= {name: has_facet(name, value) for name, value in facets.items() if value}
    if search.kind:
        filters["kind"] = sql("kind = {}", search.kind)
    if search.open_at and search.open_filter != OpenFilter.PREFER_OPEN:
        filters["open_at"] = Sql("may_be_open" if _keeps_unknown_hours(search) else "is_open")
    return filters


def _order(search: Search, *, is_scored: bool) -> Sql:
    ties = Sql("sort_name, record_id")
    if search.order:
        ties = sql("sort_value {} NULLS LAST, {}", Sql("DESC" if search.order.descending else "ASC"), ties)
    if len(search.kinds) > 1:
        ties = sql("array_position({}::text[], kind::text), {}", list(search.kinds), ties)
    hours = search.open_filter if search.open_at else OpenFilter.ONLY_OPEN
    open_first = Sql("is_open DESC," if hours == OpenFilter.OR_UNKNOWN else "")
    if search.by_distance and search.where:
        return sql("{} km NULLS LAST, score DESC, {}", open_first, ties)
    if not is_scored:
        return sql("{} km NULLS LAST, {}", open_first, ties) if search.is_ranked else ties
    share = sql("CASE WHEN kind = {} THEN 1 ELSE {}::float END", search.kinds[0], OTHER_KINDS_SHARE)
    if search.where:
        share = sql("{} * nearness", share)
    if hours == OpenFilter.PREFER_OPEN:
        share = sql("{} * CASE WHEN may_be_open THEN 1 ELSE {}::float END", share, CLOSED_SHARE)
    if hours == OpenFilter.OR_UNKNOWN:
        of_the_best = sql("score * {} / nullif(max(score * {}) OVER (), 0)", share, share)
        open_first = sql("width_bucket({}, {}::float[]) DESC, {}", of_the_best, list(CLOSE_MATCH_SHARES), open_first)
    return sql("{} score * {} DESC, km NULLS LAST, {}", open_first, share, ties)

"""On a large site, picks by cheap means the matches of a common word that are worth scoring."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime

from django.db import transaction

from core.publishing.index_text import CATEGORY_WORDS, NAME_WORDS
from core.search.forms import Search
from core.search.place_conditions import Sql, joined, sql
from core.search.words.query_plans import ENOUGH, QueryPlan, Topic
from core.search.words.ranking import AS_PROVIDER, FIRST_CHOICE
from core.search.words.terms import all_of, any_of, index_sizes
from core.sql import execute

# Up to this many entries, every match is scored and counted.
LARGE_SITE = 20_000
MOST_SCORED = 1000
# What more entries than this have is looked for only in names and categories.
COMMON = 3000
# So many entries are read, at most, for each sign of a good match.
MOST_READ = 3000
_ANYWHERE, _NAME, _CATEGORIES = Sql("words"), Sql(NAME_WORDS), Sql(CATEGORY_WORDS)


def may_stop_early(search: Search) -> bool:
    """Only a search by words alone. The matches that are near a place, or pass a filter, may be any of them."""
    is_narrowed = search.where or search.open_at or search.kind or search.category or search.chosen or search.having
    has_own_rules = search.among is not None or search.with_ended or search.order or not search.is_ranked
    if is_narrowed or has_own_rules or search.words.phone or not search.words.words:
        return False
    return sum(entries for kind, (entries, _) in index_sizes().items() if kind in search.kinds) > LARGE_SITE


@contextmanager
def reading_in_order() -> Iterator[None]:
    """Every process must pick the same candidates, or the pages of one search would lose and repeat results.

    Left to itself, PostgreSQL starts to read a large table wherever the last reader stopped.
    """
    with transaction.atomic(savepoint=False):
        execute("SET LOCAL synchronize_seqscans = off; SET LOCAL max_parallel_workers_per_gather = 0")
        yield


def candidates(plans: Sequence[QueryPlan], now: datetime) -> Sql | None:
    """A query for the ids of more than `MOST_SCORED` matches, or else of all. None if few are expected."""
    if sum(topic.entries for plan in plans for topic in _essential(plan)) <= 1.5 * MOST_SCORED:
        return None
    return joined(" UNION ALL ", [sql("({})", _candidates(plan, now)) for plan in plans])


def _candidates(plan: QueryPlan, now: datetime) -> Sql:
    """The likeliest matches, and then any others. PostgreSQL looks for those only if the likely ones are too few."""
    # Not `kind = ANY`, for which the planner would read all of that kind's index entries, once for each sign.
    offered = sql(
        "array_position({}::text[], kind::text) > 0 AND is_listed AND coalesce(ends_at >= {}, true)",
        list(plan.index.kinds),
        now,
    )
    is_a_match = sql("{} AND words @@ {}::tsquery", offered, plan.query)
    # MATERIALIZED keeps each a look-up in an index. Hoping for early matches, the planner would read the table.
    with_a_sign = """(WITH found AS MATERIALIZED (SELECT id, {} AS rough FROM core_published WHERE {} AND {})
                      SELECT * FROM found LIMIT {})"""
    rough = _rough_score(plan)
    return sql(
        """WITH likely AS MATERIALIZED (
               SELECT id FROM (SELECT DISTINCT * FROM ({}) signs ORDER BY rough DESC, id OFFSET 0) ranked
               WHERE (SELECT {} FROM core_published WHERE id = ranked.id) LIMIT {}),
           others AS MATERIALIZED (SELECT id FROM core_published WHERE {} AND id NOT IN (SELECT id FROM likely))
           SELECT id FROM likely UNION ALL SELECT id FROM others LIMIT {}""",
        joined(" UNION ALL ", [sql(with_a_sign, rough, offered, sign, MOST_READ) for sign in _signs(plan)]),
        is_a_match,
        MOST_SCORED + 1,
        is_a_match,
        MOST_SCORED + 1,
    )


def _essential(plan: QueryPlan) -> list[Topic]:
    """Every match has one of these topics. The commonest are left out if they make no result by themselves."""
    topics = sorted(map(_main_terms, plan.topics), key=lambda topic: topic.entries)
    spare = 0 if plan.is_by_need or plan.query == plan.fallback else ENOUGH * sum(each.weight for each in topics)
    while topics and (spare := spare - topics[-1].weight) > 0:
        topics.pop()
    return topics


def _signs(plan: QueryPlan) -> list[Sql]:
    """Conditions that an index can answer, each of which shows that an entry may be among the best."""
    essential, details = _essential(plan), list(map(_main_terms, plan.details))
    rare = any_of(each.query() for each in essential + details if each.entries <= COMMON)
    signs = [sql("kind = ANY({}::text[]) AND sort_name = {}", list(plan.index.kinds), plan.whole_name[0])]
    signs += [_has(_NAME, plan.name.query())] if plan.name else []
    signs += [_has(_ANYWHERE, rare)] if rare else []
    signs += [_has(_CATEGORIES, plan.providers.first)] if plan.providers.first else []
    if common := any_of(each.query() for each in essential if each.entries > COMMON):
        in_name, in_categories = _has(_NAME, common), _has(_CATEGORIES, common)
        signs += [sql("{} AND {}", in_name, in_categories), in_name, in_categories]
        if len(topics := [*map(_main_terms, plan.topics), *details]) > 1:
            size = plan.index.entries
            is_rare = size * math.prod(each.entries / size for each in topics) <= COMMON
            signs.append(_has(_ANYWHERE if is_rare else _NAME, all_of(each.query() for each in topics)))
    return signs


def _has(words: Sql, query: str) -> Sql:
    return sql("{} @@ {}::tsquery", words, query)


def _main_terms(topic: Topic) -> Topic:
    """Its own wording and what is related but no commoner, without any phrase that holds another of them."""
    most = sum(term.entries for term in topic.terms if term.weight == 1) or math.inf
    terms = {term.forms: term for term in topic.sufficient if term.weight == 1 or term.entries <= most}
    return replace(topic, terms=tuple(term for term in terms.values() if terms.keys().isdisjoint(term.parts())))


def _rough_score(plan: QueryPlan) -> Sql:
    """The shape of the real score, at a fraction of its cost."""
    total = sum(topic.weight for topic in plan.topics)
    met = [_strength(topic, topic.weight / total) for topic in plan.topics]
    met += [_worth(plan.name.query("A"), 1)] if plan.name else []
    met += [_worth(plan.providers.first, AS_PROVIDER * FIRST_CHOICE)] if plan.providers.first else []
    raised = [*(_strength(topic, topic.weight) for topic in plan.details), *(_worth(*each) for each in plan.bonuses)]
    return sql(
        "CASE WHEN sort_name = {} THEN 'infinity' ELSE ({}) * ({}) END",
        plan.whole_name[0],
        joined(" + ", [Sql("0::float8"), *met]),
        joined(" + ", [Sql("1"), *raised]),
    )


def _strength(topic: Topic, weight: float) -> Sql:
    """About `weight` for an entry that has the topic's own wording in its name."""
    plainest = [term for term in topic.sufficient if term.weight == topic.sufficient[0].weight]
    if len(plainest[0].forms) > 1:
        return _worth(any_of(term.query() for term in plainest), weight)
    # Counting words is quick. `ts_rank` gives the mean over them, and 0.6 for one in the name.
    words = sorted({word for term in plainest if len(term.forms) == 1 for word in term.forms[0]})
    return sql("{}::float8 * ts_rank('{{0.2,0.5,1,1}}', words, {}::tsquery)", weight * len(words) / 0.6, any_of(words))


def _worth(query: str, worth: float) -> Sql:
    return sql("{}::float8 * (words @@ {}::tsquery)::int", worth, query)

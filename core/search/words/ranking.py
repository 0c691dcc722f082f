"""Filters and ranks published entries by a text."""

from collections.abc import Collection
from functools import reduce
from operator import or_

from django.db.models import Case, Q, Value, When
from django.db.models.lookups import Exact, In

from core.publishing.models import PublishedQuerySet
from core.search.kinds import is_help
from core.search.words.exact import WrittenQuery
from core.search.words.query_plans import QueryPlan, plan_by_need, plan_by_words, plan_for_every_word, words_to_look_up
from core.search.words.scoring import Score
from core.search.words.terms import Index
from core.search.words.understanding import Understanding
from core.search.words.vocabulary import forms_of, index_sizes
from core.sql import fetch_value


def ranked(entries: PublishedQuerySet, asked: Understanding, *, every_word: bool) -> PublishedQuerySet:
    if not asked.words:
        return entries.annotate(score=Value(0.0)).by_name()
    plans = [plan for plan in _plans(asked, _kinds_of(entries), every_word) if plan.query]
    if not plans:
        return entries.annotate(score=Value(0.0)).by_name().none()
    found = reduce(or_, (Q(kind__in=plan.index.kinds, words=WrittenQuery(plan.query)) for plan in plans))
    *others, last = plans
    score = Case(*(When(kind__in=plan.index.kinds, then=Score(plan)) for plan in others), default=Score(last))
    return entries.filter(found).annotate(score=score).order_by("-score", "sort_name", "record_id")


def _plans(asked: Understanding, kinds: Collection[str] | None, every_word: bool) -> list[QueryPlan]:
    sizes = index_sizes()
    forms = forms_of(words_to_look_up(asked), with_kin=asked.words)
    for word, english in asked.translations:
        if english in forms and english != word:
            forms[word] = [*forms.get(word, ()), *forms[english]]
    plans = []
    for of_help, planner in ((True, plan_by_need), (False, plan_by_words)):
        if chosen := sorted(kind for kind in sizes if is_help(kind) == of_help and (kinds is None or kind in kinds)):
            index = Index(chosen, forms, sizes)
            plans.append(plan_for_every_word(asked, index) if every_word else planner(asked, index))
    # Whatever other filters there are, so that adding one never brings in more results.
    if any(plan.fallback for plan in plans) and not any(map(_finds_any, plans)):
        for plan in plans:
            plan.query = plan.fallback or plan.query
    return plans


def _finds_any(plan: QueryPlan) -> bool:
    # Materialized, or the planner would read the table from the top in the hope of an early match.
    return bool(plan.query) and fetch_value(
        """WITH found AS MATERIALIZED (
               SELECT FROM core_published WHERE words @@ %s::tsquery AND kind = ANY(%s) AND is_listed)
           SELECT EXISTS (SELECT FROM found)""",
        [plan.query, list(plan.index.kinds)],
    )


def _kinds_of(entries: PublishedQuerySet) -> Collection[str] | None:
    """The kinds that the entries are limited to, if that is plain. A word is rare or common among these."""
    where, kind = entries.query.where, entries.model._meta.get_field("kind")
    for condition in where.children if where.connector == "AND" and not where.negated else ():
        if isinstance(condition, In | Exact) and getattr(condition.lhs, "target", None) == kind:
            if isinstance(condition.rhs, str):
                return [condition.rhs]
            if isinstance(condition.rhs, list | tuple):
                return condition.rhs
    return None

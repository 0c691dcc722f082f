"""Filters and ranks published entries by a text.

The score is BM25's saturation and length normalisation, over topics instead of single words.
"""

from collections.abc import Collection
from dataclasses import replace
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

from django.db.models import Case, F, FloatField, Func, Q, Value, When
from django.db.models.functions import Greatest
from django.db.models.lookups import Exact, In

from core.publishing.kinds import is_help
from core.publishing.models import PublishedQuerySet
from core.search import phone_numbers
from core.search.words import query_plans
from core.search.words.suitability import Suitability
from core.search.words.terms import Index, Term, WrittenQuery, any_of, forms_of, index_sizes
from core.search.words.understanding import Understanding, as_typed, understand
from core.sql import fetch_value

KEY_TERM = 1.6
BESIDE_THE_POINT = 0.45
# What an entry keeps whose name, categories, provider or opening words are what the search refuses, or that
# says that it does not do what is asked for.
UNWANTED = 0.3
# Near a place, factors for an entry that has the need in its name, in its opening words, or only in a category.
NAMED_FOR_IT, OPENS_WITH_IT, ONLY_FILED = 1.45, 1.25, 0.8
# With more words than this in its name and categories, an entry does many things and each category says less.
FOCUSED = 14
# What the line that refers for any need scores at least. It leads when nothing else is much of an answer.
LAST_RESORT = 0.55
# What an entry earns that is named or filed as one that gives the help, or half if its own words do not bear that out.
AS_PROVIDER = 0.8
# Factors for such an entry, and for one that is named or filed as a second choice.
FIRST_CHOICE, SECOND_CHOICE = 1.5, 0.4
# What an entry keeps whose categories are all for other things, so that its text names the need only in passing.
FILED_ELSEWHERE = 0.6
# The same for one whose name and categories are only related to the need.
FILED_NEARBY = 0.8
# The same for an entry with no categories, on a site that has some.
UNFILED = 0.75
# What an entry gains, as a share, whose name was partly typed beside the need.
PART_OF_A_NAME = 9
# What the words as typed earn when they are side by side outside the name.
AS_PHRASE = 0.15
# What is left of `as_name` when the words only say a need and the search is near a place.
NAME_BESIDE_DISTANCE = 0.2
# Near a place, what an entry earns for the need levels off at this. Of two that plainly meet it, the nearer leads.
PLAINLY_MET = 2.0
# `ts_rank` gives a word that is there once its text's weight over this, and a quarter more for twice.
_ZETA_2 = 1.644934
# An app may give an entry's first words, its provider and what it refuses, at weights A, B and C.
_OPENING = "coalesce(details ->> 'opening', '')::tsvector"


class Weights(NamedTuple):
    # What a topic earns in the name, in the categories, and at most for how much the whole entry says of it.
    in_name: float
    in_categories: float
    in_text: float
    # BM25's k1 and b.
    saturation: float
    length_effect: float
    # What the words as typed earn when they are side by side in the name.
    as_name: float


BY_WORDS = Weights(0.45, 0.5, 0.8, 1.5, 0.6, 0.6)
# A listing that says a need in several ways is about it, however long it is. A name may have its word by chance.
BY_NEED = Weights(0.3, 0.35, 1.2, 3.5, 0.25, 1.0)


class Score(Func):
    """About 1 for an entry that is plainly about what was asked, so that plans for different kinds compare."""

    output_field = FloatField()

    def __init__(self, plan: query_plans.QueryPlan) -> None:
        super().__init__(F("words"), F("sort_name"), F("details"))
        self._plan = plan

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **kwargs: Any) -> tuple[str, Any]:
        (column, _), (name, _), (details, _) = map(compiler.compile, self.get_source_expressions())
        usual, weights = self._plan.index.usual_length, _weights(self._plan)
        effect = weights.length_effect
        whole_name, factor = self._plan.whole_name
        # Deleting a word that is not there unpacks a compressed vector, once instead of for every term.
        return (
            f"""(SELECT {_score(self._plan)} FROM (
                    SELECT vector, ts_filter(vector, '{{a,b}}') AS heading, {details} AS details,
                           {_is_provider(self._plan)} AS is_provider,
                           {weights.saturation} * ({1 - effect:f} + {_real(effect / usual)} * length(vector)) AS k
                    FROM (SELECT ts_delete({column}, '-') AS vector OFFSET 0) unpacked OFFSET 0) measured)
                * CASE WHEN {name} = %s THEN {_real(factor)} ELSE 1 END""",
            [whole_name],
        )


def matching(
    entries: PublishedQuerySet,
    text: str | Understanding,
    *,
    every_word: bool = False,
    is_near: bool = False,
    last_resort: Q | None = None,
) -> PublishedQuerySet:
    """Those that answer the text, the best first, each with its `score`. With no words, all of them by name.

    With `every_word`, only those that have all of the words, uncorrected and without the thesaurus.
    `is_near` says that the score will be weighed against distance. The `last_resort` is a result whatever its words.
    Each can also be asked whether it `is_close`: whether it has the main need's own wording, or all of the words.
    """
    if every_word:
        return ranked(entries, as_typed(text if isinstance(text, str) else text.text), every_word=True)
    asked = understand(text) if isinstance(text, str) else text
    return ranked(entries, asked, every_word=False, is_near=is_near, last_resort=last_resort)


def ranked(
    entries: PublishedQuerySet,
    asked: Understanding,
    *,
    every_word: bool,
    is_near: bool = False,
    last_resort: Q | None = None,
) -> PublishedQuerySet:
    if not (asked.words or asked.phone):
        return entries.annotate(score=Value(0.0)).alias(is_close=Value(True)).by_name()
    plans = [plan for plan in _plans(asked, _kinds_of(entries), every_word) if plan.query] if asked.words else []
    if is_near:
        plans = [_for_nearness(plan) for plan in plans]
    conditions = [Q(kind__in=plan.index.kinds, words=WrittenQuery(plan.query)) for plan in plans]
    close = [Q(kind__in=plan.index.kinds, words=WrittenQuery(plan.close)) for plan in plans if plan.close]
    score: Any = Value(0.0)
    if plans:
        *others, last = plans
        score = Case(*(When(kind__in=plan.index.kinds, then=Score(plan)) for plan in others), default=Score(last))
        score *= Suitability(asked, is_near=is_near)
    if last_resort:
        conditions.append(last_resort)
        score = Greatest(score, Case(When(last_resort, then=LAST_RESORT), default=0.0))
    if asked.phone:
        with_number = _with_number(asked.phone)
        conditions += [condition for condition, _ in with_number]
        score += Case(*(When(condition, then=worth) for condition, worth in with_number), default=0.0)
        close += [condition for condition, _ in with_number]
    entries = entries.annotate(score=score).alias(is_close=reduce(or_, close) if close else Value(False))
    if not conditions:
        return entries.by_name().none()
    return entries.filter(reduce(or_, conditions)).order_by("-score", "sort_name", "record_id")


def plans_of(entries: PublishedQuerySet) -> list[query_plans.QueryPlan]:
    """Those by which `matching` scored the entries."""
    return [part._plan for part in entries.query.annotations["score"].flatten() if isinstance(part, Score)]


def _for_nearness(plan: query_plans.QueryPlan) -> query_plans.QueryPlan:
    """One that is called "After School" is no better a place to go than a nearer one with a name of its own."""
    plan = replace(plan, is_near=True, bonuses=plan.bonuses + plan.bonuses_when_near)
    if not plan.is_only_needs:
        return plan
    name, factor = plan.whole_name
    return replace(
        plan, name_share=NAME_BESIDE_DISTANCE, whole_name=(name, 1 if factor < query_plans.WHOLE_NAME else factor)
    )


def _with_number(digits: str) -> list[tuple[Q, float]]:
    """Whose number it is, then whose organization's, then whose text has it. Each is worth more than any words."""
    return [
        (Q(facets__contains=[f"{phone_numbers.OWN}:{digits}"]), 400.0),
        (Q(facets__contains=[f"{phone_numbers.SHARED}:{digits}"]), 200.0),
        (Q(words=WrittenQuery(any_of(map("<->".join, phone_numbers.as_words(digits))))), 100.0),
    ]


def _plans(asked: Understanding, kinds: Collection[str] | None, every_word: bool) -> list[query_plans.QueryPlan]:
    sizes = index_sizes()
    forms = forms_of(query_plans.words_to_look_up(asked), with_kin=asked.words)
    for word, english in asked.translations:
        if english in forms and english != word:
            forms[word] = [*forms.get(word, ()), *forms[english]]
    plans = []
    for of_help, planner in ((True, query_plans.plan_by_need), (False, query_plans.plan_by_words)):
        if chosen := sorted(kind for kind in sizes if is_help(kind) == of_help and (kinds is None or kind in kinds)):
            index = Index(chosen, forms, sizes)
            plans.append(query_plans.plan_for_every_word(asked, index) if every_word else planner(asked, index))
    # Whatever other filters there are, so that adding one never brings in more results.
    if any(plan.fallback for plan in plans) and not any(map(_finds_any, plans)):
        for plan in plans:
            plan.query = plan.fallback or plan.query
    return plans


def _finds_any(plan: query_plans.QueryPlan) -> bool:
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


def _weights(plan: query_plans.QueryPlan) -> Weights:
    return BY_NEED if plan.is_by_need else BY_WORDS


def _is_provider(plan: query_plans.QueryPlan) -> str:
    """A name stands in for the categories of an entry that has none."""
    if not plan.providers.first:
        return "false"
    by_name = f"vector @@ {_literal(plan.providers.first_by_name)} AND length(ts_filter(vector, '{{b}}')) = 0"
    return f"(vector @@ {_literal(plan.providers.first)} OR {by_name})"


def _score(plan: query_plans.QueryPlan) -> str:
    total = sum(topic.weight for topic in plan.topics)
    parts = [_real(0.02), *(f"{_real(each.weight / total)} * {_strength(each, plan)}" for each in plan.topics)]
    if plan.providers.first:
        in_its_words = _first([(any_of(topic.query("AC") for topic in plan.topics), AS_PROVIDER / 2)])
        parts.append(f"CASE WHEN is_provider THEN {_real(AS_PROVIDER / 2)} + {in_its_words} ELSE 0 END")
    met = " + ".join(parts)
    answer = [
        f"{_real(PLAINLY_MET)} * tanh(({met}) / {_real(PLAINLY_MET)})" if plan.is_near and plan.is_by_need else met
    ]
    if plan.name:
        as_name = _first(
            [(plan.name.query("A"), _weights(plan).as_name * plan.name_share), (plan.name.query(), AS_PHRASE)]
        )
        answer.append(as_name)
    raised = [
        "1",
        *(f"{_real(topic.weight)} * {_strength(topic, plan)}" for topic in plan.details),
        *(_first([bonus]) for bonus in plan.bonuses),
    ]
    lowered = (
        f" * (1 - {_first([(plan.beside_the_point, BESIDE_THE_POINT)], 'heading')})" if plan.beside_the_point else ""
    )
    faults = [f"(heading || ts_filter({_OPENING}, '{{a,b}}')) @@ {_literal(plan.unwanted)}"] if plan.unwanted else []
    for term in plan.asked_for:
        only_aside = _literal(f"{term.query('D')}&!{term.query('AC')}")
        faults.append(f"vector @@ {only_aside} AND {_OPENING} @@ {_literal(term.query('C'))}")
    if faults:
        lowered += f" * CASE WHEN {' OR '.join(faults)} THEN {_real(UNWANTED)} ELSE 1 END"
    if plan.is_by_need:
        lowered += f" * {_filing(plan)}"
    if plan.part_of_a_name:
        lowered += f" * (1 + {_first([(plan.part_of_a_name, PART_OF_A_NAME)], 'heading')})"
    return f"({' + '.join(answer)}) * ({' + '.join(raised)}){lowered}"


def _filing(plan: query_plans.QueryPlan) -> str:
    """The factor for what an entry's name and categories say that it is."""

    def has(query: str) -> str:
        return f"heading @@ {_literal(query)}" if query else "false"

    cases = [
        (has(plan.providers.surely_second), _real(SECOND_CHOICE)),
        ("is_provider", _real(FIRST_CHOICE)),
        (has(plan.providers.filed_second), _real(SECOND_CHOICE)),
    ]
    if plan.index.has_categories:
        named = plan.name.query() if plan.name else ""
        about = any_of([*(topic.query() for topic in plan.topics), named])
        plainly = any_of(
            [*(term.query() for topic in plan.topics for term in topic.sufficient if term.weight == 1), named]
        )
        cases += [
            (has(about), f"CASE WHEN {has(plainly)} THEN 1 ELSE {_real(FILED_NEARBY)} END"),
            ("length(ts_filter(heading, '{b}')) > 0", _real(FILED_ELSEWHERE)),
            ("true", _real(UNFILED)),
        ]
    return f"CASE {' '.join(f'WHEN {condition} THEN {factor}' for condition, factor in cases)} ELSE 1 END"


def _strength(topic: query_plans.Topic, plan: query_plans.QueryPlan) -> str:
    terms = topic.sufficient
    weights = sorted({term.weight for term in terms}, reverse=True)

    def in_field(field: str, worth: float) -> str:
        queries = (any_of(term.query(field) for term in terms if term.weight == weight) for weight in weights)
        return _first([(query, worth * weight) for query, weight in zip(queries, weights, strict=True)], "heading")

    earns = _weights(plan)
    frequency = " + ".join(_frequency(term, plan, is_alone=len(topic.terms) == 1) for term in topic.terms)
    in_text = f"{_real(earns.in_text)} * (1 - k / (k + {frequency}))"
    in_name, in_categories = in_field("A", earns.in_name), in_field("B", earns.in_categories)
    if not (
        plan.is_by_need
        and plan.is_near
        and topic in plan.topics
        and (plain := [term for term in terms if term.weight == 1])
    ):
        return f"({in_name} + {in_categories} + {in_text})"
    # Any passing mention may be the nearest, so near a place it matters what an entry is mainly for.
    focus = f"sqrt(least({_real(FOCUSED)} / greatest(length(heading), 1), 1))"
    plainly = _literal(any_of(term.query("A") for term in plain))
    return f"""(({in_name} + {in_categories} * {focus} + {in_text}) * CASE
        WHEN heading @@ {plainly} THEN {_real(NAMED_FOR_IT)} WHEN {_OPENING} @@ {plainly} THEN {_real(OPENS_WITH_IT)}
        WHEN vector @@ {_literal(topic.query("AC"))} THEN 1 ELSE {_real(ONLY_FILED)} END)"""


def _frequency(term: Term, plan: query_plans.QueryPlan, *, is_alone: bool) -> str:
    """About how many times the entry has the term. Among a need's terms the rarer and the plainer say more."""
    worth = term.weight * (1 if is_alone else min(max(plan.index.relative_rarity(term.entries), 0.25), 1.5))
    worth *= KEY_TERM if term.is_key else 1
    if len(term.forms) > 1:
        return _first([(term.query("ABC"), 1.25 * worth)])
    # Counting is slow, so a need's lesser words are only looked for.
    if plan.is_by_need and not (term.is_key or is_alone):
        return _first([(term.query("ABC"), worth)])
    rank = f"ts_rank('{{0.6,1,1,1}}', vector, {_literal(term.query())}) * {_real(_ZETA_2 * len(term.forms[0]))}"
    return f"{_real(worth)} * least({rank}, 1.5) ^ 3"


def _first(cases: list[tuple[str, float]], vector: str = "vector") -> str:
    whens = " ".join(f"WHEN {vector} @@ {_literal(query)} THEN {_real(worth)}" for query, worth in cases)
    return f"CASE {whens} ELSE 0 END"


def _literal(query: str) -> str:
    """Its words come from the index, and so hold only letters and digits."""
    if not {"'", "\\", "%"}.isdisjoint(query):
        raise ValueError(f"not made of folded words: {query!r}")
    return f"'{query}'::tsquery"


def _real(number: float) -> str:
    return f"{number:.6f}::float8"

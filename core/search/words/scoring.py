"""A plan's score as SQL: BM25's saturation and length normalisation, over topics instead of single words."""

from typing import Any

from django.db.models import F, FloatField, Func

from core.search.words.planning import Plan, Topic
from core.search.words.terms import Term, any_of

# What a topic earns in the name, in the categories, and at most for how much the whole entry says of it.
IN_NAME = 0.45
IN_CATEGORIES = 0.5
IN_TEXT = 0.8
# BM25's k1 and b.
SATURATION = 1.5
LENGTH_EFFECT = 0.6
# What the words as typed earn when they are side by side in the name, and anywhere.
AS_NAME = 0.6
AS_PHRASE = 0.15
# `ts_rank` gives a word that is there once its text's weight over this, and a quarter more for twice.
_ZETA_2 = 1.644934


class Score(Func):
    """About 1 for an entry that is plainly about what was asked, so that plans for different kinds compare."""

    output_field = FloatField()

    def __init__(self, plan: Plan) -> None:
        super().__init__(F("words"), F("sort_name"))
        self._plan = plan

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **kwargs: Any) -> tuple[str, Any]:
        (column, _), (name, _) = map(compiler.compile, self.get_source_expressions())
        usual = self._plan.index.usual_length
        whole_name, factor = self._plan.whole_name
        # Deleting a word that is not there unpacks a compressed vector, once instead of for every term.
        return (
            f"""(SELECT {_score(self._plan)} FROM (
                    SELECT w, {SATURATION} * ({1 - LENGTH_EFFECT:f} + {_real(LENGTH_EFFECT / usual)} * length(w)) AS k
                    FROM (SELECT ts_delete({column}, '-') AS w OFFSET 0) unpacked) measured)
                * CASE WHEN {name} = %s THEN {_real(factor)} ELSE 1 END""",
            [whole_name],
        )


def _score(plan: Plan) -> str:
    total = sum(topic.weight for topic in plan.topics)
    answer = [_real(0.02), *(f"{_real(topic.weight / total)} * {_strength(topic, plan)}" for topic in plan.topics)]
    if plan.name:
        answer.append(_first([(plan.name.query("A"), AS_NAME), (plan.name.query(), AS_PHRASE)]))
    raised = [
        "1",
        *(f"{_real(topic.weight)} * {_strength(topic, plan)}" for topic in plan.details),
        *(_first([bonus]) for bonus in plan.bonuses),
    ]
    return f"({' + '.join(answer)}) * ({' + '.join(raised)})"


def _strength(topic: Topic, plan: Plan) -> str:
    terms = topic.sufficient
    weights = sorted({term.weight for term in terms}, reverse=True)

    def in_field(field: str, worth: float) -> str:
        return _first(
            [
                (any_of(term.query(field) for term in terms if term.weight == weight), worth * weight)
                for weight in weights
            ]
        )

    frequency = " + ".join(_frequency(term, plan, is_alone=len(topic.terms) == 1) for term in topic.terms)
    in_text = f"{_real(IN_TEXT)} * (1 - k / (k + {frequency}))"
    return f"({in_field('A', IN_NAME)} + {in_field('B', IN_CATEGORIES)} + {in_text})"


def _frequency(term: Term, plan: Plan, *, is_alone: bool) -> str:
    """About how many times the entry has the term. Among a need's terms the rarer says more."""
    worth = term.weight * (1 if is_alone else min(max(plan.index.relative_rarity(term.entries), 0.4), 1.2))
    if len(term.forms) > 1:
        return _first([(term.query("ABC"), 1.5 * worth)])
    rank = f"ts_rank('{{0.6,1,1,1}}', w, {_literal(term.query())}) * {_real(_ZETA_2 * len(term.forms[0]))}"
    return f"{_real(worth)} * least({rank}, 1.5) ^ 3"


def _first(cases: list[tuple[str, float]]) -> str:
    whens = " ".join(f"WHEN w @@ {_literal(query)} THEN {_real(worth)}" for query, worth in cases)
    return f"CASE {whens} ELSE 0 END"


def _literal(query: str) -> str:
    """Its words come from the index, and so hold only letters and digits."""
    if not {"'", "\\", "%"}.isdisjoint(query):
        raise ValueError(f"not made of folded words: {query!r}")
    return f"'{query}'::tsquery"


def _real(number: float) -> str:
    return f"{number:.6f}::float8"

"""How far an entry is for the person who is searching, as a factor of its score.

An app says whom an entry is for in its `details`: see `audiences.as_details`, and `conditions`.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from django.db.models import F, FloatField, Func

from core.search.words.audiences import AGE, DIMENSIONS, GENDER, GROUP, USUAL_AGE
from core.search.words.providers import is_for_a_family_bed, wants_low_cost
from core.search.words.understanding import Understanding


class Shares(NamedTuple):
    # For an entry that is for the very people whom the search names.
    for_them: float
    # For one that is for others, when the search says who it is for and when it does not.
    not_for_them: float
    not_for_anyone: float


SHARES = {AGE: Shares(1.4, 0.3, 0.45), GENDER: Shares(1.5, 0.15, 0.7), GROUP: Shares(1.7, 0.4, 0.4)}
# Near a place, a listing for others would otherwise follow close behind for being near and of the very kind.
SHARES_WHEN_NEAR = {AGE: Shares(1.4, 0.15, 0.2), GENDER: Shares(1.3, 0.06, 0.6), GROUP: Shares(1.7, 0.15, 0.15)}
AVOIDED = {"faith": 0.15, "referral": 0.3, "appointment": 0.4, "id": 0.6}
# Of two that are alike, the one that takes people without a referral leads.
NEEDS_REFERRAL, NEEDS_REFERRAL_WHEN_NEAR = 0.85, 0.7
# What an entry keeps that has one of these among its details. A business most likely charges, and sells what it names.
SECOND_CHOICES = {"is_business": 0.7, "serves_agencies": 0.5, "is_closed_to_newcomers": 0.35, "is_for_elsewhere": 0.1}
# The same, when the search asks for help that costs little.
WHEN_COST_MATTERS = {"is_business": 0.4}
# For one that is not only for a group that the search names, but has it among its target populations.
WELCOMES_THEM = 1.35
# For a shelter for men or for minors, when a parent and children need one together.
NOT_FOR_A_FAMILY = 0.12
# For one that names several groups, of which the visitor may not be all, as in "immigrants who are crime victims".
PARTLY_FOR_THEM = 0.75
# For help for men or for women that names no age, when the search is for a teenage boy or girl.
LIKELY_FOR_ADULTS = 0.6
# For help for "youth", when the search is for someone who is just grown.
LIKELY_FOR_MINORS = 0.45
# Facets: of a help line, of one that refers for any need, and of an entry that can be used without a visit.
LINE, LINE_FOR_ANY_NEED, BY_PHONE = "reach:line", "reach:any_need", "reach:by_phone"


class Suitability(Func):
    output_field = FloatField()

    def __init__(self, asked: Understanding, *, is_near: bool = False) -> None:
        super().__init__(F("details"))
        self._asked, self._is_near = asked, is_near

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **kwargs: Any) -> tuple[str, Any]:
        details, _ = compiler.compile(self.get_source_expressions()[0])
        factors = list(_factors(self._asked, details, self._is_near))
        return f"({' * '.join(['1::float8', *(text for text, _ in factors)])})", [
            parameter for _, parameters in factors for parameter in parameters
        ]


def _factors(asked: Understanding, details: str, is_near: bool) -> Iterator[tuple[str, list[Any]]]:
    # With no need, the text may be a name, and it is no fault of an entry that it is not for everyone.
    is_by_need = any(mention.is_wanted for mention in asked.mentions)
    for dimension in DIMENSIONS:
        (stated, possible), shares = asked.seeker.of(dimension), (SHARES_WHEN_NEAR if is_near else SHARES)[dimension]
        if not (stated or is_by_need):
            continue
        keys = f"{details} -> 'for_{dimension}'"
        if other := _for_either(asked, dimension, details):
            keys = f"CASE WHEN {other} THEN NULL ELSE {keys} END"
        # Help for all adults is not help for seniors in particular.
        usual = f"WHEN {keys} ? '{USUAL_AGE}' AND {keys} ?| %s::text[] THEN 1" if dimension == AGE else ""
        yield (
            f"""CASE WHEN {keys} IS NULL THEN 1 {usual} WHEN {keys} ?| %s::text[] THEN {shares.for_them}::float8
                     WHEN {keys} ?| %s::text[] THEN 1
                     ELSE {shares.not_for_them if stated else shares.not_for_anyone}::float8 END""",
            [
                *([stated] if usual else []),
                [key for key in stated if key not in asked.seeker.implied],
                stated + possible,
            ],
        )
    # Near a place, a second choice would otherwise lead for being the nearest.
    if is_by_need and is_near:
        groups, own = f"{details} -> 'for_{GROUP}'", [key for keys in asked.seeker.of(GROUP) for key in keys]
        yield (
            f"CASE WHEN {groups} ?| %s::text[] AND NOT {groups} <@ to_jsonb(%s::text[])"
            f" THEN {PARTLY_FOR_THEM}::float8 ELSE 1 END",
            [own, own],
        )
        for name, share in (SECOND_CHOICES | (WHEN_COST_MATTERS if wants_low_cost(asked) else {})).items():
            yield f"CASE WHEN {details} ? %s THEN {share}::float8 ELSE 1 END", [name]
    if "teens" in asked.seeker.stated and asked.seeker.of(GENDER)[0]:
        is_for_adults = f"{details} ? 'for_{GENDER}' AND NOT {details} ? 'for_{AGE}'"
        yield f"CASE WHEN {is_for_adults} THEN {LIKELY_FOR_ADULTS}::float8 ELSE 1 END", []
    if is_by_need and (groups_named := sorted(set(asked.seeker.of(GROUP)[0]) - set(asked.seeker.implied))):
        yield f"CASE WHEN {details} -> 'welcomes' ?| %s::text[] THEN {WELCOMES_THEM}::float8 ELSE 1 END", [groups_named]
    if is_by_need and asked.seeker.of(AGE)[0] == ["young"]:
        ages = f"{details} -> 'for_{AGE}'"
        is_for_minors = f"{ages} ?& '{{children,young}}' AND NOT {ages} ? '{USUAL_AGE}'"
        yield f"CASE WHEN {is_for_minors} THEN {LIKELY_FOR_MINORS}::float8 ELSE 1 END", []
    if is_for_a_family_bed(asked):
        is_for_others = f"{details} -> 'for_{GENDER}' ? 'men' OR NOT {details} -> 'for_{AGE}' ? '{USUAL_AGE}'"
        yield f"CASE WHEN {is_for_others} THEN {NOT_FOR_A_FAMILY}::float8 ELSE 1 END", []
    conditions = {"referral": NEEDS_REFERRAL_WHEN_NEAR if is_near else NEEDS_REFERRAL} if is_by_need else {}
    for name, share in (conditions | {name: AVOIDED[name] for name in asked.avoided}).items():
        yield f"CASE WHEN {details} -> 'conditions' ? %s THEN {share}::float8 ELSE 1 END", [name]


def _for_either(asked: Understanding, dimension: str, details: str) -> str:
    """Help "for the elderly and disabled" is for whoever is either. The condition under which this limit is lifted."""
    limit, other = {AGE: ("seniors", "disabled"), GROUP: ("disabled", "seniors")}.get(dimension, ("", ""))
    if other not in asked.seeker.stated or limit in asked.seeker.stated:
        return ""
    if not {"children", "teens"}.isdisjoint(asked.seeker.stated):
        return ""
    return f"""{details} -> 'for_{AGE}' = '["seniors"]' AND {details} -> 'for_{GROUP}' = '["disabled"]'"""

"""Searches over the published view: by words, by distance, and counts by facet."""

from collections.abc import Sequence
from typing import Any

from django.core.exceptions import EmptyResultSet

from core.publishing.models import PublishedQuerySet
from core.search.words.ranking import ranked
from core.search.words.understanding import Understanding, as_typed, understand
from core.sql import fetch_all

EARTH_RADIUS_KM = 6371.0088


def matching(entries: PublishedQuerySet, text: str | Understanding, *, every_word: bool = False) -> PublishedQuerySet:
    """Those that answer the text, the best first, each with its `score`. With no words, all of them by name.

    With `every_word`, only those that have all of the words, uncorrected and without the thesaurus.
    """
    if every_word:
        return ranked(entries, as_typed(text if isinstance(text, str) else text.text), every_word=True)
    return ranked(entries, understand(text) if isinstance(text, str) else text, every_word=False)


def distance_sql(point: Sequence[float]) -> tuple[str, tuple[float, ...]]:
    """Kilometres from a row of `core_publishedplace`."""
    return (
        """2 * %s * asin(least(1, sqrt(sin(radians(latitude - %s) / 2) ^ 2
           + cos(radians(%s)) * cos(radians(latitude)) * sin(radians(longitude - %s) / 2) ^ 2)))""",
        (EARTH_RADIUS_KM, point[0], point[0], point[1]),
    )


def facet_counts(entries: PublishedQuerySet, name: str) -> dict[str, int]:
    """How many of the entries have each value of a facet, the commonest first."""
    return all_facet_counts(entries, [name])[name]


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

"""The conditions of place and time, as SQL on the rows of `core_publishedplace`."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from django.db.models.expressions import RawSQL

from core.places.gazetteer import EARTH_RADIUS_KM
from core.publishing.models import PublishedQuerySet
from core.search.areas import SearchPlace, coverage


class Sql(NamedTuple):
    text: str
    parameters: tuple[Any, ...] = ()


def sql(template: str, *parts: Any) -> Sql:
    """Fills each {} with a piece of SQL, or with a parameter for anything else."""
    pieces = [part if isinstance(part, Sql) else Sql("%s", (part,)) for part in parts]
    return Sql(
        template.format(*(piece.text for piece in pieces)),
        tuple(parameter for piece in pieces for parameter in piece.parameters),
    )


def joined(separator: str, pieces: list[Sql]) -> Sql:
    return sql(separator.join(["{}"] * len(pieces)), *pieces)


def distance(where: SearchPlace) -> Sql:
    return Sql(*distance_sql(where.point)) if where.point else Sql("NULL::float")


def is_within(where: SearchPlace, km: float) -> Sql:
    if not where.point:
        return Sql("false")
    latitude, longitude = where.point
    reach = math.degrees(km / EARTH_RADIUS_KM)
    # The box is for the index, and spares most rows the trigonometry.
    box = sql("latitude BETWEEN {} AND {}", latitude - reach, latitude + reach)
    sideways = reach / math.cos(math.radians(min(abs(latitude) + reach, 89.99)))
    if abs(longitude) + sideways < 180:
        box = sql("{} AND longitude BETWEEN {} AND {}", box, longitude - sideways, longitude + sideways)
    return sql("({} AND {} <= {})", box, distance(where), km)


def may_serve(where: SearchPlace, version: str) -> Sql:
    """Its service area, if it has one, does not leave the place out."""
    areas = coverage(version, where)
    return sql("(area IS NULL OR area = ANY({}::bigint[]) OR area = ANY({}::bigint[]))", *areas)


def is_local(where: SearchPlace, km: float, version: str) -> Sql:
    """It serves the place, or it is near or needs no visit and nothing says that it does not serve it."""
    areas = coverage(version, where)
    return sql(
        "(area = ANY({}::bigint[]) OR (({} OR latitude IS NULL) AND (area IS NULL OR area = ANY({}::bigint[]))))",
        areas.covering,
        is_within(where, km),
        areas.uncertain,
    )


def with_a_place(entries: PublishedQuerySet, condition: Sql) -> PublishedQuerySet:
    return entries.filter(pk__in=RawSQL(*sql("SELECT published_id FROM core_publishedplace WHERE {}", condition)))


def distance_sql(point: Sequence[float]) -> tuple[str, tuple[float, ...]]:
    """Kilometres from a row of `core_publishedplace`."""
    return (
        """2 * %s * asin(least(1, sqrt(sin(radians(latitude - %s) / 2) ^ 2
           + cos(radians(%s)) * cos(radians(latitude)) * sin(radians(longitude - %s) / 2) ^ 2)))""",
        (EARTH_RADIUS_KM, point[0], point[0], point[1]),
    )

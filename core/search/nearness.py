"""What an entry keeps of its score for being where it is."""

import tomllib
from typing import NamedTuple

from core.search.areas import SearchPlace
from core.search.place_conditions import Sql, sql
from core.search.words import Understanding
from core.search.words.common_words import DATA
from core.search.words.suitability import LINE_FOR_ANY_NEED
from core.search.words.thesaurus import split_phrases

USUAL_KM = 40.0


class Reach(NamedTuple):
    # A far match keeps this share of its score, so a much better answer still beats a nearer one.
    far_share: float
    # At this distance, half of the rest is lost.
    half_km: float
    # What a help line keeps. One that lists food among the things that it refers for has none to give.
    line_share: float = 1
    # The radius, unless the visitor gives one.
    radius_km: float = USUAL_KM


USUAL = Reach(0.25, 10)
_REACHES = {"nearby": Reach(0.1, 7, 0.5), "countywide": Reach(0.5, 10, radius_km=55.0)}
REACH_BY_NEED = {
    key: _REACHES[name]
    for name, keys in tomllib.loads((DATA / "reach.toml").read_text("utf-8")).items()
    for key in split_phrases(keys)
}
# What needs no visit counts as being this far off.
MIDDLING_KM = 10
# Whatever the need, a trip that is twice as long as this halves what is left.
LONG_TRIP_KM = 35.0
# What a town's own service keeps for someone in another town. Within a walk of it, the boundary is too uncertain.
OTHER_TOWNS_SHARE = 0.35
_WALK_KM = 2.5
# A provider that is listed although it is this far beyond the site's area serves from afar, and follows local help.
FAR_BEYOND_KM = 500
NATIONAL_SHARE = 0.6


def reach_of(asked: Understanding) -> Reach:
    return REACH_BY_NEED.get(asked.needs[0].key, USUAL) if asked.needs else USUAL


def nearness(asked: Understanding, where: SearchPlace, *, hides_its_town: bool) -> Sql:
    """Of a row with `details`, `facets`, `km` within the radius, `town_km` for a box and `far_km` for any place.

    A post office box is never near, and is far if its town is.
    """
    far_share, half_km, line_share, _radius = reach_of(asked)
    # A refuge gives a box to hide where it is, so only a town beyond the usual radius says that it is far.
    box_km = Sql("town_km / 4" if hides_its_town else "town_km")
    beyond_km = sql("CASE WHEN far_km IS NOT NULL THEN {} END", USUAL_KM)
    km = sql("coalesce(km, greatest(coalesce({}, {}), {}))", box_km, beyond_km, MIDDLING_KM)
    line_km, line_share = (0, 1) if line_share == 1 and _asks_for_a_line(asked) else (MIDDLING_KM, line_share)
    km = sql("CASE WHEN details ? 'is_line' THEN least({}, {}) ELSE {} END", km, line_km, km)
    return sql(
        """({} + {} / (1 + {} / {}))
           * CASE WHEN km > {} AND details ->> 'of_town' <> ALL({}::text[]) THEN {}::float
                  WHEN details ? 'is_line' AND {} <> ALL(facets) THEN {}::float ELSE 1 END
           * CASE WHEN far_km > {} THEN {}::float WHEN km > {} AND NOT details ? 'is_line' THEN {} / km ELSE 1 END""",
        far_share,
        1 - far_share,
        km,
        float(half_km),
        _WALK_KM,
        # "<> ALL" of no keys would be true of every entry.
        ["", *sorted(key for key in where.keys if key.startswith("town:"))],
        OTHER_TOWNS_SHARE if asked.needs else 1,
        LINE_FOR_ANY_NEED,
        line_share,
        FAR_BEYOND_KM,
        NATIONAL_SHARE,
        LONG_TRIP_KM,
        LONG_TRIP_KM,
    )


def _asks_for_a_line(asked: Understanding) -> bool:
    return any(word.endswith(("line", "lines", "linea")) and word != "online" for word in asked.words)

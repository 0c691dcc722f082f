"""Counts a search by its need and town, and by how much it found that really answers it."""

import logging
from collections.abc import Callable
from functools import partial

from django.db import DatabaseError
from django.utils import timezone

from core.places.gazetteer import distance_km, find_place
from core.places.name_keys import name_key
from core.publishing.kinds import is_help
from core.search.areas import SearchPlace
from core.search.forms import Search
from core.search.results import Results
from core.search.search_counts import count_search
from core.sql import execute

# Fewer close matches than this are "little".
ENOUGH = 3
ELSEWHERE = "Other places"

logger = logging.getLogger(__name__)


def count_visitors_search(text: str, search: Search, results: Results) -> None:
    """`results` are those of its first page."""
    search_counter(text, search, results)()


def search_counter(text: str, search: Search, results: Results) -> Callable[[], None]:
    """Counts the search each time it is called, without holding on to its results."""
    close = results.close if search.words.words else results.total
    # A short page says nothing of what follows it.
    is_little = 0 < close < ENOUGH and not close == len(results.entries) < results.total
    return partial(_count, text, search, close, is_little)


def _count(text: str, search: Search, close: int, is_little: bool) -> None:
    count_search(text, found=bool(close))
    if not any(map(is_help, [search.kind] if search.kind else search.kinds)):
        return
    need = search.words.needs[0].key if search.words.needs else ""
    try:
        execute(
            """INSERT INTO core_needcount AS c (month, need, area, searches, found_little, found_nothing)
               SELECT %s, %s, %s, 1, %s, %s FROM set_config('synchronous_commit', 'off', true)
               ON CONFLICT (month, need, area) DO UPDATE SET searches = c.searches + 1,
                   found_little = c.found_little + excluded.found_little,
                   found_nothing = c.found_nothing + excluded.found_nothing""",
            [timezone.localdate().replace(day=1), need, town_of(search.where), int(is_little), int(not close)],
        )
    except DatabaseError as error:
        logger.warning("A search was not counted: %s", type(error).__name__)


def town_of(where: SearchPlace | None) -> str:
    """Never anything finer than a town: a postcode, a street or a point counts for the town that it is in."""
    if where is None:
        return ""
    name = where.name.partition(",")[0]
    is_named = any(name_key(level, name) in where.keys for level in ("town", "county"))
    if is_named and not any(map(str.isdigit, where.name)):
        place = find_place(where.name, near=where.point) if where.is_in_zip_table else None
        return f"{place.town}, {place.state}" if place and place.town else name.title()
    keys = [key.partition(":") for key in sorted(where.keys)]
    codes = (find_place(value) for level, _, value in keys if level == "postcode" and where.is_in_zip_table)
    if where.point and (places := [place for place in codes if place]):
        nearest = min(places, key=lambda place: distance_km(place, where.point or place))
        return f"{nearest.town}, {nearest.state}"
    towns = [value for level, _, value in keys if level == "town"]
    if len(towns) != 1:
        return ELSEWHERE
    # A key has lost its spaces, which the name may still have.
    parts = where.name.replace(",", " ").split()
    spans = (" ".join(parts[start:end]) for start in range(len(parts)) for end in range(start + 1, len(parts) + 1))
    return next((span for span in spans if name_key("town", span) == f"town:{towns[0]}"), towns[0]).title()

"""What the names of published listings say about a word that could be a place."""

import re
from collections.abc import Sequence

from core.places.gazetteer import Point, distance_km
from core.publishing.index_text import NAME_WORDS, STOP_WORDS, words_of
from core.search.sentences import phrase_lists
from core.search.served_area import ServedArea, middle_of
from core.sql import fetch_all

_MOST_LISTINGS = 200
# "Alder College - North Campus" is two names.
_NAME_PARTS = re.compile(r" [-–—] |[:(]")
_LEGAL_FORMS = {"inc", "llc", "corp", "ltd"}
_NEIGHBOURHOOD_KM = 5
_SHARE_TOGETHER = 0.6


def names_with(words: Sequence[str]) -> list[list[str]]:
    """The indexed words of the names that have these folded words side by side."""
    rows = fetch_all(
        f"SELECT DISTINCT name FROM core_published WHERE is_listed AND {NAME_WORDS} @@ %s::tsquery LIMIT %s",
        [_in_a_name(words), _MOST_LISTINGS],
    )
    parts = {part for (name,) in rows for part in _NAME_PARTS.split(name)}
    return [[word for word in words_of(part) if word not in _LEGAL_FORMS] for part in parts]


def place_named_by_listings(name: str, area: ServedArea, *, fewest_providers: int = 1) -> Point | None:
    """The middle of the listings that bear a name, if they are together: "Old Mill Clinic", "Old Mill Library"."""
    in_english = {word: english for english, words in phrase_lists("name_translations").items() for word in words}
    rows = fetch_all(
        f"""SELECT DISTINCT round(latitude::numeric, 2)::float, round(longitude::numeric, 2)::float, parent_id
           FROM core_published e JOIN core_publishedplace p ON p.published_id = e.id
           WHERE is_listed AND {NAME_WORDS} @@ %s::tsquery AND latitude IS NOT NULL AND NOT is_vague
           AND NOT facets @> '{{confidential:yes}}' ORDER BY 1, 2 LIMIT %s""",
        [_in_a_name([in_english.get(word, word) for word in words_of(name)]), _MOST_LISTINGS],
    )
    rows = [row for row in rows if area.has(row)]
    groups = ([row for row in rows if distance_km(row, middle) <= _NEIGHBOURHOOD_KM] for middle in rows)
    together = max(groups, key=len, default=[])
    if len(together) < _SHARE_TOGETHER * len(rows) or len({row[2] for row in together}) < fewest_providers:
        return None
    return middle_of(together)


def _in_a_name(words: Sequence[str]) -> str:
    """Folded words hold only letters and digits."""
    return " <-> ".join(f"'{word}'" for word in " ".join(words).split() if word not in STOP_WORDS)

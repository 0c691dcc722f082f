"""Clock times that state an offset or a zone's initials, such as 14:00:00-07:00 or "2 pm EST"."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from core.reading.errors import Unreadable
from core.reading.values import clean_text, parse_time
from feeds.places import zone_of

_ADDRESS = ("city", "region", "postal_code", "country")


def stated_offset(clock: str | None) -> float | None:
    """In hours."""
    try:
        return parse_time(clock).offset_hours if clock and re.search("[a-zA-Z+-]", clock) else None
    except Unreadable:
        return None


def zone_for_offset(hours: float, places: Sequence[Mapping[str, Any]]) -> str:
    """Nothing if the first place has that offset in summer or winter, since it then only restates its zone."""
    zone = zone_of({key: clean_text(place.get(key)) for key in _ADDRESS} for place in places)
    if zone and timedelta(hours=hours) in {datetime(2025, month, 1, tzinfo=zone).utcoffset() for month in (1, 7)}:
        return ""
    # The signs of these names are the other way round.
    return f"Etc/GMT{-hours:+g}" if hours else "Etc/UTC"

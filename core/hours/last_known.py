"""Hours that have passed their `valid_to`. HSDS also uses that date to say when hours are due to be checked."""

from collections.abc import Sequence
from datetime import date

from core.hours.opening import final_day
from core.hours.periods import Period


def last_known(periods: Sequence[Period], today: date) -> list[Period]:
    """The latest of the hours that have lapsed. Empty if any days or times hold today or later."""
    if not any(period.valid_to and period.valid_to < today for period in periods):
        return []
    if any((final_day(each) or today) >= today and (each.rule or each.only_day or each.opens_at) for each in periods):
        return []
    lapsed = [period for period in periods if _has_lapsed(period, today)]
    return [period for period in lapsed if not any(_replaces(other, period) for other in lapsed)]


def _has_lapsed(period: Period, today: date) -> bool:
    """A single date, and a series with a last date or a count, have simply ended."""
    has_ended = period.only_day or period.count or (period.until and period.until < today)
    return bool(period.valid_to and period.valid_to < today and not has_ended)


def _replaces(later: Period, earlier: Period) -> bool:
    if not (later.valid_to and earlier.valid_to and later.valid_to > earlier.valid_to):
        return False
    if later.valid_from and later.valid_from >= earlier.valid_to:
        return True
    return not set(later.byday.split(",")).isdisjoint(earlier.byday.split(","))

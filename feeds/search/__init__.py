"""The one search behind /volunteer/, /api/v1/opportunities/ and /api/volopps."""

from feeds.search.finding import KM_PER_MILE, PERIODS, Search, current, period_days
from feeds.search.whereabouts import Whereabouts, locate

__all__ = ["KM_PER_MILE", "PERIODS", "Search", "Whereabouts", "current", "locate", "period_days"]

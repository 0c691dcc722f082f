"""What /volunteer/, /api/v1/opportunities/ and /api/volopps ask of the site's search."""

from feeds.search.finding import KM_PER_MILE, PERIODS, Search, current, period_days
from feeds.search.whereabouts import Whereabouts, locate

__all__ = ["KM_PER_MILE", "PERIODS", "Search", "Whereabouts", "current", "locate", "period_days"]

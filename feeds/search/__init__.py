"""What /volunteer/, /api/v1/opportunities/ and /api/volopps ask of the site's search."""

from core.site.distances import KM_PER_MILE
from feeds.search.place_lookup import OpportunitySearchPlace, locate
from feeds.search.results import PERIODS, Search, current, period_days

__all__ = ["KM_PER_MILE", "PERIODS", "OpportunitySearchPlace", "Search", "current", "locate", "period_days"]

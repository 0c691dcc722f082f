from feeds.models.opportunities import UNKNOWN, UNLIMITED, Affiliation, Opportunity, Review, Venue
from feeds.models.providers import Feed, FeedOrganization
from feeds.models.schedules import Schedule

__all__ = [
    "UNKNOWN",
    "UNLIMITED",
    "Affiliation",
    "Feed",
    "FeedOrganization",
    "Opportunity",
    "Review",
    "Schedule",
    "Venue",
]

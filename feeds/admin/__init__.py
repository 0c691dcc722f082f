"""Volunteering as a volunteer centre sees it: opportunities, their organizations, reviews and providers' feeds."""

from core.admin.navigation import Item, add_to_sidebar
from feeds.admin import opportunities, providers  # noqa: F401 - importing registers them
from feeds.models import Feed, FeedOrganization, Opportunity, Review

add_to_sidebar(
    "Volunteering",
    Item.for_model(Opportunity, "diversity_3"),
    Item.for_model(FeedOrganization, "groups", "Sponsors and hubs"),
    Item.for_model(Review, "reviews"),
    Item.for_model(Feed, "rss_feed", "Providers' feeds"),
    order=30,
)

"""Each part of core keeps its own models; Django finds them here."""

from core.curation.models import Change, ChangeSet, Tombstone, User
from core.exchange.models import Conflict, Download, ExtensionField, Job, PlannedChange, Source
from core.publishing.models import PlaceRule, Published, PublishedPlace, PublisherState, Revision
from core.search.models import SearchCount
from core.site.models import SiteSettings

__all__ = [
    "Change",
    "ChangeSet",
    "Conflict",
    "Download",
    "ExtensionField",
    "Job",
    "PlaceRule",
    "PlannedChange",
    "Published",
    "PublishedPlace",
    "PublisherState",
    "Revision",
    "SearchCount",
    "SiteSettings",
    "Source",
    "Tombstone",
    "User",
]

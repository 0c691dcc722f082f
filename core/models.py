"""Each part of core keeps its own models; Django finds them here."""

from core.curation.models import Change, ChangeSet, Tombstone, User
from core.exchange.models import Conflict, Download, ExtensionField, Job, PlannedChange, Source
from core.publishing.models import Published, PublishedPlace, PublisherState, Revision
from core.site.models import SiteSettings

__all__ = [
    "Change",
    "ChangeSet",
    "Conflict",
    "Download",
    "ExtensionField",
    "Job",
    "PlannedChange",
    "Published",
    "PublishedPlace",
    "PublisherState",
    "Revision",
    "SiteSettings",
    "Source",
    "Tombstone",
    "User",
]

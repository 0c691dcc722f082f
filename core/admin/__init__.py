"""The admin's pages for what the three apps share. Importing a module registers its pages."""

from core.admin import (
    conflicts,
    deleted,
    duplicates,
    erasures,
    extension_fields,
    home,
    jobs,
    people,
    searches,
    site_settings,
    sources,
    thesaurus,
)
from core.curation.review import admin as review
from core.curation.verification import admin as verification

__all__ = [
    "conflicts",
    "deleted",
    "duplicates",
    "erasures",
    "extension_fields",
    "home",
    "jobs",
    "people",
    "review",
    "searches",
    "site_settings",
    "sources",
    "thesaurus",
    "verification",
]

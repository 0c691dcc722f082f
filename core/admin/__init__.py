"""The admin's pages for what the three apps share. Importing a module registers its pages."""

from core.admin import (
    deleted_records,
    duplicates,
    erasures,
    extension_fields,
    home,
    import_conflicts,
    jobs,
    people,
    search_counts,
    site_settings,
    sources,
    thesaurus,
    verification,
)
from core.admin import suggestions as review

__all__ = [
    "deleted_records",
    "duplicates",
    "erasures",
    "extension_fields",
    "home",
    "import_conflicts",
    "jobs",
    "people",
    "review",
    "search_counts",
    "site_settings",
    "sources",
    "thesaurus",
    "verification",
]

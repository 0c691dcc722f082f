"""The admin's pages for what the three apps share. Importing a module registers its pages."""

from core.admin import conflicts, deleted, extension_fields, home, jobs, people, searches, site_settings, sources

__all__ = ["conflicts", "deleted", "extension_fields", "home", "jobs", "people", "searches", "site_settings", "sources"]

"""Importing a module registers its pages."""

from catalog.admin import datasets, settings

__all__ = ["datasets", "settings"]

"""The admin's pages for likely duplicates: the list, two records side by side, and each merge."""

from core.admin.duplicates import pages

__all__ = ["pages"]

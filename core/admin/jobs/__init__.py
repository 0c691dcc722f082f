"""Imports, exports and checks: starting them, following them, and acting on their reports."""

from core.admin.jobs.listing import JobAdmin

__all__ = ["JobAdmin"]

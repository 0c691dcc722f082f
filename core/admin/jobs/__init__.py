"""Imports, exports and checks: starting them, following them, and acting on their reports."""

from core.admin.jobs.changelist import JobAdmin

__all__ = ["JobAdmin"]

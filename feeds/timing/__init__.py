"""What an opportunity's schedules mean: its dates, when it is over, and how to say so."""

from feeds.timing.plans import ScheduleDates, Shift, last_moment, next_shifts, plans_of

__all__ = ["ScheduleDates", "Shift", "last_moment", "next_shifts", "plans_of"]

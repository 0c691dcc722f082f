"""Bar charts, drawn as tables so that each bar is also a number and a link."""

from collections import Counter
from typing import NamedTuple

from core.admin.dashboard.counts import Count, list_url
from core.admin.value_labels import table_label
from core.curation.completeness.freshness import LABELS, Days, by_age

MOST_CATEGORIES = 8


class Chart(NamedTuple):
    title: str
    bars: list[Count]
    # How many smaller ones are not drawn.
    left_out: int = 0

    @property
    def drawn(self) -> list[tuple[Count, str]]:
        """Each with its length, as a percentage of the longest. No count but zero is too small to see."""
        longest = max(bar.count for bar in self.bars) or 1
        return [(bar, f"{bar.count and max(100 * bar.count / longest, 1):.1f}%") for bar in self.bars]


def freshness(table: str, days: Days) -> Chart | None:
    ages = by_age(days)
    bars = [Count(label, ages[key], list_url(table, verified=key)) for key, label in LABELS.items()]
    return Chart(table_label(table, plural=True), bars) if ages.total() else None


def coverage(table: str, facts: Counter[str]) -> Chart | None:
    named = [(fact.removeprefix("category:"), n) for fact, n in facts.items() if fact.startswith("category:")]
    largest = sorted((each for each in named if each[0]), key=lambda each: (-each[1], each[0]))
    bars = [Count(name, count, list_url(table, under=name)) for name, count in largest[:MOST_CATEGORIES]]
    return Chart(table_label(table, plural=True), bars, len(largest) - len(bars)) if bars else None

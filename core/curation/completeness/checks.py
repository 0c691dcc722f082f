"""How an app says what a complete listing has."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet

from core.publishing.changed_records import ChangedRecords
from core.records import Listing
from core.users import is_scoped


@dataclass(frozen=True)
class Check:
    key: str
    # Says what is wrong, such as "No phone".
    label: str
    # Those that fail it: a condition, or a function from listings to the ids of some of them.
    failing: Q | Callable[[QuerySet[Any]], Iterable[Any]]
    # Its share of the score. A check with none is only a way to filter.
    weight: int = 1
    on_dashboard: bool = False
    # Set for what may give a secret away. Given a listing, it says where to look. Providers are not told.
    warning: Callable[[Any], list[str]] | None = None
    # Listings that a change can make pass or fail, although it did not touch them.
    reaches: Callable[[ChangedRecords, str], set[str]] | None = None
    # Listings that the mere passing of time can make fail.
    ages: Callable[[], set[str]] | None = None

    @property
    def fact(self) -> str:
        return f"gap:{self.key}"


@dataclass(frozen=True)
class Checklist:
    model: type[Listing]
    checks: tuple[Check, ...]
    # Listings that nobody needs to complete, besides those withdrawn.
    retired: Q = Q(pk__in=[])  # noqa: RUF009 - never changed
    # From listings to pairs of an id and a broad category's name.
    categories: Callable[[QuerySet[Any]], Iterable[tuple[Any, str]]] | None = None
    # Listings that depend on other touched records, as a service does on the phones of its place.
    reaches: Callable[[ChangedRecords], set[str]] | None = None
    # Tables of settings, a change to which can alter every verdict.
    settings: tuple[str, ...] = ()

    @property
    def has_tile(self) -> bool:
        return any(check.on_dashboard for check in self.checks)

    def checks_for(self, user: Any) -> list[Check]:
        return [check for check in self.checks if not (check.warning and is_scoped(user))]

    def score(self, failed: Iterable[Check]) -> int:
        total = sum(check.weight for check in self.checks)
        return 100 * (total - sum(check.weight for check in failed)) // total if total else 100


def lacks(model: Any, *paths: str) -> Q:
    """No row of that model leads to the listing by any of these paths."""
    return Q(*(~Exists(model.objects.filter(**{path: OuterRef("pk")})) for path in paths))


def listed_in(field: str) -> Callable[[QuerySet[Any]], Iterable[tuple[Any, str]]]:
    """For categories that are kept as a list of words."""

    def categories(listings: QuerySet[Any]) -> Iterable[tuple[Any, str]]:
        return ((pk, name.strip().capitalize()) for pk, names in listings.values_list("pk", field) for name in names)

    return categories

"""How long ago the listings on offer were verified."""

from collections import Counter
from datetime import date, timedelta
from typing import Any

from django.db.models import Count, QuerySet
from django.utils import timezone

from core.curation.roles.scope import visible_to
from core.curation.verification.due import Verified, verified_tables
from core.curation.verification.models import Verification, VerificationRequest, VerificationSettings
from core.exchange.permissions import may_view
from core.publishing.models import Published
from core.users import is_scoped

NEVER = "never"
# Each with its label and its least and greatest age in days. Tomorrow is today in another zone.
AGES = {
    "quarter": ("In the last 3 months", -1, 91),
    "half": ("3 to 6 months ago", 92, 182),
    "year": ("6 to 12 months ago", 183, 365),
    "older": ("Over a year ago", 366, 700_000),
}
LABELS = {key: label for key, (label, _, _) in AGES.items()} | {NEVER: "Never"}

Days = Counter[date | None]


def verified_days(user: Any, facts: dict[str, Counter[str]]) -> dict[str, Days]:
    """By table, how many listings were last verified on each day. `facts` are the user's tallies."""
    return {
        name: _from_tallies(facts[name]) if verified.model.verified_field else _counted(user, verified)
        for name, verified in verified_tables().items()
        if may_view(user, name)
    }


def count_due(user: Any, days: dict[str, Days]) -> int:
    """The size of `due_for_verification(user)`, without reading every listing."""
    settings = VerificationSettings.current()
    first, last = settings.fresh_since(), timezone.localdate() + timedelta(days=1)
    due = sum(n for each in days.values() for day, n in each.items() if not (day and first <= day <= last))
    if settings.asks_providers and not is_scoped(user):
        waiting = Verification.objects.filter(request__state=VerificationRequest.State.WAITING)
        for name in days:
            due -= (
                verified_tables()[name]
                .due(settings)
                .filter(pk__in=waiting.filter(table=name).values("record_id"))
                .count()
            )
    return due


def by_age(days: Days) -> Counter[str]:
    today, found = timezone.localdate(), Counter[str]()
    for day, count in days.items():
        ages = (key for key, (_, least, most) in AGES.items() if day and least <= (today - day).days <= most)
        found[next(ages, NEVER)] += count
    return found


def of_age(table: str, key: str) -> QuerySet[Any]:
    listings, today = verified_tables()[table].listings(), timezone.localdate()
    least, most = (AGES["quarter"][1], AGES["older"][2]) if key == NEVER else AGES[key][1:]
    within = listings.filter(verified_on__range=(today - timedelta(days=most), today - timedelta(days=least)))
    return listings.exclude(pk__in=within.values("pk")) if key == NEVER else within


def _from_tallies(facts: Counter[str]) -> Days:
    days = {fact.removeprefix("verified:"): count for fact, count in facts.items() if fact.startswith("verified:")}
    return Counter({date.fromisoformat(day) if day else None: count for day, count in days.items()})


def _counted(user: Any, verified: Verified) -> Days:
    """These end with the passing of time, and their dates are kept apart from them, so no tally can follow."""
    # The view's own index counts them without reading a row.
    offered = Published.objects.of(verified.model.table).offered().exclude(record_id__in=verified.not_records)
    listings: QuerySet[Any] = offered.values("record_id")
    if is_scoped(user):
        listings = visible_to(user, verified.listings()).values("pk")
    dated = Verification.objects.filter(table=verified.model.table, verified_on__isnull=False, record_id__in=listings)
    days: Days = Counter(dict(dated.values_list("verified_on").annotate(Count("pk"))))
    return days + Counter({None: listings.count() - days.total()})

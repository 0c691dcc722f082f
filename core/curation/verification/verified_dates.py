"""The one way in which a listing's verified date moves, apart from a source giving its own."""

from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from core.curation.verification.models import Verification, VerificationRequest
from core.sql import batched


def mark_verified(listings: QuerySet[Any], *, by: str, on: date | None = None) -> int:
    """Call it inside `changing`. Returns how many listings there were. A later date is left as it is."""
    today = timezone.localdate()
    model, on = listings.model, on or today
    ids = list(listings.values_list("pk", flat=True))
    for batch in batched(ids, 5000):
        if field := model.verified_field:
            undated = model._default_manager.filter(pk__in=batch).exclude(**{f"{field}__range": (on, today)})
            undated.update(**{field: on})
        verifications_of(model.table, batch).exclude(verified_on__gt=on).update(verified_on=on, verified_by=by)
        release(model.table, batch)
    return len(ids)


def has_been_verified(table: str, record_id: str) -> bool:
    return Verification.objects.filter(table=table, record_id=record_id, verified_on__isnull=False).exists()


def verifications_of(table: str, ids: list[Any]) -> QuerySet[Verification]:
    """One row for each listing, made where there is none."""
    new = [Verification(table=table, record_id=record_id) for record_id in ids]
    Verification.objects.bulk_create(new, ignore_conflicts=True, batch_size=5000)
    return Verification.objects.filter(table=table, record_id__in=ids)


def release(table: str, ids: list[Any]) -> None:
    """These listings await their provider's answer no longer. A request with none left is answered."""
    asked = Verification.objects.filter(table=table, record_id__in=ids).exclude(request=None)
    requests = set(asked.values_list("request", flat=True))
    asked.update(request=None)
    emptied = VerificationRequest.objects.filter(pk__in=requests, listings=None)
    emptied.update(state=VerificationRequest.State.ANSWERED)

"""A change of settings can reach every listing: which settings changed, and leaving the work to a worker."""

from typing import Any

from core.publishing.changed_records import ChangedRecords
from core.publishing.models import PublisherState
from core.publishing.refresh import republish
from core.sql import fetch_set

# About a second's work.
MOST_AT_ONCE = 2000
# No code has this version, so with no worker the next start does the work.
_POSTPONED = 2**31 - 1


def changed_settings(touched: ChangedRecords, settings: Any) -> set[str]:
    """The columns of a settings row, as it is now, that these changes gave other values."""
    if settings.table not in touched.tables:
        return set()
    columns = fetch_set(
        """SELECT jsonb_object_keys(coalesce(before, '{"id": null}')) FROM core_change
           WHERE change_set_id = ANY(%s::bigint[]) AND table_name = %s""",
        [touched.change_sets, settings.table],
    )
    if "id" in columns:
        # Until it was first saved, the defaults held.
        fields = settings._meta.concrete_fields
        columns |= {each.attname for each in fields if getattr(settings, each.attname) != each.get_default()}
    return columns


def now_or_later(publisher: str, ids: set[str]) -> set[str]:
    """These ids, or none if they are so many that a worker will publish them. Never for what must be withheld."""
    if len(ids) <= MOST_AT_ONCE:
        return ids
    PublisherState.objects.update_or_create(name=publisher, defaults={"version": _POSTPONED})
    return set()


def publish_postponed() -> None:
    if names := list(PublisherState.objects.filter(version=_POSTPONED).values_list("name", flat=True)):
        republish(names)

"""Settles the disagreements that imports queue."""

from contextlib import nullcontext
from typing import Any

import orjson
from django.db import IntegrityError
from django.utils import timezone

from core.exchange.loading.applying import patch_record
from core.exchange.loading.staging import content_of
from core.exchange.loading.three_way_merge import flatten, unflatten
from core.exchange.loading.withholding import reveals, switches_on
from core.exchange.models import Conflict
from core.exchange.permissions import check_may_change
from core.history.models import Tombstone
from core.history.triggers import as_source
from core.locks import lock_for_writing
from core.publishing.changing import changing
from core.reading.errors import Refused
from core.schema import Table, tables
from core.sql import columns_of, execute, fetch_value, to_json


def keep_ours(conflict: Conflict, user: Any = None) -> None:
    """The stored value stays, and the source's present one is not offered again."""
    _close(conflict, Conflict.State.KEPT, user)


def take_theirs(conflict: Conflict, user: Any = None, *, may_reveal: bool = False) -> None:
    """One that makes public what is withheld is refused without `may_reveal`."""
    table = tables()[conflict.table]
    try:
        with changing(user=user, reason=f"Took the version of {conflict.source}"):
            lock_for_writing()
            if not _close(conflict, Conflict.State.TAKEN, user):
                return
            if not may_reveal and would_reveal(conflict):
                raise Refused(f"Taking theirs would make public what “{conflict.label}” withholds. Confirm that first.")
            if conflict.field:
                _set_field(table, conflict)
            else:
                _replace_row(table, conflict)
    except IntegrityError as error:
        raise Refused(f"The source's version of “{conflict.label}” no longer fits the stored data.") from error


def would_reveal(conflict: Conflict) -> bool:
    table = tables()[conflict.table]
    stored = stored_row(table, conflict.record_id) if conflict.field in table.model.when_unreadable else None
    return bool(stored and reveals(table, conflict.field, stored[conflict.field], conflict.theirs))


def stored_row(table: Table, record_id: Any) -> dict[str, Any] | None:
    return orjson.loads(
        fetch_value(f"SELECT to_jsonb(t)::text FROM {table.sql} t WHERE id = %s", [record_id]) or "null"
    )


def _close(conflict: Conflict, state: str, user: Any) -> bool:
    check_may_change(user, conflict.table)
    still_open = Conflict.objects.filter(pk=conflict.pk, state=Conflict.State.OPEN)
    return bool(still_open.update(state=state, resolved_at=timezone.now(), resolved_by=user))


def _set_field(table: Table, conflict: Conflict) -> None:
    if not (stored := stored_row(table, conflict.record_id)):
        raise Refused(f"“{conflict.label}” has been deleted.")
    patch = unflatten(flatten(content_of(table, stored)) | {conflict.field: conflict.theirs})
    patch_record(table, conflict.record_id, patch)


def _replace_row(table: Table, conflict: Conflict) -> None:
    stored = stored_row(table, conflict.record_id)
    if conflict.kind != Conflict.Kind.ADDITION:
        # A part that stands for a merged record's too is still in another's file, so it needs a tombstone.
        is_shared = Tombstone.objects.filter(table=table.name, merged_into=conflict.record_id).update(merged_into=None)
        with nullcontext() if is_shared else as_source():
            table.model._default_manager.filter(pk=conflict.record_id).delete()
    if conflict.theirs:
        Tombstone.objects.filter(table=table.name, record_id=conflict.theirs["id"]).delete()
        defaults = {column: field.get_default() for column, field in table.fields.items()}
        position = stored["position"] if stored else table.model().position
        row = defaults | conflict.theirs | {"source_id": conflict.source_id, "position": position}
        row |= switches_on(table, stored or {})
        columns = columns_of(["id", "source_id", "source_key", "position", *table.fields])
        execute(
            f"""INSERT INTO {table.sql} ({columns}) SELECT {columns} FROM jsonb_populate_record(NULL::{table.sql}, %s)
                ON CONFLICT (id) DO NOTHING""",
            [to_json(row)],
        )

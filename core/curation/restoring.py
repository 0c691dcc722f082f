"""Records that staff deleted, and bringing one back with all that went with it."""

from typing import Any

from django.db import models
from django.db.models import Exists, OuterRef, QuerySet

from core.curation.reverting import revert_change_sets
from core.exchange.report import Report
from core.history.models import Change, Tombstone
from core.history.record_changes import changes_that_linked_to
from core.locks import lock_for_writing
from core.reading.errors import Refused
from core.schema import tables

_SAME_RECORD = {"table": OuterRef("table"), "record_id": OuterRef("record_id")}


def last_deletions(names: list[str]) -> QuerySet[Change]:
    """The deletion of each record of these tables that is still gone."""
    later = Change.objects.filter(**_SAME_RECORD, pk__gt=OuterRef("pk"))
    return Change.objects.filter(~Exists(later), action=Change.Action.DELETE, table__in=names)


def deletions(names: list[str]) -> QuerySet[Change]:
    """Those that can be restored: not merged away, and not gone with an import that was undone."""
    return last_deletions(names).filter(Exists(Tombstone.objects.filter(**_SAME_RECORD, merged_into=None)))


def restore(table: str, record_id: Any) -> Report:
    """Call it inside `changing`."""
    lock_for_writing()
    deletion = deletions([table]).filter(record_id=record_id).first()
    if deletion is None:
        raise Refused(f"This {tables()[table].label} is not among the deleted ones. It may have been restored.")
    _check_needs(deletion)
    return revert_change_sets([deletion.change_set_id], records=_gone_with(deletion), what="the deletion")


def _check_needs(deletion: Change) -> None:
    table = tables()[deletion.table]
    for column, link in table.links.items():
        target, target_id = tables()[link.target], (deletion.before or {}).get(column, "")
        if link.required and (needed := deletions([link.target]).filter(record_id=target_id).first()):
            name = target.describe(needed.before or {})
            raise Refused(f"Its {target.label}, “{name}”, has been deleted too. Restore that first.")


def _gone_with(deletion: Change) -> set[str]:
    """The rows that were deleted, or lost a link, because of it: not those that were chosen beside it."""
    rows = found = {str(deletion.record_id)}
    while found:
        changes = list(changes_that_linked_to(found).filter(change_set=deletion.change_set_id, table__in=tables()))
        gone = {str(each.record_id) for each in changes if each.action == "delete" and _depends(each, found)}
        found = gone - rows
        rows = rows | gone | {str(each.record_id) for each in changes if each.action == "update"}
    return rows


def _depends(change: Change, ids: set[str]) -> bool:
    table, row = tables()[change.table], change.before or {}
    return any(owner_id in ids for _, owner_id in table.owners_of(row)) or any(
        row.get(column) in ids and table.fields[column].remote_field.on_delete is models.CASCADE  # type: ignore[union-attr]
        for column in table.links
    )

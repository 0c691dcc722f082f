"""Takes a merge back. What was edited since stays, and is reported."""

from typing import Any

from django.db import transaction
from django.utils import timezone

from core.curation.duplicates.links import move_back, referrers
from core.curation.duplicates.merging import side_of
from core.curation.duplicates.pairs import check_may_merge
from core.curation.duplicates.rules import DuplicateRules, duplicate_rules
from core.curation.reverting import revert_change_sets
from core.exchange.conflicts import stored_row
from core.exchange.loading.applying import patch_record
from core.exchange.models import Conflict
from core.exchange.report import Report
from core.history.models import CarriedLink, Merge, Tombstone
from core.locks import lock_for_writing
from core.publishing.changing import changing
from core.reading.errors import Refused
from core.records import Publication
from core.schema import Table
from core.sql import fetch_set, quote


@transaction.atomic
def undo_merge(merge: Merge, *, user: Any = None) -> Report:
    check_may_merge(user, merge.table)
    kind = duplicate_rules()[merge.table]
    lock_for_writing()
    merge.refresh_from_db()
    _check_is_undoable(kind, merge)
    before = side_of(kind, merge.survivor_id).values
    edited = _edited_since(kind.table, merge)
    with changing(user=user, reason=f"Undid a merge of two {kind.table.plural_label}"):
        move_back(merge.notes)
        report = revert_change_sets([merge.change_set_id], what="the merge")
        for table, record_id in edited:
            message = f"This {table.label} was added or changed after the merge, and was left so."
            report.note(message, value=table.describe(stored_row(table, record_id) or {}))
        # Nobody can say which of the two records the withheld details are of.
        if switched_on := {column: True for column in kind.switches if before[column]}:
            for record_id in (merge.survivor_id, merge.merged_id):
                patch_record(kind.table, record_id, switched_on)
            report.warn(f"Both records are {' and '.join(switched_on)}, as the merged one was. Check each.")
        if before["publication"] != Publication.PUBLISHED:
            _keep_off_the_site(kind.table, merge, before["publication"], report)
    # Either record may have been given a new id.
    merge.refresh_from_db()
    _reopen_conflicts(merge)
    merge.undone_at = timezone.now()
    merge.notes["report"] = report.as_json()
    merge.save()
    return report


def _check_is_undoable(kind: DuplicateRules, merge: Merge) -> None:
    if merge.undone_at or stored_row(kind.table, merge.merged_id):
        raise Refused("This merge has been undone already.")
    if not stored_row(kind.table, merge.survivor_id):
        raise Refused(f"“{merge.survivor_name}” has since been deleted or merged. Undo that first.")
    own = [step["old"] for step in merge.notes["absorbed"]]
    earlier = [origin for step in merge.notes["absorbed"] for origin in step["origins"]]
    carried = CarriedLink.objects.filter(origin_id__in=own).values("record_id")
    later = Merge.objects.filter(survivor_id=merge.survivor_id, pk__gt=merge.pk, undone_at=None)
    kept = Tombstone.objects.filter(merged_into__in=carried).exclude(record_id__in=earlier)
    copies = set(map(str, kept.values_list("record_id", flat=True)))
    for other in later.order_by("-pk"):
        if copies.intersection(step["old"] for step in other.notes["absorbed"]):
            raise Refused(f"The later merge of “{other.merged_name}” shares details with this one. Undo that first.")


def _keep_off_the_site(table: Table, merge: Merge, publication: str, report: Report) -> None:
    if (stored_row(table, merge.merged_id) or {}).get("publication") == Publication.PUBLISHED:
        patch_record(table, merge.merged_id, {"publication": publication})
        report.warn(f"“{merge.merged_name}” stays withheld, as the merged record was. Its form can publish it.")


def _edited_since(table: Table, merge: Merge) -> list[tuple[Table, Any]]:
    """Among the survivor and the rows that link to it."""
    places = [(table, "r.id = %(id)s")]
    places += [(each.table, f"r.{quote(each.column)} = %(id)s AND {each.condition}") for each in referrers(table)]
    return [
        (other, record_id)
        for other, condition in places
        for record_id in fetch_set(
            f"""SELECT r.id FROM {other.sql} r JOIN core_change c ON c.record_id = r.id
                WHERE {condition} AND c.table_name = %(table)s AND c.change_set_id > %(since)s""",
            {"id": merge.survivor_id, "table": other.name, "since": merge.change_set_id},
        )
    ]


def _reopen_conflicts(merge: Merge) -> None:
    """Those that the merged record's source raised against the survivor no longer apply."""
    Conflict.objects.filter(pk__in=merge.notes["conflicts"]).update(state=Conflict.State.OPEN, resolved_at=None)
    kept = [step["new"] for step in merge.notes["absorbed"]]
    Conflict.objects.filter(
        record_id__in=kept,
        source=merge.source_id or 0,
        state=Conflict.State.OPEN,
        base=None,
        created_at__gt=merge.change_set.at,
    ).update(state=Conflict.State.SUPERSEDED, resolved_at=timezone.now())

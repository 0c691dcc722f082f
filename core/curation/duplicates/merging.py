"""Merges one record into another, as one change set."""

from collections.abc import Mapping
from hashlib import blake2b
from typing import Any, NamedTuple

import orjson
from django.db import transaction
from django.utils import timezone

from core.curation.duplicates.links import Move
from core.curation.duplicates.pairs import check_may_merge, pair_of
from core.curation.duplicates.rules import DuplicateRules, MergeRule, duplicate_rules
from core.curation.id_changes import with_current_ids
from core.exchange.conflicts import stored_row
from core.exchange.loading.applying import patch_record
from core.exchange.loading.staging import content_of
from core.exchange.loading.three_way_merge import EXTRA, Values, flatten, is_blank, only, unflatten
from core.exchange.models import Conflict
from core.history.models import IdChange, Merge
from core.history.triggers import read_setting
from core.locks import lock_for_writing
from core.publishing.changing import changing
from core.publishing.models import Published, Removal
from core.publishing.refresh import publish_pending
from core.reading.errors import Refused
from core.records import Publication
from core.schema import Table
from core.sql import execute, quote


class Side(NamedTuple):
    id: str
    source_id: int | None
    values: Values
    is_public: bool


def side_of(kind: DuplicateRules, record_id: Any) -> Side:
    if not (row := stored_row(kind.table, record_id)):
        raise Refused(f"One of these {kind.table.plural_label} has been deleted or merged.")
    return Side(row["id"], row["source_id"], flatten(content_of(kind.table, row)), is_public(kind, record_id))


def is_public(kind: DuplicateRules, record_id: Any) -> bool:
    return Published.objects.of(kind.name).filter(record_id=record_id).exists()


def are_both_public(kind: DuplicateRules, one: Side, other: Side) -> bool:
    """And equally so: otherwise a merge shows or hides something."""
    return one.is_public and other.is_public and only(one.values, kind.switches) == only(other.values, kind.switches)


def fingerprint(*sides: Side) -> str:
    """Changes when either record does, so that nobody merges what they have not seen."""
    content = sorted(orjson.dumps([*side], option=orjson.OPT_SORT_KEYS) for side in sides)
    return blake2b(b"".join(content), digest_size=16).hexdigest()


def choices(kind: DuplicateRules, one: Side, other: Side) -> list[tuple[str, ...]]:
    """Each group of columns that staff may take from either record. Its first column names it."""
    extensions = sorted(column for column in one.values | other.values if column.startswith(EXTRA))
    return kind.columns(MergeRule.CHOOSE) + [(column,) for column in extensions]


def merged_values(kind: DuplicateRules, survivor: Side, merged: Side, chosen: Mapping[str, Any]) -> Values:
    """`chosen` gives, by column, the id of the record whose value is to stay."""
    values = dict(survivor.values)
    groups = choices(kind, survivor, merged)
    if unknown := chosen.keys() - {columns[0] for columns in groups}:
        raise Refused(f"There is no choice to make for: {', '.join(sorted(unknown))}.")
    for columns in groups:
        fills_gap = kind.is_gap(survivor.values, columns) and not kind.is_gap(merged.values, columns)
        if str(chosen.get(columns[0], merged.id if fills_gap else survivor.id)) == merged.id:
            values |= only(merged.values, columns)
    for column in kind.switches:
        values[column] = values[column] or merged.values[column]
    for (column,) in kind.columns(MergeRule.JOIN):
        texts = (text for text in (values[column], merged.values[column]) if not is_blank(text))
        values[column] = "\n\n".join(dict.fromkeys(texts))
    return values


@transaction.atomic
def merge_records(
    table: str,
    survivor_id: Any,
    merged_id: Any,
    *,
    user: Any = None,
    chosen: Mapping[str, Any] | None = None,
    may_change_visibility: bool = False,
    seen: str | None = None,
) -> Merge:
    """`chosen` gives, by column, the id of the record whose value stays. `seen` is the two records' fingerprint.

    A merge that shows what was withheld, or hides what was public, is refused without `may_change_visibility`.
    """
    check_may_merge(user, table)
    kind = duplicate_rules()[table]
    pair_of(table, survivor_id, merged_id)
    lock_for_writing()
    publish_pending()
    survivor, merged = side_of(kind, survivor_id), side_of(kind, merged_id)
    if seen is not None and seen != fingerprint(survivor, merged):
        raise Refused("One of these records changed while you were comparing them. Check them again.")
    names = {str(record_id): name for record_id, (name, _) in kind.describe([survivor.id, merged.id]).items()}
    values = merged_values(kind, survivor, merged, chosen or {})
    move = Move()
    # The reason has no names: a timeline must not tell one provider of another's withheld record.
    with changing(user=user, reason=f"Merged two {kind.table.plural_label}"):
        patch_record(kind.table, survivor.id, unflatten(values))
        move.absorb(kind.table, merged.id, survivor.id)
        _break_cycles(kind.table, survivor.id)
        change_set_id = int(read_setting("change_set"))
    # A survivor that now has a confidential place may have been given a new id.
    name, survivor = names[survivor.id], survivor._replace(id=with_current_ids(survivor.id))
    move.notes = with_current_ids(move.notes)
    if not may_change_visibility and _changed_visibility(kind, survivor, merged):
        raise Refused("This merge changes what the public can see. Confirm that you mean it to.")
    was_public = are_both_public(kind, survivor, merged) and not IdChange.objects.filter(new_id=survivor.id).exists()
    if not was_public:
        # The changes API must not tell what a redirect may not.
        gone = [origin for step in move.notes["absorbed"] for origin in step["origins"]]
        Removal.objects.filter(record_id__in=gone).update(merged_into=None)
    return Merge.objects.create(
        table=table,
        survivor_id=survivor.id,
        merged_id=merged.id,
        survivor_name=name,
        merged_name=names[merged.id],
        change_set_id=change_set_id,
        was_public=was_public,
        source_id=merged.source_id,
        is_in_source=merged.values["publication"] != Publication.WITHDRAWN,
        notes=move.notes | {"switches": only(values, kind.switches), "conflicts": _close_conflicts(move)},
    )


def _changed_visibility(kind: DuplicateRules, survivor: Side, merged: Side) -> bool:
    if survivor.is_public or merged.is_public:
        return not (are_both_public(kind, survivor, merged) and is_public(kind, survivor.id))
    # Of two withheld records, a draft may be less ready than one whose organization alone holds it back.
    return is_public(kind, survivor.id) or survivor.values["publication"] != merged.values["publication"]


def _break_cycles(table: Table, record_id: str) -> None:
    """An organization merged with its own parent must not become a part of itself."""
    for column in (quote(column) for column, link in table.links.items() if link.target == table.name):
        execute(
            f"""WITH RECURSIVE ancestors (id) AS (
                    SELECT {column} FROM {table.sql} WHERE id = %(id)s
                    UNION SELECT t.{column} FROM {table.sql} t JOIN ancestors USING (id))
                UPDATE {table.sql} SET {column} = NULL WHERE id = %(id)s AND id IN (SELECT id FROM ancestors)""",
            {"id": record_id},
        )


def _close_conflicts(move: Move) -> list[int]:
    gone = [step["old"] for step in move.notes["absorbed"]]
    found = Conflict.objects.filter(record_id__in=gone, state=Conflict.State.OPEN)
    ids = list(found.values_list("pk", flat=True))
    found.update(state=Conflict.State.SUPERSEDED, resolved_at=timezone.now())
    return ids

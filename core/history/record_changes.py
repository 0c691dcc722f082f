"""A record with all of its parts, past and present, and the changes made to them."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

from django.db.models import BooleanField, Q, QuerySet
from django.db.models.expressions import RawSQL

from core.history.models import FORMER_LINKS, Change
from core.schema import BOOKKEEPING, tables
from core.sql import fetch_all, id_array, quote

Key = tuple[str, str]


class RecordChanges:
    def __init__(self, table: str, record_id: Any) -> None:
        self.head: Key = (table, str(record_id))
        # For a part that has left, the last change of its time here.
        self.members: dict[Key, int | None] = {self.head: None}
        found = {self.head}
        while found:
            parts = dict(_former_parts(found)) | dict.fromkeys(_present_parts(found))
            found = parts.keys() - self.members.keys()
            self.members |= {key: parts[key] for key in found}

    @property
    def ids(self) -> set[str]:
        return {record_id for _, record_id in self.members}

    def changes(self) -> QuerySet[Change]:
        """Without those that only a source's bookkeeping shows."""
        groups = defaultdict(list)
        for (table, record_id), last in self.members.items():
            groups[table, last].append(record_id)
        theirs = Q()
        for (table, last), ids in groups.items():
            theirs |= Q(table=table, record_id__in=ids, **({"pk__lte": last} if last else {}))
        says_something = RawSQL(
            "action <> 'update' OR after - %s::text[] <> '{}'", [list(BOOKKEEPING)], output_field=BooleanField()
        )
        return Change.objects.filter(theirs, says_something, record_id__in=self.ids)


def changes_that_linked_to(ids: Collection[str]) -> QuerySet[Change]:
    """The deletions of rows that linked to these records, and the updates that took such a link away."""
    return Change.objects.alias(former=FORMER_LINKS).filter(before__isnull=False, former__has_any_keys=list(ids))


def _present_parts(owners: set[Key]) -> list[Key]:
    names = {table for table, _ in owners}
    queries = []
    for table in tables().values():
        columns = [link.column for link in table.owners if link.target in names]
        if table.model.loose_owner and not table.model.outlives_owner:
            columns.append(table.model.loose_owner[0])
        queries += [
            f"SELECT '{table.name}', id::text FROM {table.sql} WHERE {quote(column)} = ANY(%(ids)s::uuid[])"
            for column in columns
        ]
    return fetch_all(" UNION ALL ".join(queries), {"ids": id_array(each for _, each in owners)}) if queries else []


def _former_parts(owners: set[Key]) -> Iterator[tuple[Key, int]]:
    ids = {record_id for _, record_id in owners}
    parts = [name for name, table in tables().items() if table.is_part and not table.model.outlives_owner]
    # Sorted here, or the planner may walk the whole table in the order of its ids.
    for change in sorted(changes_that_linked_to(ids).filter(table__in=parts), key=lambda change: change.pk):
        table = tables()[change.table]
        columns = [*(link.column for link in table.owners), *(table.model.loose_owner or ())[:1]]
        if any((change.before or {}).get(column) in ids for column in columns):
            yield (change.table, str(change.record_id)), change.pk

"""Which records some change sets touched, directly or through their parts."""

from collections import defaultdict
from collections.abc import Iterable

import orjson

from core.publishing.models import ExtensionField
from core.schema import Table, tables
from core.sql import columns_of, fetch_all, fetch_set, fetch_value, id_array, stream

# Past this many changes, publishing everything is quicker than finding out what to publish.
MANY_CHANGES = 50_000


class ChangedRecords:
    """`ids(table)` holds each changed record and, up the chain, every record that one is or was a part of."""

    def __init__(self, change_sets: list[int], *, everything: bool = False) -> None:
        self.change_sets = change_sets
        self._ids: dict[str, set[str]] = defaultdict(set)
        self._former: dict[tuple[str, str], set[str]] = defaultdict(set)
        self._everything = everything
        counts = fetch_all(
            "SELECT table_name, count(*) FROM core_change WHERE change_set_id = ANY(%s::bigint[]) GROUP BY 1",
            [change_sets],
        )
        # The tables that were written, settings among them.
        self.tables: set[str] = {table for table, _ in counts}
        self._too_many = sum(count for _, count in counts) > MANY_CHANGES
        if not everything and not self._too_many:
            self._read_changes()
            self._read_extension_fields()
            for table in reversed(tables().values()):
                self._add_owners(table)

    def everything(self, app_label: str) -> bool:
        """Whether that app must publish all that it has. `ids` is then empty."""
        written = {tables()[name].app for name in self.tables if name in tables()}
        return self._everything or (self._too_many and (app_label in written or ExtensionField.table in self.tables))

    @property
    def is_detailed(self) -> bool:
        """False when `ids` was not worked out, and only `tables` says what changed."""
        return not self._everything and not self._too_many

    @property
    def is_large(self) -> bool:
        """Whether it is the number of changes that calls for publishing everything, and not a request to."""
        return self._too_many and not self._everything

    def ids(self, table: str) -> set[str]:
        return set(self._ids[table])

    def former(self, table: str, column: str) -> set[str]:
        """What a link of the changed rows pointed at before."""
        return set(self._former[table, column])

    def created(self, table: str, among: Iterable[str]) -> set[str]:
        return fetch_set(
            """SELECT record_id::text FROM core_change WHERE record_id = ANY(%s::uuid[])
               AND change_set_id = ANY(%s::bigint[]) AND table_name = %s AND action = 'create'""",
            [id_array(among), self.change_sets, table],
        )

    def has_updated(self, table: str, column: str) -> bool:
        return fetch_value(
            """SELECT EXISTS (SELECT FROM core_change
               WHERE change_set_id = ANY(%s::bigint[]) AND table_name = %s AND before ? %s)""",
            [self.change_sets, table, column],
        )

    def add(self, table: str, ids: Iterable[str]) -> None:
        """Count more records as touched, with those they are parts of."""
        if not (new := set(ids) - self._ids[table]):
            return
        self._ids[table] |= new
        names = list(tables())
        for name in reversed(names[: names.index(table) + 1]):
            self._add_owners(tables()[name])

    def _read_changes(self) -> None:
        for name, record_id, before in stream(
            """SELECT table_name, record_id::text, before::text FROM core_change
               WHERE change_set_id = ANY(%s::bigint[])""",
            [self.change_sets],
        ):
            self._ids[name].add(record_id)
            if before and (table := tables().get(name)):
                self._read_former_links(table, record_id, orjson.loads(before))

    def _read_former_links(self, table: Table, record_id: str, before: dict[str, str]) -> None:
        for column in table.links:
            if before.get(column):
                self._former[table.name, column].add(before[column])
        if (loose := table.model.loose_owner) and len(before.keys() & set(loose)) == 1:
            now = fetch_value(f"SELECT to_jsonb(t)::text FROM {table.sql} t WHERE id = %s", [record_id])
            before = orjson.loads(now or "{}") | before
        for owner, owner_id in table.owners_of(before):
            self._ids[owner].add(owner_id)

    def _read_extension_fields(self) -> None:
        changed = fetch_all(
            """SELECT DISTINCT f.applies_to, f.name FROM core_extensionfield f
               JOIN core_change c ON c.record_id = f.id AND c.change_set_id = ANY(%(sets)s::bigint[])
               WHERE f.is_public OR c.action = 'update'
               UNION SELECT before ->> 'applies_to', before ->> 'name' FROM core_change
               WHERE change_set_id = ANY(%(sets)s::bigint[]) AND table_name = %(table)s AND action = 'delete'""",
            {"sets": self.change_sets, "table": ExtensionField.table},
        )
        for table, name in changed:
            if table in tables():
                self._ids[table] |= fetch_set(f"SELECT id::text FROM {tables()[table].sql} WHERE extra ? %s", [name])

    def _add_owners(self, table: Table) -> None:
        if not table.is_part or not self._ids[table.name]:
            return
        columns = [*(link.column for link in table.owners), *(table.model.loose_owner or ())]
        for row in stream(
            f"SELECT {columns_of(columns)} FROM {table.sql} WHERE id = ANY(%s::uuid[])",
            [id_array(self._ids[table.name])],
        ):
            for owner, owner_id in table.owners_of(dict(zip(columns, row, strict=True))):
                self._ids[owner].add(str(owner_id))

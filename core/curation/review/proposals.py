"""A proposal is a list of changes to rows. It is read from history, or built by a public form."""

import json
from typing import Any, TypedDict

from django.db.models import Max

from core.history.models import Change
from core.records import Record, Tracked, tracked_models
from core.schema import BOOKKEEPING
from core.sql import fetch_value, quote, to_json

Values = dict[str, Any]
CREATE, UPDATE, DELETE = Change.Action.CREATE.value, Change.Action.UPDATE.value, Change.Action.DELETE.value


class RowChange(TypedDict):
    """A creation has its whole row in `after`, a deletion in `before`, and an update the fields that differ."""

    table: str
    id: str
    action: str
    before: Values
    after: Values


def sql_name(table: str) -> str:
    return quote(tracked_models()[table]._meta.db_table)


def current_row(table: str, record_id: Any) -> Values | None:
    text = fetch_value(f"SELECT to_jsonb(t)::text FROM {sql_name(table)} t WHERE id = %s", [record_id])
    return text and json.loads(text)


def content(row: Values) -> Values:
    return {column: value for column, value in row.items() if column not in BOOKKEEPING}


def last_change() -> int:
    return Change.objects.aggregate(last=Max("pk"))["last"] or 0


def changes_since(last: int) -> list[RowChange]:
    """The net effect on each row. The caller must have held the writers' lock since `last_change`."""
    earlier: dict[tuple[str, str], Values | None] = {}
    for change in Change.objects.filter(pk__gt=last).order_by("pk"):
        key = (change.table, str(change.record_id))
        first = earlier.setdefault(key, None if change.action == CREATE else {})
        if first is not None:
            earlier[key] = (change.before or {}) | first
    found = (_between(*key, before, current_row(*key)) for key, before in earlier.items())
    return [change for change in found if change["before"] or change["after"]]


def _between(table: str, record_id: str, before: Values | None, now: Values | None) -> RowChange:
    if before is None or now is None:
        action = CREATE if before is None else DELETE
        return RowChange(table=table, id=record_id, action=action, before=before or {}, after=now or {})
    after = {column: now[column] for column in before if now[column] != before[column] and column != "source_values"}
    return RowChange(
        table=table, id=record_id, action=UPDATE, before={name: before[name] for name in after}, after=after
    )


class Proposal:
    """Builds one without writing, so that a visitor never waits for the writers' lock."""

    def __init__(self) -> None:
        self.changes: list[RowChange] = []
        # What was said that no field can hold.
        self.remarks: list[str] = []

    def create(self, record: Record) -> None:
        values = {field.attname: getattr(record, field.attname) for field in record._meta.concrete_fields}
        self._add(_between(record.table, str(record.pk), None, _as_stored(record.table, values)))

    def update(self, model: type[Tracked], record_id: Any, **values: Any) -> None:
        if stored := current_row(model.table, record_id):
            before = {column: stored[column] for column in values}
            self._add(_between(model.table, str(record_id), before, _as_stored(model.table, values)))
        else:
            self.remarks += [f"{column}: {value}" for column, value in values.items()]

    def delete(self, model: type[Tracked], record_id: Any) -> None:
        self._add(_between(model.table, str(record_id), current_row(model.table, record_id) or {}, None))

    def _add(self, change: RowChange) -> None:
        if (change["before"] or change["after"]) and change not in self.changes:
            self.changes.append(change)


def _as_stored(table: str, values: Values) -> Values:
    """Spelled as history spells them, so that the two can be compared."""
    sql = f"SELECT to_jsonb(jsonb_populate_record(NULL::{sql_name(table)}, %s))::text"
    return json.loads(fetch_value(sql, [to_json(values)]))

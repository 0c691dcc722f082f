"""What a listing's page says of where it came from."""

from typing import NamedTuple

from core.admin.extensions import in_words
from core.records import Record
from core.schema import tables
from core.sql import fetch_value


class Edit(NamedTuple):
    label: str
    # Empty for a link, whose id would tell a reader nothing.
    source_said: str


def staff_edits(record: Record, hidden: tuple[str, ...] = ()) -> list[Edit]:
    """The fields that no longer hold what the record's source gave."""
    if not record.source_values:
        return []
    table, given = tables()[record.table], record.source_values
    differing = fetch_value(
        f"""SELECT array_agg(key) FROM {table.sql} t, jsonb_each(t.source_values)
            WHERE t.id = %s AND value <> to_jsonb(t) -> key""",
        [record.pk],
    )
    edits = [
        Edit(str(field.verbose_name), "" if field.is_relation else in_words(given[column]) or "(empty)")
        for column, field in table.fields.items()
        if column in (differing or ()) and column not in ("extra", *hidden) and field.editable
    ]
    extra = given.get("extra") or {}
    return edits + [
        Edit(name, in_words(extra.get(name)) or "(empty)")
        for name in {**extra, **record.extra}
        if extra.get(name) != record.extra.get(name)
    ]

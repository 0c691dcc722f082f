"""The panels on a listing's form that show what the public gets of it, and where it came from."""

from typing import Any, NamedTuple

from core.admin.extensions import in_words
from core.curation.roles.scope import hidden_fields, is_visible_to
from core.publishing.disclosure import Disclosure
from core.records import Record
from core.schema import tables
from core.sql import fetch_value
from core.users import is_scoped

# A chain can have thousands of places.
MOST_SECTIONS = 30
MOST_HELD_BACK = 200


def disclosure_for(user: Any, listing: Any) -> dict[str, Any]:
    disclosure = Disclosure(listing.table, listing.pk, in_words)
    held = disclosure.held_back
    if is_scoped(user):
        # What is held back may be staff's own notes, or another organization's.
        theirs = {each for each in {each.listing for each in held} if is_visible_to(user, *each)}
        held = [
            each._replace(value="")
            for each in held
            if each.listing in theirs and each.column not in hidden_fields(user, each.listing[0])
        ]
    return {
        "sections": disclosure.sections[:MOST_SECTIONS],
        "more_sections": len(disclosure.sections[MOST_SECTIONS:]),
        "held_back": held[:MOST_HELD_BACK],
        "more_held_back": len(held[MOST_HELD_BACK:]),
        "count": len(held),
    }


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

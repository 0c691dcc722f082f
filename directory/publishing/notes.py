"""Turns changes made here into HSDS `metadata`.

A note comes from comparing a public document with the one before it, so both of its values were public.
The gate then treats it as it does a source's note: it withholds old text, and values that are secret now.
"""

import uuid
from collections import defaultdict
from collections.abc import Iterable, Iterator
from numbers import Number
from typing import Any

import orjson
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone

from core.identity import as_uuid
from core.publishing.changed_records import ChangedRecords
from core.records import WITHHELD
from core.schema import Table, tables
from core.sql import execute, fetch_all, fetch_set, fetch_value, id_array, meanwhile, to_json
from directory.publishing.nesting import LISTS
from directory.publishing.streets import AnyStreet, streets_changed

Document = dict[str, Any]

MOST_NOTES = 10
LONGEST_VALUE = 500
# The standard's tables allow no blank here.
EMPTY = "(no value)"
_NAMESPACE = uuid.UUID("0b0c4a0e-6f0b-4c56-9d0e-5a1d3c7e2f41")
_COLUMNS = "id, resource_id, resource_type, last_action_date, last_action_type, field_name, previous_value, " \
           "replacement_value"  # fmt: skip
# Kinds of field whose values cannot hold anything else.
_PLAIN = (
    models.BooleanField, models.DateField, models.TimeField, models.IntegerField, models.FloatField, models.DecimalField
)  # fmt: skip
# Longer than any age, year, count or price, and shorter than a phone number.
_MOST_DIGITS = 6


def may_quote(table: Table, document: Document, name: str, value: str) -> bool:
    """Whether a note on this public document may give a value of one of its fields.

    Text is given only while the field still holds it. An old phone, e-mail, street or map point may have been
    someone's own, so these count as text.
    """
    if value == EMPTY or (name in document and value == _text(document[name])):
        return True
    if name in (*LISTS.get(table.name, ()), "attributes"):
        return bool(as_uuid(value))
    field = table.fields.get(table.columns.get(name, ""))
    if field is not None and field.choices:
        return value in dict(field.flatchoices)
    if not isinstance(field, _PLAIN) or name in ("latitude", "longitude"):
        return False
    try:
        # A source's note can hold any words, whatever its field.
        parsed = field.to_python(value.capitalize() if value in ("true", "false") else value)
    except ValidationError:
        return False
    return not isinstance(parsed, Number) or len(value.partition(".")[0]) <= _MOST_DIGITS


def own_notes_query(ids_query: str) -> str:
    """The latest of each record, oldest first, as rows of `metadata`."""
    return f"""SELECT {_COLUMNS}, '{WITHHELD}' AS updated_by, '{{}}'::json AS extra FROM (
            SELECT *, row_number() OVER (PARTITION BY resource_id ORDER BY number DESC) AS age
            FROM directory_changenote
            WHERE EXISTS (SELECT FROM directory_changenote) AND resource_id = ANY(ARRAY({ids_query}))) n
        WHERE age <= {MOST_NOTES} ORDER BY number"""


def published_documents(kind: str, ids: Iterable[str]) -> list[tuple[str, str]]:
    query = "SELECT record_id::text, document FROM core_published WHERE kind = %s AND record_id = ANY(%s::uuid[])"
    return fetch_all(query, [kind, id_array(ids)])


def write_notes(
    kind: str, documents: list[Document], touched: ChangedRecords, published: list[tuple[str, str]] | None = None
) -> set[str]:
    """Note how these differ from their `published_documents`. Returns the ids of those that gained a note."""
    if not touched.change_sets:
        return set()
    new = {document["id"]: document for document in documents}
    found = [
        (record_id, *note)
        for record_id, text in (published_documents(kind, new) if published is None else published)
        if record_id in new
        for note in _differences(kind, orjson.loads(text), new[record_id])
    ]
    # What differs only because the gate now hides or shows it was not changed.
    written = found and fetch_set(
        """SELECT record_id::text FROM core_change
           WHERE record_id = ANY(%s::uuid[]) AND change_set_id = ANY(%s::bigint[])""",
        [id_array({cause for _, cause, _ in found}), touched.change_sets],
    )
    found = [each for each in found if each[1] in written]
    if found:
        _store([note for *_, note in found], max(touched.change_sets))
    return {record_id for record_id, *_ in found}


def forget_values(ids: list[str], documents: list[Document]) -> None:
    """Of the records that are off the site or confidential. It is for good: they may be public again one day."""
    secret = [part["id"] for each in documents if "confidential" in each for part in (each, *each.get("addresses", ()))]
    if chosen := {*secret, *(set(ids) - {each["id"] for each in documents})}:
        meanwhile(
            execute,
            """UPDATE directory_changenote SET previous_value = %(mark)s, replacement_value = %(mark)s
               WHERE resource_id = ANY(%(ids)s::uuid[]) AND last_action_type = 'update'
               AND (previous_value, replacement_value) <> (%(mark)s, %(mark)s)""",
            {"mark": WITHHELD, "ids": id_array(chosen)},
        )


def spread_new_streets(touched: ChangedRecords) -> None:
    """Have the gate look again at the records whose notes name a street that is now confidential."""
    if not streets_changed(touched) or not (streets := AnyStreet()):
        return
    found = defaultdict(set)
    for table in ("directory_changenote", "directory_metadata"):
        for name, record_id, text in fetch_all(
            f"""SELECT resource_type, resource_id::text, previous_value || ' / ' || replacement_value FROM {table}
                WHERE resource_id IS NOT NULL AND previous_value || ' ' || replacement_value ~* %s""",
            [streets.sieve],
        ):
            if name in tables() and streets.is_in(text):
                found[name].add(record_id)
    for name, ids in found.items():
        touched.add(name, ids)


def _differences(name: str, old: Document, new: Document) -> Iterator[tuple[str, Document]]:
    """Each note, after the id of the row that must have been written for it to be true."""
    table = tables()[name]
    # A part that has moved is in another document too, which may have been written already.
    if table.is_part and any(old.get(link.column) != new.get(link.column) for link in table.owners):
        return

    def note(action: str, field: str, before: Any, after: Any) -> Document:
        return {
            "resource_id": new["id"], "resource_type": name, "last_action_type": action, "field_name": field,
            "previous_value": _text(before), "replacement_value": _text(after),
        }  # fmt: skip

    for field, column in table.columns.items():
        if old.get(field, "") != new.get(field, "") and column not in table.model.derived:
            # A link may lead to what is withheld later, and a person who was replaced has left.
            is_told = column not in table.links and name != "contact"
            values = (old.get(field), new.get(field)) if is_told else (WITHHELD, WITHHELD)
            yield new["id"], note("update", field, *values)
    lists = {key: each.table for key, each in LISTS.get(name, {}).items() if tables()[each.table].is_part}
    for key, inner in (lists | {"attributes": "attribute"}).items():
        olds, news = ({part["id"]: part for part in side.get(key, ())} for side in (old, new))
        for part_id in olds | news:
            if part_id not in news:
                yield part_id, note("delete", key, part_id, None)
            elif part_id not in olds:
                yield part_id, note("create", key, None, part_id)
            elif olds[part_id] != news[part_id]:
                yield from _differences(inner, olds[part_id], news[part_id])


def _text(value: Any) -> str:
    if value is None or not (text := value.strip() if isinstance(value, str) else to_json(value)):
        return EMPTY
    # Cut at a word, since a house number with half of a street's name would get past the gate.
    return text if len(text) <= LONGEST_VALUE else text[:LONGEST_VALUE].rpartition(" ")[0].rstrip() + "…"


def _store(notes: list[Document], change_set: int) -> None:
    """The moment is part of the id, or another site's notes could get the same ones."""
    moment = fetch_value("SELECT at FROM core_changeset WHERE id = %s", [change_set])
    for note in notes:
        name = [moment.isoformat(), note["resource_id"], note["field_name"], note["last_action_type"]]
        part = [] if note["last_action_type"] == "update" else [note["previous_value"], note["replacement_value"]]
        note["id"] = str(uuid.uuid5(_NAMESPACE, " ".join(name + part)))
        note["last_action_date"] = timezone.localdate(moment, timezone.get_default_timezone()).isoformat()
    execute(
        f"""INSERT INTO directory_changenote ({_COLUMNS})
            SELECT {_COLUMNS} FROM json_populate_recordset(NULL::directory_changenote, %s) ON CONFLICT DO NOTHING""",
        [to_json(notes)],
    )

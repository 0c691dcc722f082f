"""Lists the streets and points that history shows to have been confidential, so that they are masked again."""

import json
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from django.db import connection, migrations

STREET = ("address_1", "address_2", "city", "postal_code")
POINT = ("latitude", "longitude")
# As the index of history has it.
FORMER_LINKS = """jsonb_path_query_array(before,
        '$.keyvalue() ? (@.key like_regex "_id$" && @.value.type() == "string").value')"""
# By table and id.
Rows = dict[tuple[str, str], dict[str, Any]]


def fetch(sql: str, *parameters: Any) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters or None)
        return cursor.fetchall()


def mask_earlier_addresses(apps: Any, schema_editor: Any) -> None:
    MaskedAddress = apps.get_model("directory", "MaskedAddress")
    for (location_id,) in fetch(
        """SELECT id::text FROM directory_location WHERE confidential UNION SELECT record_id::text FROM core_change
           WHERE table_name = 'location' AND before @> '{"confidential": true}'"""
    ):
        states = list(_states(location_id))
        secret, listings, name, was_marked_next = set(), {location_id}, "", False
        for rows in states:
            location = rows.get(("location", location_id), {})
            # What the marking itself replaced is secret too.
            if location.get("confidential") or was_marked_next:
                secret |= _addresses(rows, location_id)
            if was_marked_next := bool(location.get("confidential")):
                name = name or location["name"]
                listings |= {
                    location["organization_id"],
                    *(row["service_id"] for row in _parts(rows, "service_at_location", location_id)),
                }
        if not states[0].get(("location", location_id), {}).get("confidential"):
            # Its present address is on the site already.
            secret -= _addresses(states[0], location_id)
        listings = _with_organizations(listings - {None})
        blank = dict.fromkeys(STREET, "")
        MaskedAddress.objects.bulk_create(
            MaskedAddress(location_id=location_id, location_name=name, masked_in=listings, **blank | dict(values))
            for values in secret
        )


def _states(location_id: str) -> Iterator[Rows]:
    """A location with its addresses and links: as they are, and then as they were before each change set."""
    rows = {
        (table, row["id"]): row
        for table, text in fetch(
            f"""WITH former AS (SELECT record_id FROM core_change WHERE before IS NOT NULL AND {FORMER_LINKS} ? %s)
               SELECT 'location', to_jsonb(t)::text FROM directory_location t WHERE id = %s
               UNION ALL SELECT 'address', to_jsonb(t)::text FROM directory_address t
               WHERE id IN (TABLE former UNION SELECT id FROM directory_address WHERE location_id = %s)
               UNION ALL SELECT 'service_at_location', to_jsonb(t)::text FROM directory_serviceatlocation t
               WHERE id IN (TABLE former UNION SELECT id FROM directory_serviceatlocation WHERE location_id = %s)""",
            *[location_id] * 4,
        )
        if (row := json.loads(text))
    }
    yield dict(rows)
    changes = fetch(
        f"""SELECT change_set_id, table_name, record_id::text, before::text FROM core_change
            WHERE table_name IN ('location', 'address', 'service_at_location') AND record_id IN (
                SELECT unnest(%s::uuid[])
                UNION SELECT record_id FROM core_change WHERE before IS NOT NULL AND {FORMER_LINKS} ? %s)
            ORDER BY id DESC""",
        [location_id, *(record_id for _, record_id in rows)],
        location_id,
    )
    for _, group in groupby(changes, lambda change: change[0]):
        for _, table, record_id, before in group:
            key = table, record_id
            rows[key] = rows.get(key, {}) | json.loads(before) if before else {}
        yield dict(rows)


def _parts(rows: Rows, table: str, location_id: str) -> list[dict[str, Any]]:
    return [row for (name, _), row in rows.items() if name == table and row.get("location_id") == location_id]


def _addresses(rows: Rows, location_id: str) -> set[tuple[tuple[str, Any], ...]]:
    found = {tuple((column, row[column]) for column in STREET) for row in _parts(rows, "address", location_id)}
    location = rows.get(("location", location_id), {})
    if all(location.get(column) is not None for column in POINT):
        found.add(tuple((column, location[column]) for column in POINT))
    return found


def _with_organizations(ids: set[str]) -> list[str]:
    """With the organizations that the services have or had, and the records that any of them were merged into."""
    while more := {
        found
        for (found,) in fetch(
            """SELECT organization_id::text FROM directory_service WHERE id = ANY(%s::uuid[])
               UNION SELECT before ->> 'organization_id' FROM core_change
               WHERE table_name = 'service' AND record_id = ANY(%s::uuid[])
               UNION SELECT merged_into::text FROM core_tombstone WHERE record_id = ANY(%s::uuid[])""",
            *[list(ids)] * 3,
        )
    } - {None, *ids}:
        ids |= more
    return sorted(ids)


class Migration(migrations.Migration):
    dependencies = [("core", "0001_initial"), ("directory", "0003_masked_addresses")]

    operations = [migrations.RunPython(mask_earlier_addresses, migrations.RunPython.noop)]

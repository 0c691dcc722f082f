"""Takes from a confidential place, and its services, the ids that were worked out from its address.

Anyone who knows the source's name can work out such an id from a guessed address, and look for it on the site.
"""

import re
from collections import defaultdict
from hashlib import sha1

from core.curation.id_changes import change_ids
from core.exchange.models import Source
from core.schema import tables
from core.sql import execute, fetch_all, fetch_set, id_array, quote
from directory.confidential.inheritance import CHANGES
from directory.publishing.streets import street_name

# The keys that spreadsheets and JSON files give to a record with no id.
_HASHED_KEY = re.compile(r"[0-9a-f]{20}|(?:.* )?#[0-9a-f]{32}", re.DOTALL)
# Where a source remembers the keys that it made with the site's secret key, which are safe.
SECRET_KEYS = "veiled_keys"
# Ids that are worked out from a file are of version 5, and random ones of version 4.
_IS_DERIVED = "substring(t.id::text, 15, 1) = '5'"


def replace_guessable_ids(locations: set[str], change_sets: list[int]) -> dict[str, set[str]]:
    """Returns the old and new ids by table."""
    listings = _guessable_listings(locations) if locations else {}
    olds = {table: ids for table, ids in _with_guessable_parts(listings, change_sets).items() if ids}
    if not olds:
        return {}
    services = fetch_set(
        "SELECT service_id::text FROM directory_serviceatlocation WHERE location_id = ANY(%s::uuid[])",
        [id_array(listings.get("location", ()))],
    )
    # A note of a part that came or went holds its id.
    execute(
        """DELETE FROM directory_changenote WHERE resource_id = ANY(%s::uuid[])
           OR (resource_id = ANY(%s::uuid[]) AND field_name = 'service_at_locations')""",
        [id_array(set().union(*olds.values())), id_array(services)],
    )
    new_ids = change_ids(olds)
    execute(
        """UPDATE directory_maskedaddress SET masked_in = ARRAY(
               SELECT coalesce(n.new_id, id) FROM unnest(masked_in) id LEFT JOIN core_idchange n ON n.old_id = id)
           WHERE id IN (SELECT id FROM (SELECT id, unnest(masked_in) AS old_id FROM directory_maskedaddress) m
                        JOIN core_idchange USING (old_id))"""
    )
    return {table: ids | {new_ids[each] for each in ids} for table, ids in olds.items()}


def _guessable_listings(locations: set[str]) -> dict[str, set[str]]:
    found: dict[str, set[str]] = defaultdict(set)
    rows = fetch_all(
        f"""SELECT t.kind, t.id::text, t.source_id, t.source_key, s.source_key, a.address_1 FROM directory_location l
            LEFT JOIN directory_address a ON a.location_id = l.id
            LEFT JOIN directory_serviceatlocation at ON at.location_id = l.id
            LEFT JOIN directory_service s ON s.id = at.service_id
            LEFT JOIN directory_organization o ON o.id = s.organization_id,
            LATERAL (VALUES ('location', l.id, l.source_id, l.source_key), ('service', s.id, s.source_id, s.source_key),
                            ('organization', o.id, o.source_id, o.source_key)) t (kind, id, source_id, source_key)
            WHERE l.id = ANY(%s::uuid[]) AND t.source_key <> '' AND {_IS_DERIVED}""",
        [id_array(locations)],
    )
    memories = Source.objects.filter(pk__in={row[2] for row in rows}).values_list("memory", flat=True)
    safe = {key for memory in memories for key in memory.get(SECRET_KEYS, {}).values()}
    for table, record_id, _, key, service_key, street in rows:
        if table == "organization":
            is_guessable = service_key not in safe and key == _own_organization_key(service_key)
        else:
            is_guessable = key not in safe and bool(_HASHED_KEY.fullmatch(key) or _spells_out(key, street or ""))
        if is_guessable:
            found[table].add(record_id)
    return found


def _own_organization_key(service_key: str) -> str:
    """That of the organization which a spreadsheet makes for a row that names none."""
    return sha1(f"own\x1f{service_key}".encode(), usedforsecurity=False).hexdigest()[:20]


def _spells_out(key: str, street: str) -> bool:
    """As a source's own id may, such as 12-elm-st."""
    name, _ = street_name(street)
    return bool(name) and len(name[0]) > 2 and name[0].casefold() in key.casefold()


def _with_guessable_parts(listings: dict[str, set[str]], change_sets: list[int]) -> dict[str, set[str]]:
    """A part with no id gets one from those that it links to, as the file has them. So do a later file's parts."""
    found: dict[str, set[str]] = defaultdict(set, listings)
    written = fetch_set(
        f"SELECT DISTINCT table_name FROM ({CHANGES}) c WHERE EXISTS (SELECT FROM core_idchange)", {"sets": change_sets}
    )
    for table in (table for table in tables().values() if table.is_part):
        links = {column: found[link.target] for column, link in table.links.items() if link.is_owner or link.required}
        if table.model.loose_owner:
            links[table.model.loose_owner[0]] = set().union(*found.values())
        parts = f"SELECT id::text FROM {table.sql} t WHERE source_id IS NOT NULL AND {_IS_DERIVED}"
        for column, ids in links.items():
            if ids:
                found[table.name] |= fetch_set(f"{parts} AND {quote(column)} = ANY(%s::uuid[])", [id_array(ids)])
            if table.name in written:
                found[table.name] |= fetch_set(
                    f"""{parts} AND {quote(column)} IN (SELECT new_id FROM core_idchange)
                        AND EXISTS (SELECT FROM ({CHANGES}) c WHERE c.record_id = t.id)""",
                    {"sets": change_sets},
                )
    return found

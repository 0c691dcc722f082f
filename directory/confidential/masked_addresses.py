"""Keeps the list of masked addresses: each street and point that a place has had while confidential."""

from collections.abc import Iterable
from typing import Any

from django.db.models import QuerySet

from core.publishing.changing import changing
from core.reading.errors import Refused
from core.sql import execute, fetch_set, id_array
from directory.confidential.inheritance import CHANGES
from directory.models import MaskedAddress

_STREET = "address_1, address_2, city, postal_code"
# The present street or point of the location `l` is that of the masked address `m`.
_IS_PRESENT = """m.location_id = l.id AND ((m.latitude, m.longitude) = (l.latitude, l.longitude)
    OR m.latitude IS NULL AND ((m.address_1, m.address_2) = ('', '') OR (m.address_1, m.address_2) IN (
        SELECT address_1, address_2 FROM directory_address WHERE location_id = l.id)))"""
IN_USE = f"SELECT m.id FROM directory_maskedaddress m JOIN directory_location l ON l.confidential AND {_IS_PRESENT}"


def changed_confidential_places(change_sets: list[int] | None) -> set[str]:
    """Those whose own row, address or services were written. None stands for every change there has been."""
    query = "SELECT id::text FROM directory_location l WHERE confidential"
    if change_sets is None:
        return fetch_set(query)
    return fetch_set(
        f"""WITH changes AS MATERIALIZED (
                SELECT record_id, before FROM ({CHANGES}) c
                WHERE table_name IN ('location', 'address', 'service', 'service_at_location'))
            {query} AND id IN (
                SELECT record_id FROM changes UNION ALL SELECT (before ->> 'location_id')::uuid FROM changes
                UNION ALL SELECT location_id FROM directory_address JOIN changes ON id = record_id
                UNION ALL SELECT location_id FROM directory_serviceatlocation JOIN changes ON id = record_id
                UNION ALL SELECT location_id FROM directory_serviceatlocation JOIN changes ON service_id = record_id
            )""",
        {"sets": change_sets},
    )


def remember(locations: set[str], change_sets: list[int]) -> None:
    """With what the same changes replaced, since staff may well tick Confidential and clear the street at once."""
    if not locations:
        return
    parameters = {"ids": id_array(locations), "sets": change_sets}
    execute(
        f"""WITH changes AS MATERIALIZED (
                SELECT * FROM ({CHANGES}) c WHERE table_name IN ('location', 'address') AND before IS NOT NULL),
            streets AS (
                SELECT location_id, {_STREET} FROM directory_address WHERE location_id = ANY(%(ids)s::uuid[])
                UNION SELECT was.location_id, was.address_1, was.address_2, was.city, was.postal_code
                FROM changes LEFT JOIN directory_address a ON a.id = record_id, jsonb_populate_record(a, before) was
                WHERE table_name = 'address' AND was.location_id = ANY(%(ids)s::uuid[]) AND was.address_1 IS NOT NULL),
            points AS (
                SELECT l.id, was.latitude, was.longitude FROM directory_location l
                JOIN (SELECT unnest(%(ids)s::uuid[]), '{{}}'::jsonb UNION ALL SELECT record_id, before FROM changes)
                    versions (id, before) USING (id),
                jsonb_populate_record(l, before) was
                WHERE l.id = ANY(%(ids)s::uuid[]) AND was.latitude IS NOT NULL AND was.longitude IS NOT NULL),
            to_mask (location_id, {_STREET}, latitude, longitude) AS (
                SELECT *, NULL::float, NULL::float FROM streets
                UNION SELECT id, '', '', '', '', latitude, longitude FROM points
                -- A place with no address still tells that its services are refuges.
                UNION SELECT id, '', '', '', '', NULL, NULL FROM unnest(%(ids)s::uuid[]) id
                WHERE id NOT IN (SELECT location_id FROM streets
                                 UNION ALL SELECT location_id FROM directory_maskedaddress WHERE latitude IS NULL))
            INSERT INTO directory_maskedaddress
                (id, location_name, masked_in, location_id, {_STREET}, latitude, longitude)
            SELECT gen_random_uuid(), l.name, '{{}}', f.*
            FROM to_mask f JOIN directory_location l ON l.id = f.location_id
            WHERE NOT EXISTS (
                SELECT FROM directory_maskedaddress m WHERE m.location_id = f.location_id
                AND (m.address_1, m.address_2, m.city, m.postal_code, m.latitude, m.longitude)
                IS NOT DISTINCT FROM (f.address_1, f.address_2, f.city, f.postal_code, f.latitude, f.longitude))""",
        parameters,
    )
    mask_also_in(
        """SELECT m.id, unnest(ARRAY[l.id, l.organization_id, s.id, s.organization_id])
           FROM directory_maskedaddress m JOIN directory_location l ON l.id = m.location_id
           LEFT JOIN directory_serviceatlocation at ON at.location_id = l.id
           LEFT JOIN directory_service s ON s.id = at.service_id WHERE l.id = ANY(%(ids)s::uuid[])""",
        parameters,
    )


def follow_listings(change_sets: list[int]) -> None:
    """A listing keeps its mask when it is merged or goes to another organization, and so does the one it joins."""
    _mask_beside(
        f"""SELECT d.record_id, d.merged_into FROM ({CHANGES}) c JOIN core_tombstone d USING (table_name, record_id)
            WHERE action = 'delete' AND table_name IN ('organization', 'service', 'location')
            UNION ALL SELECT (before ->> 'organization_id')::uuid, record_id FROM ({CHANGES}) c
            WHERE table_name IN ('service', 'location') AND action = 'update' AND before ? 'organization_id'""",
        {"sets": change_sets},
    )


def mask_beside(pairs: Iterable[tuple[Any, Any]]) -> None:
    """Mask in the second record of each pair whatever is masked in the first."""
    if pairs := list(pairs):
        firsts, seconds = map(id_array, zip(*pairs, strict=True))
        _mask_beside("SELECT * FROM unnest(%s::uuid[], %s::uuid[])", [firsts, seconds])


def _mask_beside(pairs: str, parameters: Any) -> None:
    mask_also_in(
        f"""SELECT m.id, second FROM (SELECT id, unnest(masked_in) AS first FROM directory_maskedaddress) m
            JOIN ({pairs}) pairs (first, second) USING (first)""",
        parameters,
    )


def mask_also_in(query: str, parameters: Any) -> None:
    """The query gives the id of a masked address and that of a record."""
    execute(
        f"""UPDATE directory_maskedaddress m SET masked_in = ARRAY(SELECT DISTINCT unnest(masked_in || ids) ORDER BY 1)
            FROM (SELECT id, array_agg(DISTINCT record_id) AS ids FROM ({query}) q (id, record_id)
                  WHERE record_id IS NOT NULL GROUP BY id) added
            WHERE added.id = m.id AND NOT masked_in @> ids""",
        parameters,
    )


def release_unticked(change_sets: list[int]) -> None:
    """Unticking Confidential shows a place's present street and point. Its earlier ones stay masked."""
    execute(
        f"""DELETE FROM directory_maskedaddress m USING directory_location l, ({CHANGES}) c
            WHERE c.record_id = l.id AND table_name = 'location' AND action = 'update'
            AND before @> '{{"confidential": true}}' AND NOT l.confidential AND {_IS_PRESENT}""",
        {"sets": change_sets},
    )


def forget_demo(change_sets: list[int]) -> None:
    """Only the demo's source is ever deleted along with its places."""
    execute(
        f"""DELETE FROM directory_maskedaddress WHERE location_id IN (
                SELECT record_id FROM ({CHANGES}) c WHERE table_name = 'location' AND action = 'delete'
                AND before ->> 'source_id' IS NOT NULL
                AND NOT EXISTS (SELECT FROM core_source s WHERE s.id::text = before ->> 'source_id'))""",
        {"sets": change_sets},
    )


def release(addresses: QuerySet[MaskedAddress], user: Any = None) -> int:
    """Let the public read these again, wherever a listing's text has them."""
    with changing(user=user, reason="Released masked addresses"):
        if fetch_set(IN_USE) & set(addresses.values_list("pk", flat=True)):
            raise Refused("A confidential location is still at this address. Untick Confidential on its form instead.")
        return addresses.delete()[0]

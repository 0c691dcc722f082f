"""Finds a confidential street in the text of any listing, of any app, so that staff can be warned.

The gate takes a street out only of the listings that belong with its place. Taking it out of others would show
everyone where it is.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import QuerySet
from django.utils.text import capfirst

from core.curation.completeness.checks import Check
from core.publishing.touched import Touched
from core.schema import Table, tables
from core.sql import fetch_all, fetch_set, fetch_value, id_array, quote, stream
from directory.publishing.gate import CONFIDENTIAL_FIELDS
from directory.publishing.streets import street_lines, street_pattern

_WORD = re.compile(r"[^\W_]+")
# Past this many streets, the database is slower to pick out rows by their first words than to send them all.
MOST_FILTERED = 200
_ADDRESS_LINES = ("address_1", "street_1", "street_2")


class Streets:
    def __init__(self) -> None:
        # By its first word, which is usually the house number, each street's pattern and town.
        self._by_start: dict[str, set[tuple[str, str]]] = defaultdict(set)
        for *lines, town in fetch_all(
            """SELECT a.address_1, a.address_2, a.city FROM directory_address a
               JOIN directory_location l ON l.id = a.location_id WHERE l.confidential"""
        ):
            for street in street_lines(*lines):
                if (pattern := street_pattern(street)) and (start := _WORD.search(street.lower())):
                    self._by_start[start[0]].add((pattern, town.casefold()))

    def mentions(self, listing_table: str, ids: Iterable[Any] | None = None) -> Iterator[tuple[str, str]]:
        """Each listing that has one, with where it stands."""
        if not self._by_start:
            return
        starts = "|".join(self._by_start) if len(self._by_start) <= MOST_FILTERED else ""
        query = _query(tables()[listing_table], is_limited=ids is not None)
        parameters = {"ids": id_array(() if ids is None else ids), "starts": starts}
        for name, listing_id, is_confidential, texts in stream(query, parameters):
            table = tables()[name]
            row = dict(zip(_text_columns(table), texts, strict=True))
            for column, text in row.items():
                is_withheld = is_confidential and column in (*CONFIDENTIAL_FIELDS[name], "extra")
                town = row.get("city", "") if column in _ADDRESS_LINES else ""
                if text and not is_withheld and self._has_one(text, town.casefold()):
                    part = "" if name == listing_table else f"{table.label}: "
                    yield listing_id, capfirst(f"{part}{table.fields[column].verbose_name}")

    def _has_one(self, text: str, town: str) -> bool:
        """The same number and street in another town is another house."""
        return any(
            re.search(pattern, text, re.IGNORECASE) and (not town or not its_town or town == its_town)
            for start in self._by_start.keys() & _WORD.findall(text.lower())
            for pattern, its_town in self._by_start[start]
        )


_IS_CONFIDENTIAL = {
    "location": "t0.confidential",
    "address": "(SELECT confidential FROM directory_location WHERE id = t0.location_id)",
}


@cache
def _query(listing: Table, *, is_limited: bool) -> str:
    selects, wanted = [], "= ANY(%(ids)s::uuid[])" if is_limited else "IS NOT NULL"
    for table, joins, owner in _paths(listing):
        if texts := ", ".join(f"t0.{quote(column)}::text" for column in _text_columns(table)):
            selects.append(
                f"""SELECT '{table.name}', {owner}::text, {_IS_CONFIDENTIAL.get(table.name, "false")}, ARRAY[{texts}]
                    FROM {table.sql} t0 {joins} WHERE {owner} {wanted}
                    AND concat_ws(' ', {texts}) ~* %(starts)s"""
            )
    return " UNION ALL ".join(selects)


@cache
def _text_columns(table: Table) -> list[str]:
    kinds = models.CharField | models.TextField | models.JSONField | ArrayField
    return [
        column
        for column, field in table.fields.items()
        if isinstance(field, kinds) and not field.choices and column not in table.model.withheld
    ]


def _paths(listing: Table) -> list[tuple[Table, str, str]]:
    """Each table that can hold a listing's text, with the joins and the column that lead from `t0` to the listing."""

    def ways_up(table: Table, depth: int) -> Iterator[tuple[str, str]]:
        if table.model.loose_owner and not table.model.outlives_owner:
            id_column, table_column = table.model.loose_owner
            yield f"JOIN {listing.sql} o ON o.id = t0.{id_column} AND t0.{table_column} = '{listing.name}'", "o.id"
        for link in table.owners:
            column, target = f"t{depth}.{quote(link.column)}", tables()[link.target]
            if target is listing:
                yield "", column
            for joins, owner in ways_up(target, depth + 1):
                yield f"JOIN {target.sql} t{depth + 1} ON t{depth + 1}.id = {column} {joins}", owner

    return [(listing, "", "t0.id"), *((table, *way) for table in tables().values() for way in ways_up(table, 0))]


def _naming_one(listings: QuerySet[Any]) -> set[str]:
    ids = listings.values_list("pk", flat=True)
    return {listing_id for listing_id, _ in Streets().mentions(listings.model.table, ids)}


def _where(listing: Any) -> list[str]:
    return list(dict.fromkeys(place for _, place in Streets().mentions(listing.table, [listing.pk])))


def _after_new_streets(touched: Touched, table: str) -> set[str]:
    """When the confidential streets change, any listing may start or cease to name one."""
    if not touched.tables & {"location", "address"} or not fetch_value(
        """SELECT EXISTS (
               SELECT FROM core_change c LEFT JOIN directory_address a ON a.id = c.record_id
               WHERE c.change_set_id = ANY(%s::bigint[]) AND c.table_name IN ('location', 'address')
               AND (c.before @> '{"confidential": true}' OR c.after @> '{"confidential": true}' OR EXISTS (
                   SELECT FROM directory_location WHERE confidential
                   AND id IN (a.location_id, (c.before ->> 'location_id')::uuid))))""",
        [touched.change_sets],
    ):
        return set()
    flagged = fetch_set(
        "SELECT record_id::text FROM core_assessment WHERE table_name = %s AND %s = ANY(facts)",
        [table, NAMES_A_STREET.fact],
    )
    return flagged | {listing_id for listing_id, _ in Streets().mentions(table)}


NAMES_A_STREET = Check(
    "street", "Names a confidential street", _naming_one, 0, warning=_where, reaches=_after_new_streets
)

"""Finds a confidential street in the text of any listing, of any app, so that staff can be warned.

The gate takes a street out only of the listings that belong with its place. Taking it out of others would show
everyone where it is.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import QuerySet
from django.utils.text import capfirst

from core.curation.completeness.checks import Check
from core.publishing.changed_records import ChangedRecords
from core.schema import Table, tables
from core.sql import fetch_set, id_array, quote, stream
from directory.publishing.gate import CONFIDENTIAL_FIELDS
from directory.publishing.streets import AnyStreet, streets_changed

_ADDRESS_LINES = ("address_1", "street_1", "street_2")


def mentions(listing_table: str, ids: Iterable[Any] | None = None) -> Iterator[tuple[str, str]]:
    """Each listing that names a confidential street, with where it does."""
    if not (streets := AnyStreet()):
        return
    query = _query(tables()[listing_table], is_limited=ids is not None)
    parameters = {"ids": id_array(() if ids is None else ids), "starts": streets.sieve}
    for name, listing_id, is_confidential, texts in stream(query, parameters):
        table = tables()[name]
        row = dict(zip(_text_columns(table), texts, strict=True))
        for column, text in row.items():
            is_withheld = is_confidential and column in (*CONFIDENTIAL_FIELDS[name], "extra")
            town = row.get("city", "") if column in _ADDRESS_LINES else ""
            if text and not is_withheld and streets.is_in(text, town):
                part = "" if name == listing_table else f"{table.label}: "
                yield listing_id, capfirst(f"{part}{table.fields[column].verbose_name}")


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
    return {listing_id for listing_id, _ in mentions(listings.model.table, ids)}


def _where(listing: Any) -> list[str]:
    return list(dict.fromkeys(place for _, place in mentions(listing.table, [listing.pk])))


def _after_new_streets(touched: ChangedRecords, table: str) -> set[str]:
    """When the confidential streets change, any listing may start or cease to name one."""
    if not streets_changed(touched):
        return set()
    flagged = fetch_set(
        "SELECT record_id::text FROM core_assessment WHERE table_name = %s AND %s = ANY(facts)",
        [table, NAMES_A_STREET.fact],
    )
    return flagged | {listing_id for listing_id, _ in mentions(table)}


NAMES_A_STREET = Check(
    "street", "Names a confidential street", _naming_one, 0, warning=_where, reaches=_after_new_streets
)

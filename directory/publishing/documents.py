"""Builds nested HSDS documents from the tables, a batch at a time."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import Any

import orjson
from django.db import models

from core.schema import Table, tables
from core.sql import columns_of, fetch_value, id_array
from directory.nesting import LISTS, LOOSE_LISTS, OBJECTS, OWN_FIELDS, REQUIRED_TEXTS, Nested
from directory.publishing.gate import Gate, OpenGate
from directory.publishing.notes import own_notes
from directory.publishing.streets import ConfidentialStreets

Document = dict[str, Any]

# Inside each of its services, a large organization lists only the places that no service leads to.
# Otherwise a chain's export would grow with the square of its branches.
MOST_NESTED_LOCATIONS = 25
_NOT_IN_A_CHAIN = f"""AND (organization_id IN (
        SELECT organization_id FROM directory_location WHERE organization_id = ANY(%(ids)s::uuid[])
        GROUP BY 1 HAVING count(*) <= {MOST_NESTED_LOCATIONS})
    OR NOT EXISTS (SELECT FROM directory_serviceatlocation WHERE location_id = t.id))"""


class Documents:
    def __init__(self, *, everything: bool = False) -> None:
        self.gate = OpenGate() if everything else Gate()
        self._streets = None if everything else ConfidentialStreets()
        self._built: dict[tuple[str, str], Document] = {}
        self._undecorated: list[tuple[str, Document]] = []
        self._outermost = ""

    def build(self, table: str, ids: Iterable[str]) -> list[Document]:
        """The documents of those records that pass the gate, in the order of their ids."""
        self._built, self._outermost = {}, table
        documents = self._load(table, "id", ids)
        while self._undecorated:
            self._add_loose_lists()
        documents.sort(key=lambda document: document["id"])
        return [self._streets.remove_from(each) for each in documents] if self._streets else documents

    def _load(self, name: str, column: str, ids: Iterable[str], condition: str = "") -> list[Document]:
        table, wanted = tables()[name], id_array(ids)
        if wanted == "{}":
            return []
        rows = fetch_value(
            f"""SELECT json_agg(r)::text FROM (
                    SELECT {columns_of(["id", *table.fields])} FROM {table.sql} t
                    WHERE {column} = ANY(%(ids)s::uuid[]) {condition} ORDER BY {_order(table)}) r""",
            {"ids": wanted},
        )
        documents, new = [], []
        for row in orjson.loads(rows or "[]"):
            key = (name, row["id"])
            if key not in self._built and (admitted := self.gate.admit(table, row)):
                self._built[key] = _as_object(table, admitted)
                new.append(self._built[key])
            if key in self._built:
                documents.append(self._built[key])
        if new:
            self._nest(name, new)
        return documents

    def _nest(self, name: str, documents: list[Document]) -> None:
        for key, nested in OBJECTS.get(name, {}).items():
            wanted = {document[nested.column] for document in documents if nested.column in document}
            found = {each["id"]: each for each in self._load(nested.table, "id", wanted)}
            for document in documents:
                if inner := found.get(document.get(nested.column)):
                    document[key] = inner
        for key, nested in LISTS.get(name, {}).items():
            condition = _NOT_IN_A_CHAIN if key == "locations" and self._outermost == "service" else ""
            groups = self._grouped(nested, [document["id"] for document in documents], condition)
            for document in documents:
                if groups.get(document["id"]) or key != "holiday_closures":
                    document[key] = groups.get(document["id"], [])
        if name != "metadata":
            self._undecorated += [(name, document) for document in documents]

    def _grouped(self, nested: Nested, ids: Iterable[str], condition: str = "") -> dict[str, list[Document]]:
        groups: dict[Any, list[Document]] = defaultdict(list)
        for document in self._load(nested.table, nested.column, ids, condition):
            groups[document.get(nested.column)].append(document)
        return groups

    def _add_loose_lists(self) -> None:
        """For all tables in one query, since most rows have none."""
        documents, self._undecorated = self._undecorated, []
        for key, nested in LOOSE_LISTS.items():
            _, table_column = tables()[nested.table].model.loose_owner or ("", "")
            takers = [(name, each) for name, each in documents if key == "metadata" or name not in _UNCLASSIFIED]
            groups = self._grouped(nested, {document["id"] for _, document in takers})
            if key == "metadata":
                self._add_own_notes(groups, {document["id"] for _, document in takers})
            for name, document in takers:
                items = [item for item in groups.get(document["id"], ()) if item[table_column] == name]
                if items or (key == "attributes" and tables()[name].is_listing):
                    document[key] = items

    def _add_own_notes(self, groups: dict[str, list[Document]], ids: set[str]) -> None:
        table = tables()["metadata"]
        for row in own_notes(ids):
            if admitted := self.gate.admit(table, row):
                groups[row["resource_id"]].append(_as_object(table, admitted))


# The standard gives these no attributes, and giving them some would let a document contain itself.
_UNCLASSIFIED = {"attribute", "taxonomy", "taxonomy_term"}


@cache
def _order(table: Table) -> str:
    """An order that survives an export and import: a position compares only among rows of the same owners."""
    if owners := columns_of(link.column for link in table.owners):
        return f"num_nonnulls({owners}), {owners}, position, id"
    return "position, id" if table.is_part else "id"


@cache
def _layout(table: Table) -> list[tuple[str, str, Any, bool, type | None]]:
    """For each column: its name in HSDS, the value that goes unsaid, whether it is required, and its type."""
    layout: list[tuple[str, str, Any, bool, type | None]] = []
    for column, name in table.standard_names.items():
        field = table.fields[column]
        kinds = (models.FloatField, models.DecimalField, models.DateTimeField)
        kind = next((kind for kind in kinds if isinstance(field, kind)), None)
        unsaid = field.get_default() if column in OWN_FIELDS.get(table.name, ()) else None
        if column != "is_stand_in":
            layout.append((column, name, unsaid, column in REQUIRED_TEXTS.get(table.name, ()), kind))
    return layout


def _as_object(table: Table, row: dict[str, Any]) -> Document:
    if table.name == "phone" and row["extension"].startswith("0") and row["extension"] != "0":
        # HSDS makes an extension a number, and 007 dialled as 7 reaches someone else.
        row = row | {"number": f"{row['number']} ext. {row['extension']}", "extension": ""}
    document = {"id": row["id"]}
    for column, name, unsaid, is_required, kind in _layout(table):
        value = row[column]
        if value is None or value == "" or value == unsaid:
            if is_required:
                document[name] = ""
        elif kind is None:
            document[name] = int(value) if column == "extension" and value.isdecimal() else value
        elif kind is models.DateTimeField:
            document[name] = value.replace("+00:00", "Z")
        else:
            document[name] = int(value) if value == int(value) else value
    for name, value in sorted(row["extra"].items()):
        if name not in _reserved(table):
            document[name] = value
    return document


@cache
def _reserved(table: Table) -> set[str]:
    return {"id", *table.columns, *LISTS.get(table.name, ()), *OBJECTS.get(table.name, ()), *LOOSE_LISTS}

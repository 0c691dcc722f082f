"""Builds nested HSDS documents from the tables, a batch at a time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import cache
from typing import Any

from django.db import models

from core.schema import Table, tables
from core.sql import fetch_all, fetching_meanwhile
from directory.publishing.gate import Gate, OpenGate
from directory.publishing.nesting import LISTS, LOOSE_LISTS, OBJECTS, OWN_FIELDS, REQUIRED_TEXTS, Nested
from directory.publishing.rows import Rows, loose_lists_of, statement
from directory.publishing.streets import ConfidentialStreets

Document = dict[str, Any]


class Documents:
    def __init__(self, *, everything: bool = False) -> None:
        self.gate = OpenGate() if everything else Gate()
        self._streets = None if everything else ConfidentialStreets()
        self._fetched: dict[tuple[str, ...], Future[list[tuple[Any, ...]]]] = {}

    def build(self, table: str, ids: Iterable[str]) -> list[Document]:
        """The documents of those records that pass the gate, in the order of their ids."""
        if not (ids := list(ids)):
            return []
        fetched = self._fetched.pop((table, *ids), None)
        (answer,) = fetched.result() if fetched else fetch_all(*statement(table, ids))
        documents = _Nesting(Rows(table, answer), self.gate).documents(table, set(map(str, ids)))
        return [self._streets.remove_from(each) for each in documents] if self._streets else documents

    @contextmanager
    def fetching(self, table: str, ids: list[str]) -> Iterator[None]:
        """While the block runs, PostgreSQL gathers the rows for the next `build`. Write no record between the two."""
        with fetching_meanwhile(*statement(table, ids)) as answer:
            self._fetched = {(table, *ids): answer}
            yield


class _Nesting:
    """One batch, in which a record that several documents hold is built once."""

    def __init__(self, rows: Rows, gate: Gate) -> None:
        self._rows, self._gate = rows, gate
        self._built: dict[str, dict[str, Document]] = defaultdict(dict)
        self._undecorated: list[tuple[str, list[Document]]] = []

    def documents(self, table: str, ids: set[str]) -> list[Document]:
        documents = self._load(Nested(table, "id"), ids)
        while self._undecorated:
            self._add_loose_lists()
        return sorted(documents, key=lambda document: document["id"])

    def _load(self, nested: Nested, ids: set[str]) -> list[Document]:
        table, built = tables()[nested.table], self._built[nested.table]
        documents, new = [], []
        for row in self._rows.having(nested, ids):
            if row["id"] not in built and (admitted := self._gate.admit(table, row)):
                built[row["id"]] = _as_object(table, admitted)
                new.append(built[row["id"]])
            if document := built.get(row["id"]):
                documents.append(document)
        if new:
            self._nest(table.name, new)
        return documents

    def _nest(self, name: str, documents: list[Document]) -> None:
        for key, nested in OBJECTS.get(name, {}).items():
            wanted = {document[nested.column] for document in documents if nested.column in document}
            found = {each["id"]: each for each in self._load(Nested(nested.table, "id"), wanted)}
            for document in documents:
                if inner := found.get(document.get(nested.column)):
                    document[key] = inner
        ids = {document["id"] for document in documents}
        for key, nested in LISTS.get(name, {}).items():
            groups = self._grouped(nested, ids)
            for document in documents:
                if (items := groups.get(document["id"])) or key != "holiday_closures":
                    document[key] = items or []
        self._undecorated.append((name, documents))

    def _grouped(self, nested: Nested, ids: set[str]) -> dict[str, list[Document]]:
        groups: dict[Any, list[Document]] = defaultdict(list)
        for document in self._load(nested, ids):
            groups[document.get(nested.column)].append(document)
        return groups

    def _add_loose_lists(self) -> None:
        """For all tables at once, since most rows have none."""
        waiting, self._undecorated = self._undecorated, []
        for key, nested in LOOSE_LISTS.items():
            if not (takers := [(name, documents) for name, documents in waiting if key in loose_lists_of(name)]):
                continue
            _, table_column = tables()[nested.table].model.loose_owner or ("", "")
            ids = {document["id"] for _, documents in takers for document in documents}
            groups = self._grouped(nested, ids)
            if key == "metadata":
                self._add_own_notes(groups, ids)
            for name, documents in takers:
                is_always_there = key == "attributes" and tables()[name].is_listing
                for document in documents:
                    if is_always_there or document["id"] in groups:
                        items = [item for item in groups.get(document["id"], ()) if item[table_column] == name]
                        if key == "metadata":
                            self._gate.withhold_old_values(tables()[name], document, items)
                        if items or is_always_there:
                            document[key] = items

    def _add_own_notes(self, groups: dict[str, list[Document]], ids: set[str]) -> None:
        table = tables()["metadata"]
        for row in self._rows.own_notes:
            if row["resource_id"] in ids and (admitted := self._gate.admit(table, dict(row))):
                groups[row["resource_id"]].append(_as_object(table, admitted))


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
    if row["extra"]:
        document |= {name: value for name, value in sorted(row["extra"].items()) if name not in _reserved(table)}
    return document


@cache
def _reserved(table: Table) -> set[str]:
    return {"id", *table.columns, *LISTS.get(table.name, ()), *OBJECTS.get(table.name, ()), *LOOSE_LISTS}

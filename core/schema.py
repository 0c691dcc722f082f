"""What the loader, history and publishing need to know of each table, worked out once from its model."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache
from graphlib import TopologicalSorter
from typing import Any

from django.db import models

from core.records import Listing, Record, tracked_models
from core.sql import quote

BOOKKEEPING = ("id", "source_id", "source_key", "source_values", "position")


@dataclass(frozen=True)
class Link:
    table: str
    column: str
    target: str
    required: bool
    is_owner: bool


class Table:
    def __init__(self, model: type[Record]) -> None:
        self.model = model
        self.name = model.table
        self.app = model._meta.app_label
        self.label, self.plural_label = str(model._meta.verbose_name), str(model._meta.verbose_name_plural)
        self.sql = quote(model._meta.db_table)
        self.is_listing = issubclass(model, Listing)
        # The content, by column name. Links and `extra` are among it.
        self.fields: dict[str, models.Field[Any, Any]] = {
            field.attname: field for field in model._meta.concrete_fields if field.attname not in BOOKKEEPING
        }
        self.links = {
            column: Link(self.name, column, field.related_model.table, not field.null, field.name in model.owners)
            for column, field in self.fields.items()
            if isinstance(field.related_model, type) and issubclass(field.related_model, Record)
        }
        self.owners = [link for link in self.links.values() if link.is_owner]
        self.owner_columns = [link.column for link in self.owners] or list(model.loose_owner or ())[:1]
        # Each column's name in files, and the other way round.
        self.standard_names = {name: model.standard_names.get(name, name) for name in self.fields if name != "extra"}
        self.columns = {name: column for column, name in self.standard_names.items()}
        self.is_part = bool(self.owners or model.loose_owner)

    def owners_of(self, row: dict[str, Any]) -> list[tuple[str, Any]]:
        """The table and id of each record that the row is a part of."""
        found = [(link.target, row[link.column]) for link in self.owners if row.get(link.column)]
        if self.model.loose_owner:
            id_column, table_column = self.model.loose_owner
            if row.get(id_column) and row.get(table_column) in tables():
                found.append((row[table_column], row[id_column]))
        return found

    def describe(self, row: dict[str, Any]) -> str:
        """The name that the model would give a row held as JSON, without a query."""
        for column in ("name", "title", *self.fields):
            value = row.get(column)
            if value and isinstance(value, str) and column not in self.links and not self._is_code(column):
                return value[:120]
        return self.label

    def _is_code(self, column: str) -> bool:
        return bool(self.fields[column].choices) or column in (self.model.loose_owner or ())


@cache
def tables() -> dict[str, Table]:
    """Every table of records, each after those that it can link to."""
    found = {name: Table(model) for name, model in tracked_models().items() if issubclass(model, Record)}
    needs = {name: sorted({link.target for link in table.links.values()} - {name}) for name, table in found.items()}
    order = TopologicalSorter(needs).static_order()
    return {name: found[name] for name in sorted(order, key=lambda name: bool(found[name].model.loose_owner))}


@lru_cache(maxsize=256)
def table_named(text: str) -> str:
    """The table that a file means by "Services" or "service at location", or "" for none."""
    name = "_".join(re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", text).lower()))
    spellings = (name, name.removesuffix("s"), name.removesuffix("es"), name.replace("s_", "_"))
    return next((spelling for spelling in spellings if spelling in tables()), "")


@cache
def links_to(name: str) -> list[Link]:
    return [link for table in tables().values() for link in table.links.values() if link.target == name]

"""Fetches, in one statement, every row that some documents can hold."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from graphlib import TopologicalSorter
from typing import Any, NamedTuple

import orjson

from core.schema import Table, tables
from core.sql import columns_of, id_array
from directory.publishing.nesting import LISTS, LOOSE_LISTS, OBJECTS, Nested
from directory.publishing.notes import own_notes_query

Row = dict[str, Any]

# Inside each of its services, a large organization lists only the places that no service leads to.
# Otherwise a chain's export would grow with the square of its branches.
MOST_NESTED_LOCATIONS = 25
NESTED_LOCATIONS = LISTS["organization"]["locations"]
_NOT_IN_A_CHAIN = f"""SELECT id FROM (
        SELECT id, count(*) OVER (PARTITION BY organization_id) AS branches FROM directory_location
        WHERE organization_id = ANY(ARRAY(SELECT id FROM of_organization))) l
    WHERE branches <= {MOST_NESTED_LOCATIONS}
    OR (SELECT true FROM directory_serviceatlocation WHERE location_id = l.id LIMIT 1) IS NULL"""
# The standard gives these no attributes, and giving them some would let a document contain itself.
_UNCLASSIFIED = {"attribute", "taxonomy", "taxonomy_term"}


class Rows:
    """The answer to `statement`. It has withheld rows too, so each must still pass the gate."""

    def __init__(self, outermost: str, answer: tuple[str | None, ...]) -> None:
        names = _plan(outermost).names
        self._rows = {name: orjson.loads(text or "[]") for name, text in zip(names, answer, strict=True)}
        self.own_notes: list[Row] = self._rows["own_notes"]

    def having(self, nested: Nested, ids: set[str]) -> list[Row]:
        """The rows of `nested.table` whose `nested.column` is among the ids, in their order."""
        rows = [row for row in self._rows[nested.table] if row[nested.column] in ids]
        if nested == NESTED_LOCATIONS and "nested_locations" in self._rows:
            shown = set(self._rows["nested_locations"])
            return [row for row in rows if row["id"] in shown]
        return rows


def statement(outermost: str, ids: Iterable[str]) -> tuple[str, dict[str, str]]:
    """The SQL and parameters for the documents of these records."""
    return _plan(outermost).sql, {"ids": id_array(ids)}


def loose_lists_of(name: str) -> dict[str, Nested]:
    if name == "metadata":
        return {}
    return {key: nested for key, nested in LOOSE_LISTS.items() if key == "metadata" or name not in _UNCLASSIFIED}


class _Plan(NamedTuple):
    sql: str
    # Of its columns, each a JSON array.
    names: list[str]


@cache
def _plan(outermost: str) -> _Plan:
    # By table and column, the queries that give the values wanted there.
    wanted: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    steps: list[str] = []
    answers: dict[str, str] = {}
    for name in _reached_from(outermost):
        table = tables()[name]
        conditions = [f"{column} = ANY(ARRAY({' UNION ALL '.join(each)}))" for column, each in wanted[name].items()]
        condition = "id = ANY(%(ids)s::uuid[])" if name == outermost else " OR ".join(conditions)
        # Most of these tables are empty, and the check spares a look-up for each id.
        steps.append(
            f"""of_{name} AS MATERIALIZED (
                    SELECT {columns_of(["id", "position", *table.fields])} FROM {table.sql}
                    WHERE EXISTS (SELECT FROM {table.sql}) AND ({condition}))"""
        )
        answers[name] = _as_json(f"SELECT {columns_of(['id', *table.fields])} FROM of_{name} ORDER BY {_order(table)}")
        for nested in OBJECTS.get(name, {}).values():
            wanted[nested.table]["id"].append(f"SELECT {nested.column} FROM of_{name}")
        for nested in (LISTS.get(name, {}) | loose_lists_of(name)).values():
            if nested == NESTED_LOCATIONS and outermost == "service":
                steps.append(f"nested_locations AS MATERIALIZED ({_NOT_IN_A_CHAIN})")
                answers["nested_locations"] = "SELECT json_agg(id)::text FROM nested_locations"
                wanted[nested.table]["id"].append("SELECT id FROM nested_locations")
            else:
                wanted[nested.table][nested.column].append(f"SELECT id FROM of_{name}")
    noted = LOOSE_LISTS["metadata"]
    answers["own_notes"] = _as_json(own_notes_query(" UNION ALL ".join(wanted[noted.table][noted.column])))
    return _Plan(f"WITH {', '.join(steps)} SELECT {', '.join(f'({each})' for each in answers.values())}", list(answers))


def _reached_from(outermost: str) -> Iterator[str]:
    """Each table after all those whose objects can hold its own."""
    holders: dict[str, set[str]] = {outermost: set()}
    waiting = [outermost]
    while waiting:
        name = waiting.pop()
        for nested in (OBJECTS.get(name, {}) | LISTS.get(name, {}) | loose_lists_of(name)).values():
            if nested.table not in holders:
                waiting.append(nested.table)
            holders.setdefault(nested.table, set()).add(name)
    return iter(TopologicalSorter(holders).static_order())


def _as_json(query: str) -> str:
    return f"SELECT json_agg(r)::text FROM ({query}) r"


def _order(table: Table) -> str:
    """An order that survives an export and import: a position compares only among rows of the same owners."""
    if owners := columns_of(link.column for link in table.owners):
        return f"num_nonnulls({owners}), {owners}, position, id"
    return "position, id" if table.is_part else "id"

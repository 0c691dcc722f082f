"""Which of a file's new listings may be stored ones that it no longer has, under another name, address or id."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from rapidfuzz import fuzz, utils

from core.exchange.loading.plan import Plan, is_new
from core.exchange.loading.staging import Stage
from core.schema import Table, links_to, tables
from core.sql import create_scratch_table, execute, fetch_value, stream

NAMES = ("name", "title")
# Columns, of a listing or of its parts, in which unrelated listings seldom agree.
TELLING = (
    "description", "abstract", "url", "website", "email", "detail_url", "landing_page", "identifier", "latitude",
)  # fmt: skip
TELLING_IN_PARTS = ("number", "address_1", "street_1", "download_url", "access_url")
STREETS = ("address_1", "street_1")
# A name and an organization count 1 each. A telling value counts 2 if one row of the file has it, and 1 if few do.
ENOUGH = 2
FEW_ROWS = 20
# Out of 100. A name that is only like the old one counts 1 too.
SIMILAR_NAMES = 75


class Predecessor(NamedTuple):
    id: str
    name: str


def successors(plan: Plan, table: Table, condition: str) -> dict[str, list[Predecessor]]:
    """By the id of a new row, the source's stored rows `c` that meet the condition and that it is like."""
    name = next((column for column in NAMES if column in table.fields), None)
    if not name or not plan.terms.source_id or table.name not in plan.stage:
        return {}
    create_scratch_table("absent", "id uuid")
    if not execute(
        f"""INSERT INTO absent SELECT id FROM {table.sql} c WHERE source_id = %s AND ({condition})
            AND NOT EXISTS (SELECT FROM stage_{table.name} s WHERE s.id = c.id)""",
        [plan.terms.source_id],
    ) or not fetch_value(f"SELECT EXISTS (SELECT FROM stage_{table.name} s WHERE {is_new(table)})"):
        return {}
    execute("ANALYZE absent")
    stored, staged = (" UNION ALL ".join(_traits(table, stage)) for stage in (None, plan.stage))
    create_scratch_table("old_traits", f"SELECT DISTINCT * FROM ({stored}) t WHERE id IN (TABLE absent) AND value > ''")
    execute("ANALYZE old_traits")
    create_scratch_table(
        "new_traits",
        f"""SELECT *, count(*) OVER (PARTITION BY kind, value) AS holders FROM (
                SELECT DISTINCT * FROM ({staged}) t WHERE (kind, value) IN (SELECT kind, value FROM old_traits)) t""",
    )
    execute(
        f"""DELETE FROM new_traits n WHERE kind NOT LIKE '%name' AND holders > {FEW_ROWS}
            OR EXISTS (SELECT FROM {table.sql} t WHERE t.id = n.id); ANALYZE new_traits"""
    )
    found = defaultdict(list)
    for new_id, new_name, old_id, old_name, points, is_namesake in stream(
        f"""SELECT s.id::text, s.{name}, c.id::text, c.{name}, points, is_namesake FROM (
                SELECT n.id AS new_id, o.id AS old_id, bool_or(kind = 'name') AS is_namesake,
                       sum(CASE WHEN kind NOT LIKE '%name' AND holders = 1 THEN 2 ELSE 1 END) AS points
                FROM new_traits n JOIN old_traits o USING (kind, value) GROUP BY 1, 2) pairs
            JOIN stage_{table.name} s ON s.id = new_id AND s._state = 'live' JOIN {table.sql} c ON c.id = old_id
            ORDER BY points DESC, old_id"""
    ):
        if points >= ENOUGH or (not is_namesake and _are_similar(new_name, old_name)):
            found[new_id].append(Predecessor(old_id, old_name))
    return dict(found)


def _are_similar(one: str, other: str) -> bool:
    return fuzz.token_set_ratio(one, other, processor=utils.default_process) >= SIMILAR_NAMES


def _traits(table: Table, stage: Stage | None) -> Iterator[str]:
    """Queries for the id, kind and value of all that the staged rows, or else the stored ones, can be known by."""

    def rows(of: Table) -> str:
        return f"stage_{of.name}" if stage else of.sql

    def traits(of: Table, owner: str, column: str, kind: str) -> Iterator[str]:
        # Staff may have edited what the source will say again.
        for value in (f"r.{column}::text", *([] if stage else [f"r.source_values ->> '{column}'"])):
            yield f"SELECT r.{owner} AS id, '{kind}' AS kind, {_plain(column, value)} AS value FROM {rows(of)} r"

    for column in (*NAMES, *TELLING):
        if column in table.fields:
            yield from traits(table, "id", column, "name" if column in NAMES else column)
    if link := table.links.get("organization_id"):
        target = tables()[link.target]
        for names in [target.sql, *([rows(target)] if stage and target.name in stage else [])]:
            yield f"""SELECT r.id, 'organization name', {_plain("name", "o.name")}
                      FROM {rows(table)} r JOIN {names} o ON o.id = r.organization_id"""
    for link in links_to(table.name):
        other = tables()[link.table]
        if stage and other.name not in stage:
            continue
        if other.is_listing:
            columns = ["id", *(column for column in NAMES if column in other.fields)]
        else:
            # A required link, as from a service to its place.
            columns = [column for column, each in other.links.items() if each.required and each is not link]
            columns += [column for column in TELLING_IN_PARTS if column in other.fields]
        for column in columns:
            yield from traits(other, link.column, column, f"{other.name} {column}")


def _plain(column: str, value: str) -> str:
    """SQL for a value without case or punctuation. A street is cut to its number and first name."""
    if column == "id" or column.endswith("_id"):
        return value
    text = f"lower(left({value}, 300))"
    if column in STREETS:
        direction = "[ns][ew]?|[ew]|(?:north|south)(?:east|west)?|east|west"
        text = rf"regexp_replace({text}, '^(\d+)\w?\W+(?:(?:{direction})\W+)?(\w+).*', '\1\2')"
    return f"regexp_replace({text}, '[[:space:][:punct:]]+', '', 'g')"

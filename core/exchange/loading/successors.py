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
    """By the id of a new row, the source's rows `c`, stored or deleted, that meet the condition and that it is like."""
    name = next((column for column in NAMES if column in table.fields), None)
    if not name or not plan.terms.source_id or table.name not in plan.stage:
        return {}
    if not _find_absent(plan, table, condition):
        return {}
    stored, staged = (" UNION ALL ".join(_traits(table, stage)) for stage in (None, plan.stage))
    create_scratch_table("old_traits", f"SELECT DISTINCT * FROM ({stored}) t WHERE value > ''")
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
    found, matched = defaultdict(list), set()
    for new_id, new_name, old_id, old_name, points, is_namesake in stream(
        f"""SELECT s.id::text, s.{name}, c.id::text, c.{name}, points, is_namesake FROM (
                SELECT n.id AS new_id, o.id AS old_id, bool_or(kind = 'name') AS is_namesake,
                       sum(CASE WHEN kind NOT LIKE '%name' AND holders = 1 THEN 2 ELSE 1 END) AS points
                FROM new_traits n JOIN old_traits o USING (kind, value) GROUP BY 1, 2) pairs
            JOIN stage_{table.name} s ON s.id = new_id AND s._state = 'live' JOIN absent_listings c ON c.id = old_id
            ORDER BY points DESC, old_id"""
    ):
        if points >= ENOUGH:
            matched.add(old_id)
        # A similar name is too little against a row that is more alike, and those come first.
        if points >= ENOUGH or (old_id not in matched and not is_namesake and _are_similar(new_name, old_name)):
            found[new_id].append(Predecessor(old_id, old_name))
    return dict(found)


def _find_absent(plan: Plan, table: Table, condition: str) -> bool:
    """Returns whether there are any, and new rows to compare them with."""
    create_scratch_table("absent_listings", f"SELECT *, NULL::bigint AS deleted_in FROM {table.sql} WITH NO DATA")
    found = execute(
        f"""INSERT INTO absent_listings SELECT * FROM (
                SELECT *, NULL::bigint FROM {table.sql} UNION ALL
                SELECT was.*, change_set_id FROM core_change d, jsonb_populate_record(NULL::{table.sql}, before) was
                WHERE table_name = %(table)s AND action = 'delete' AND before ->> 'source_id' = %(source)s::text
                AND NOT EXISTS (SELECT FROM core_change later WHERE later.record_id = d.record_id AND later.id > d.id)
            ) c WHERE source_id = %(source)s AND ({condition})
            AND NOT EXISTS (SELECT FROM stage_{table.name} s WHERE s.id = c.id)""",
        {"table": table.name, "source": plan.terms.source_id},
    )
    if not found:
        return False
    execute("ANALYZE absent_listings")
    return fetch_value(f"SELECT EXISTS (SELECT FROM stage_{table.name} s WHERE {is_new(table)})")


def _are_similar(one: str, other: str) -> bool:
    return fuzz.token_set_ratio(one, other, processor=utils.default_process) >= SIMILAR_NAMES


def _traits(table: Table, stage: Stage | None) -> Iterator[str]:
    """Queries for the id, kind and value of all that the staged rows, or else the stored ones, can be known by."""

    def rows(of: Table) -> str:
        if stage:
            return f"stage_{of.name}"
        return f"""(SELECT * FROM {of.sql} UNION ALL
                    SELECT was.* FROM core_change, jsonb_populate_record(NULL::{of.sql}, before) was
                    WHERE action = 'delete' AND table_name = '{of.name}'
                    AND change_set_id = ANY(ARRAY(SELECT DISTINCT deleted_in FROM absent_listings)))"""

    def wanted(owner: str) -> str:
        return f"r.{owner} IS NOT NULL" if stage else f"r.{owner} = ANY(ARRAY(SELECT id FROM absent_listings))"

    own = rows(table) if stage else "absent_listings"

    def traits(of: Table, owner: str, column: str, kind: str) -> Iterator[str]:
        # Staff may have edited what the source will say again.
        for value in (f"r.{column}::text", *([] if stage else [f"r.source_values ->> '{column}'"])):
            yield f"""SELECT r.{owner} AS id, '{kind}' AS kind, {_plain(column, value)} AS value
                      FROM {own if owner == "id" else rows(of)} r WHERE {wanted(owner)} AND {value} <> ''"""

    for column in (*NAMES, *TELLING):
        if column in table.fields:
            yield from traits(table, "id", column, "name" if column in NAMES else column)
    if link := table.links.get("organization_id"):
        target = tables()[link.target]
        for names in [target.sql, *([rows(target)] if not stage or target.name in stage else [])]:
            yield f"""SELECT r.id, 'organization name', {_plain("name", "o.name")}
                      FROM {own} r JOIN {names} o ON o.id = r.organization_id"""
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

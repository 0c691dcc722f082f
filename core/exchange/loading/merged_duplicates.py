"""A source's files still have a record that staff merged away. Its changes reach the survivor, within limits.

Its parts replace those that it gave before and no others. Where it changes something that the survivor has
its own version of, staff decide.
"""

from collections.abc import Iterator

import orjson

from core.exchange.loading.comparing import source_view
from core.exchange.loading.plan import Action, Plan, is_new, shown
from core.exchange.loading.staging import State, content_of
from core.exchange.loading.three_way_merge import Values, flatten, is_blank, only
from core.exchange.models import Conflict
from core.history.models import Merge
from core.schema import Table, tables
from core.sql import execute, fetch_all, fetch_value, quote, stream_json


def carried_from(table: Table, alias: str, column: str = "", *, staged: bool = False) -> str:
    """SQL for the ids of the merged records that a stored or staged row came with."""
    by_column = f"AND k.column_name = '{column}'" if column else ""
    return f"""SELECT k.origin_id FROM {"carried_links" if staged else "core_carriedlink"} k
               WHERE k.record_id = {alias}.id AND k.table_name = '{table.name}' {by_column}"""


def changed_since_merge(plan: Plan, table: Table) -> Iterator[tuple[Values, Values, Values]]:
    """Each merged row that its source has changed: as staged, the row kept in its place, and the new values."""
    for staged, kept, deleted, kept_as_staged in stream_json(
        f"""SELECT to_jsonb(s)::text, to_jsonb(t)::text, was.before::text, to_jsonb(n)::text
            FROM stage_{table.name} s
            JOIN core_tombstone d ON d.table_name = %(table)s AND d.record_id = s.id AND d.source_id = %(source)s
            JOIN {table.sql} t ON t.id = d.merged_into
            LEFT JOIN stage_{table.name} n ON n.id = t.id AND n._state = 'live',
            LATERAL (SELECT before FROM core_change WHERE record_id = s.id AND table_name = %(table)s
                     AND action = 'delete' ORDER BY id DESC LIMIT 1) was
            WHERE s._state = '{State.UNWANTED}' ORDER BY s._seq""",
        {"table": table.name, "source": plan.terms.source_id},
    ):
        given_columns = plan.stage.shapes[staged["_shape"]].said - {"extra", *table.model.derived}
        said = only(flatten(content_of(table, staged)), given_columns)
        base, ours = source_view(table, deleted), flatten(kept)
        for column, link in table.links.items():
            # A link that differs only because it was redirected is no news.
            if base[column] and base[column] != said.get(column):
                moved = "SELECT new::text FROM redirects WHERE table_name = %s AND old = %s"
                base[column] = fetch_value(moved, [link.target, base[column]]) or base[column]
        changes = {
            field: value for field, value in sorted(said.items()) if value not in (base.get(field), ours.get(field))
        }
        if kept_as_staged:
            # The same file makes this change to the survivor itself.
            coming = flatten(kept_as_staged)
            changes = {field: value for field, value in changes.items() if value != coming.get(field)}
        if changes:
            yield staged, kept, changes


def plan_merged_listings(plan: Plan, table: Table) -> None:
    switches = [column for column, careful in table.model.when_unreadable.items() if careful is True]
    for _, survivor, changes in changed_since_merge(plan, table):
        ours = flatten(content_of(table, survivor))
        # A place that becomes confidential cannot wait for staff.
        if switched_on := {column: True for column in switches if changes.get(column)}:
            plan.add(table, survivor, Action.UPDATE, patch=switched_on, fields=shown(ours, switched_on), is_edit=True)
        disputed = {
            field: value
            for field, value in changes.items()
            if field not in switched_on and not is_blank(value)
            if plan.raise_once(table, survivor, Conflict.Kind.FIELD, field=field, ours=ours.get(field), theirs=value)
        }
        if disputed:
            plan.add(table, survivor, Action.CONFLICT, fields=shown(ours, disputed, conflict=True))
        if disputed or switched_on:
            plan.counts[table.name]["conflicts" if disputed else "updated"] += 1


def repeat_copies(plan: Plan, table: Table) -> dict[str, str]:
    """A merged record's new part that the survivor has, or is getting, is not added twice. Returns the twins' ids."""
    alike = " AND ".join(f"s.{quote(column)} IS NOT DISTINCT FROM c.{quote(column)}" for column in table.fields)
    columns = ", ".join(map(quote, ["id", *table.fields]))
    twins: dict[str, str] = {}
    for owner in table.owner_columns:
        twins |= fetch_all(
            f"""UPDATE stage_{table.name} s SET _state = '{State.REPEAT}' FROM (
                    SELECT {columns}, 0 AS rank FROM {table.sql} c WHERE id NOT IN (SELECT id FROM parts_to_remove)
                    AND NOT EXISTS (SELECT FROM stage_{table.name} n WHERE n.id = c.id)
                    UNION ALL SELECT {columns}, CASE WHEN {is_new(table)} AND EXISTS (
                        {carried_from(table, "s", staged=True)}) THEN _seq ELSE 0 END
                    FROM stage_{table.name} s WHERE _state = 'live') c
                WHERE c.{quote(owner)} = s.{quote(owner)} AND c.rank < s._seq AND c.id <> s.id AND {alike}
                AND {is_new(table)} AND EXISTS ({carried_from(table, "s", owner, staged=True)})
                RETURNING s.id::text, c.id::text"""
        )
    return twins


def replaced_copies(plan: Plan, table: Table) -> Iterator[tuple[list[Values], list[Values], set[str]]]:
    """For each merged record that no longer has a part which was collapsed into the survivor's copy of it:
    those copies and its parts that are being removed, its new parts, and the ids of the copies.
    """
    for origin, text in fetch_all(
        f"""SELECT k.origin_id, jsonb_agg(DISTINCT to_jsonb(c))::text FROM core_tombstone d
            JOIN core_carriedlink k USING (table_name, record_id) JOIN {table.sql} c ON c.id = d.merged_into
            WHERE d.table_name = %(table)s AND d.source_id = %(source)s
            AND NOT EXISTS (SELECT FROM parts_to_keep kept WHERE kept.id = d.record_id)
            AND NOT EXISTS (SELECT FROM parts_to_remove removed WHERE removed.id = c.id)
            AND k.origin_id IN (SELECT origin_id FROM carried_links WHERE table_name = %(table)s) GROUP BY 1""",
        {"table": table.name, "source": plan.terms.source_id},
    ):
        copies = orjson.loads(text)
        removed = stream_json(
            f"""SELECT to_jsonb(c)::text FROM {table.sql} c JOIN parts_to_remove USING (id)
                WHERE %s IN ({carried_from(table, "c")})""",
            [origin],
        )
        arriving = plan.stage.rows(
            table, f"WHERE {is_new(table)} AND %s IN ({carried_from(table, 's', staged=True)}) ORDER BY _seq", [origin]
        )
        yield copies + [row for (row,) in removed], list(arriving), {row["id"] for row in copies}


def unless_merged_record_is_offered(plan: Plan, table: Table) -> str:
    """SQL that leaves out the stored listing `c` while a record merged into it is still offered."""
    in_file = (
        f"EXISTS (SELECT FROM stage_{table.name} s WHERE s.id = m.merged_id)" if table.name in plan.stage else "false"
    )
    return f""" AND NOT EXISTS (
        SELECT FROM core_tombstone d JOIN core_merge m ON m.table_name = d.table_name AND m.merged_id = d.record_id
        WHERE d.table_name = '{table.name}' AND d.merged_into = c.id AND m.undone_at IS NULL
        AND CASE WHEN m.source_id = c.source_id THEN {in_file} ELSE m.is_in_source END)"""


def note_merged(plan: Plan, source_id: int) -> None:
    """After an import is applied: which rows came with a merged record, and which of those records it still has."""
    if not (merged_tables := set(Merge.objects.values_list("table", flat=True).distinct())):
        return
    for table in tables().values():
        staged = f"SELECT id FROM stage_{table.name}" if table.name in plan.stage else "SELECT NULL::uuid WHERE false"
        is_complete = plan.terms.sync and table.app == plan.terms.app and not plan.terms.complete_for
        parameters = {"table": table.name, "source": source_id, "complete": is_complete}
        if table.name in merged_tables:
            execute(
                f"""UPDATE core_merge SET is_in_source = merged_id IN ({staged}) WHERE table_name = %(table)s
                    AND source_id = %(source)s AND (%(complete)s OR merged_id IN ({staged}))""",
                parameters,
            )
        if table.name in plan.stage:
            execute(
                f"""DELETE FROM core_carriedlink k USING {table.sql} t, stage_{table.name} s
                    WHERE k.table_name = %(table)s AND t.id = k.record_id AND t.source_id = %(source)s
                    AND s.id = k.record_id AND s._state = 'live' AND to_jsonb(s) ->> column_name IS NOT NULL""",
                parameters,
            )
    execute(
        """INSERT INTO core_carriedlink (table_name, record_id, column_name, origin_id)
           SELECT * FROM carried_links ON CONFLICT DO NOTHING"""
    )

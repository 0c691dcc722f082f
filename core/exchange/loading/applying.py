"""Carries out a plan, a table at a time, inside the caller's change set."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from core.exchange.loading.merged_duplicates import note_merged
from core.exchange.loading.moves import take_over
from core.exchange.loading.plan import CONFLICT_COLUMNS, Plan, insert_new_rows
from core.exchange.loading.three_way_merge import Values
from core.exchange.models import Job
from core.history.triggers import as_source
from core.publishing.models import ExtensionField
from core.schema import Table, tables
from core.sql import analyze, assignments_from_json, batched, execute, fetch_all, fetch_value, stream, to_json

# Past this many new rows, plans made for the table when it was small would be ruinous.
ANALYZE_AFTER = 1000
# So few that even the worst plan is quick.
FEW_ROWS = 50


def apply_plan(plan: Plan, job: Job, source_id: int | None, on_progress: Callable[[float], None]) -> None:
    inserted = 0
    for done, table in enumerate(plan.stage.tables):
        on_progress(done / len(plan.stage.tables))
        with _checking_links(table) if plan.counts[table.name]["created"] > ANALYZE_AFTER else nullcontext():
            inserted += _insert(table, source_id)
    if source_id is not None:
        take_over(plan, source_id)
    steps = fetch_all("SELECT DISTINCT table_name, is_edit, action = 'remove' FROM plan ORDER BY 3, 1, 2")
    for name, is_edit, is_removal in steps:
        carry_out = _remove if is_removal else _update
        with nullcontext() if is_edit else as_source():
            carry_out(tables()[name], is_edit)
    if source_id is not None:
        _queue_conflicts(job, source_id)
        note_merged(plan, source_id)
    _register_extension_fields(plan)
    if inserted > ANALYZE_AFTER:
        analyze("core_change")


def patch_rows(table: Table, patches: str, parameters: list[object] | None = None) -> None:
    """Update stored rows from a query that gives `record_id` and a JSON `patch`."""
    assignments = assignments_from_json([*table.fields, "source_values"], "t", "p.patch")
    execute(f"UPDATE {table.sql} t SET {assignments} FROM ({patches}) p WHERE p.record_id = t.id", parameters)


@contextmanager
def _checking_links(table: Table) -> Iterator[None]:
    """At once, since each deferred check waits in the server's memory. What the table links to is stored already."""
    names = fetch_value(
        """SELECT string_agg(quote_ident(conname), ', ') FROM pg_constraint
           WHERE conrelid = %s::regclass AND contype = 'f' AND condeferred""",
        [table.sql],
    )
    execute(f"SET CONSTRAINTS {names} IMMEDIATE")
    yield
    execute(f"SET CONSTRAINTS {names} DEFERRED")


def _insert(table: Table, source_id: int | None) -> int:
    count = insert_new_rows(table, table.sql, source_id)
    if count > ANALYZE_AFTER or (count > FEW_ROWS and count > _rows_expected(table)):
        analyze(table.sql)
    return count


def _rows_expected(table: Table) -> float:
    """A vacuum can leave this at 0, and the planner then takes the table for empty however it grows."""
    return fetch_value("SELECT reltuples FROM pg_class WHERE oid = %s::regclass", [table.sql])


def _update(table: Table, is_edit: bool) -> None:
    patches = "SELECT record_id, patch FROM plan WHERE table_name = %s AND is_edit = %s AND patch IS NOT NULL"
    patch_rows(table, patches, [table.name, is_edit])


def _remove(table: Table, is_edit: bool) -> None:
    rows = stream(
        "SELECT record_id FROM plan WHERE table_name = %s AND is_edit = %s AND action = 'remove'",
        [table.name, is_edit],
    )
    # Through the ORM, which knows what goes with each row and what stays.
    for batch in batched(rows, 5000):
        table.model._default_manager.filter(pk__in=[record_id for (record_id,) in batch]).delete()


def _queue_conflicts(job: Job, source_id: int) -> None:
    same_record = "n.table_name = c.table_name AND n.record_id = c.record_id"
    execute(
        f"""UPDATE core_conflict c SET state = 'superseded', resolved_at = now()
            WHERE source_id = %s AND state = 'open' AND (
                (table_name, record_id, field) IN (SELECT table_name, record_id, field FROM plan_conflicts)
                OR id IN (SELECT c.id FROM core_conflict c JOIN plan n ON {same_record}
                          WHERE c.field = ANY(n.moved) OR n.action = 'remove'))""",
        [source_id],
    )
    columns = ", ".join(CONFLICT_COLUMNS)
    execute(
        f"""INSERT INTO core_conflict ({columns}, job_id, source_id, state, created_at)
            SELECT {columns}, %s, %s, 'open', now() FROM plan_conflicts""",
        [job.pk, source_id],
    )


def _register_extension_fields(plan: Plan) -> None:
    for table, names in plan.stage.extension_names.items():
        ExtensionField.register(table, names)


def patch_record(table: Table, record_id: Any, patch: Values) -> None:
    patch_rows(table, "SELECT %s::uuid AS record_id, %s::jsonb AS patch", [record_id, to_json(patch)])

"""An import may withhold a record, but only a person may make it public again."""

from typing import Any

from core.exchange.loading.plan import Plan, is_new
from core.exchange.loading.successors import successors
from core.exchange.loading.three_way_merge import Values
from core.exchange.models import Conflict
from core.records import Publication
from core.schema import Table
from core.sql import id_array


def reveals(table: Table, field: str, before: Any, after: Any) -> bool:
    """Whether this change of a field would show the public something that it withholds."""
    if field == "publication":
        return before != after == Publication.PUBLISHED
    switches = table.model.when_unreadable
    return field in switches and before == switches[field] != after


def switches_on(table: Table, row: Values) -> Values:
    """The fields by which a row is withheld at present."""
    return {field: value for field, value in table.model.when_unreadable.items() if row.get(field) == value}


def warn_still_withheld(plan: Plan, table: Table, row: Values, field: str) -> None:
    where = "on its form" if plan.terms.source_id is None else "under Conflicts"
    message = f"The file no longer withholds this {table.label}. It stays withheld until staff decide {where}."
    plan.stage.tell("warning", table, row, field, message, table.describe(row))


def hold_renamed_listings(plan: Plan, table: Table) -> None:
    """A listing with no id gets a new one with a new name, and would otherwise return to the site."""
    # What a complete file withdrew, by lacking it, may return.
    withheld = """c.publication = 'draft' OR (c.publication = 'withdrawn'
                  AND c.source_values ->> 'publication' <> 'withdrawn')"""
    if not (found := successors(plan, table, withheld)):
        return
    chosen = "WHERE _state = 'live' AND publication = 'published' AND id = ANY(%s::uuid[]) ORDER BY _seq"
    rows = list(plan.stage.rows(table, chosen, [id_array(found)]))
    message = (
        f"This may be a {table.label} that was withheld, under a new name or address. "
        "It was loaded as a draft, and waits for a decision under Conflicts."
    )
    plan.withhold(table, rows, {"publication": Publication.DRAFT.value}, message)
    for row in rows:
        plan.add_conflict(
            table, row, Conflict.Kind.RETURN, field="publication",
            base=found[row["id"]][0].name, ours=Publication.DRAFT.value, theirs=Publication.PUBLISHED.value,
        )  # fmt: skip


def keep_replacements_withheld(plan: Plan, table: Table) -> None:
    """A part with no id, such as a private contact, gets a new one when its file changes it or drops its mark."""
    for field, value in table.model.when_unreadable.items() if table.name in plan.stage else ():
        same_owner = " OR ".join(f"c.{link.column} = s.{link.column}" for link in table.owners)
        rows = plan.stage.rows(
            table,
            f"""WHERE {is_new(table)} AND s.{field} <> %(value)s AND EXISTS (
                    SELECT FROM parts_to_remove JOIN {table.sql} c USING (id)
                    WHERE c.{field} = %(value)s AND ({same_owner})) ORDER BY _seq""",
            {"value": value},
        )
        message = f"This {table.label} replaces one that only staff could see, so only staff can see it too."
        plan.withhold(table, list(rows), {field: value}, message)

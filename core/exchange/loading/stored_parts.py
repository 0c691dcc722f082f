"""Parts that look new by their ids, and that the site has already."""

from core.exchange.loading.linking import Linker
from core.exchange.loading.plan import Plan, is_new
from core.exchange.loading.staging import State
from core.schema import Table, tables
from core.sql import fetch_all, id_array, quote


def match_stored_parts(plan: Plan, linker: Linker, table: Table) -> None:
    if not plan.terms.source_id:
        return
    if former_ids := plan.stage.cleaners[table.name].former_ids:
        linker.redirect(table.name, _restore_former_ids(table, former_ids))
    if table.model.known_by_digits:
        for link in table.owners:
            linker.redirect(table.name, _skip_added_by_staff(plan, table, link.column))


def _restore_former_ids(table: Table, former_ids: dict[str, str]) -> dict[str, str]:
    """A part that is now read better keeps the id that it was stored under, so that staff's edit or deletion holds."""
    return dict(
        fetch_all(
            f"""UPDATE stage_{table.name} s SET id = pair.former
                FROM (SELECT DISTINCT ON (former) new, former
                      FROM unnest(%s::uuid[], %s::uuid[]) WITH ORDINALITY ids (new, former, place)
                      WHERE former IN (SELECT id FROM {table.sql}
                                       UNION ALL SELECT record_id FROM core_tombstone WHERE table_name = %s)
                      AND NOT EXISTS (SELECT FROM {table.sql} t WHERE t.id = ids.new)
                      AND NOT EXISTS (SELECT FROM stage_{table.name} other WHERE other.id = ids.former)
                      ORDER BY former, place) pair
                WHERE s.id = pair.new RETURNING pair.new::text, pair.former::text""",
            [id_array(former_ids), id_array(former_ids.values()), table.name],
        )
    )


def _skip_added_by_staff(plan: Plan, table: Table, owner_column: str) -> dict[str, str]:
    """Staff may have typed in a phone that the source's last file lacked, or that could not be read then."""
    owner, column = tables()[table.links[owner_column].target], quote(owner_column)
    digits = "right(regexp_replace({}, '[^0-9]', '', 'g'), 10)".format
    alike = [f"{digits(f's.{name}')} = {digits(f'c.{name}')}" for name in map(quote, table.model.known_by_digits)]
    alike += [f"(s.{name} = c.{name} OR '' IN (s.{name}, c.{name}))" for name in map(quote, table.model.distinguishing)]
    # The same number may be both a private contact's and the service's.
    alike += [f"s.{quote(link.column)} IS NOT DISTINCT FROM c.{quote(link.column)}" for link in table.owners]
    return dict(
        fetch_all(
            f"""UPDATE stage_{table.name} s SET _state = '{State.REPEAT}'
                FROM {table.sql} c JOIN {owner.sql} o ON o.id = c.{column}
                WHERE c.source_id IS NULL AND o.source_id = %s AND s.{column} = c.{column} AND {is_new(table)}
                AND {" AND ".join(alike)} RETURNING s.id::text, c.id::text""",
            [plan.terms.source_id],
        )
    )

"""Makes sure that every staged row can be stored: its links lead somewhere and its essentials are there."""

from typing import Any

from django.db.models import UniqueConstraint

from core.exchange.loading.staging import Stage, State, key_of
from core.identity import id_from_key
from core.schema import Link, Table, tables
from core.sql import columns_of, create_scratch_table, execute, fetch_set, id_array, quote, stream_json, to_json

# The key of the one stand-in for all rows of a source that name nothing at all.
NO_KEY = "(none given)"
MISSING = "missing"


class Linker:
    def __init__(self, stage: Stage, source_id: int | None) -> None:
        self.stage = stage
        self.source_id = source_id
        self._stand_ins: set[tuple[str, str]] = set()
        self._with_new_ids = fetch_set("SELECT DISTINCT table_name FROM core_idchange")
        create_scratch_table("redirects", "table_name text, old uuid, new uuid")
        # The staged links that named a merged record.
        create_scratch_table("carried_links", "table_name text, record_id uuid, column_name text, origin_id uuid")
        self._has_redirects = self.has_merges = bool(
            execute(
                """INSERT INTO redirects SELECT table_name, record_id, merged_into FROM core_tombstone
                   WHERE merged_into IS NOT NULL"""
            )
        )

    def redirect(self, table: str, pairs: dict[str, str]) -> None:
        """Send links to the first id of each pair to the second."""
        if pairs:
            self._has_redirects = True
            execute(
                "INSERT INTO redirects SELECT %s, * FROM unnest(%s::uuid[], %s::uuid[])",
                [table, id_array(pairs), id_array(pairs.values())],
            )

    def link(self, table: Table) -> None:
        self._follow_id_changes(table)
        self._skip_deleted(table)
        self._follow_redirects(table)
        self._reject_incomplete(table)
        links = list(table.links.values())
        self._repair_links(table, [link for link in links if link.target != table.name] + self._loose_links(table))
        self._keep_unique(table)
        # Only now is it known which rows of this table stay.
        self._repair_links(table, [link for link in links if link.target == table.name])

    def _follow_id_changes(self, table: Table) -> None:
        """The file still leads to the ids that records had before they were given random ones."""
        targets = {"id": table.name} | {column: link.target for column, link in table.links.items()}
        columns = [column for column, target in targets.items() if target in self._with_new_ids]
        if self._with_new_ids and table.model.loose_owner:
            columns.append(table.model.loose_owner[0])
        for column in map(quote, columns):
            execute(
                f"UPDATE stage_{table.name} s SET {column} = n.new_id FROM core_idchange n WHERE n.old_id = s.{column}"
            )

    def _skip_deleted(self, table: Table) -> None:
        # A part is known by its content, so another source or a member of staff may well add it again.
        same_source = "AND d.source_id = %(source)s" if table.is_part else ""
        rows = self.stage.rows(
            table,
            f"""JOIN core_tombstone d ON d.table_name = %(table)s AND d.record_id = s.id {same_source}
                WHERE s._state = 'live' AND NOT EXISTS (SELECT FROM {table.sql} t WHERE t.id = s.id) ORDER BY _seq""",
            {"table": table.name, "source": self.source_id},
        )
        self.stage.amend(table, ((row["_seq"], self._unwanted(table, row)) for row in rows))

    def _unwanted(self, table: Table, row: dict[str, Any]) -> dict[str, Any]:
        message = f"Staff deleted or merged this {table.label}, or what it belongs to. It was not brought back."
        self.stage.tell("info", table, row, "", message, table.describe(row))
        return {"_state": State.UNWANTED}

    def _follow_redirects(self, table: Table) -> None:
        if not self._has_redirects:
            return
        targets = {link.column: f"'{link.target}'" for link in table.links.values()}
        if loose := table.model.loose_owner:
            targets[loose[0]] = f"s.{loose[1]}"
        for column, target in targets.items():
            if self.has_merges:
                execute(
                    f"""INSERT INTO carried_links SELECT %s, s.id, %s, d.record_id FROM stage_{table.name} s
                        JOIN core_tombstone d ON d.table_name = {target} AND d.record_id = s.{quote(column)}
                        WHERE d.merged_into IS NOT NULL AND s._state = 'live'""",
                    [table.name, column],
                )
            # A record merged with its own parent is not a part of itself.
            new = "nullif(r.new, s.id)" if target == f"'{table.name}'" else "r.new"
            execute(
                f"""UPDATE stage_{table.name} s SET {quote(column)} = {new} FROM redirects r
                    WHERE r.table_name = {target} AND r.old = s.{quote(column)}"""
            )

    def _reject_incomplete(self, table: Table) -> None:
        """A row may leave out essentials only to update a stored record."""
        for column in table.model.essential:
            if shapes := self.stage.shapes_saying(table.name, column, False):
                rows = self.stage.rows(
                    table,
                    f"""WHERE _state = 'live' AND _shape = ANY(%s)
                        AND NOT EXISTS (SELECT FROM {table.sql} t WHERE t.id = s.id) ORDER BY _seq""",
                    [shapes],
                )
                why = f"A new {table.label} needs its {table.standard_names[column]}."
                self.stage.amend(table, ((row["_seq"], self.stage.reject(table, row, column, why, "")) for row in rows))

    def _loose_links(self, table: Table) -> list[Link]:
        if not table.model.loose_owner or table.model.outlives_owner:
            return []
        id_column, table_column = table.model.loose_owner
        named = fetch_set(f"SELECT DISTINCT {table_column} FROM stage_{table.name}")
        return [Link(table.name, id_column, name, True, True) for name in sorted(named) if name in tables()] + [
            Link(table.name, id_column, "", True, True)
        ]

    def _repair_links(self, table: Table, links: list[Link]) -> None:
        if not links:
            return
        create_scratch_table("broken_links", "seq bigint, link text, cause text")
        found = sum(self._find_broken(table, link) for link in links)
        if table.owners and links[0].target != table.name:
            found += self._find_ownerless(table)
        if not found:
            return
        rows = stream_json(
            f"""SELECT to_jsonb(s)::text, b.causes::text, to_jsonb(t)::text
                FROM (SELECT seq, jsonb_object_agg(link, cause) AS causes FROM broken_links GROUP BY seq) b
                JOIN stage_{table.name} s ON s._seq = b.seq LEFT JOIN {table.sql} t ON t.id = s.id ORDER BY seq"""
        )
        stand_ins: dict[str, dict[str, str]] = {}
        patches = ((row["_seq"], self._repair(table, row, causes, stored, stand_ins)) for row, causes, stored in rows)
        self.stage.amend(table, patches)
        for target, keys in stand_ins.items():
            present = fetch_set(
                f"SELECT id::text FROM {tables()[target].sql} WHERE id = ANY(%s::uuid[])", [id_array(keys)]
            )
            if new := {
                key: name for key, name in keys.items() if key not in present and (target, key) not in self._stand_ins
            }:
                self.stage.add_stand_ins(tables()[target], new)
                self._stand_ins.update((target, key) for key in new)

    def _find_broken(self, table: Table, link: Link) -> int:
        column = quote(link.column)
        conditions = ["s._state = 'live'"]
        if link.column not in table.links:
            entity = f"s.{(table.model.loose_owner or ('', ''))[1]}"
            conditions.append(f"{entity} = %(target)s" if link.target else f"{entity} <> ALL(%(tables)s)")
        # Unless the row is stored with this very link, or is stored and the file does not give the link.
        conditions.append(f"NOT EXISTS (SELECT FROM {table.sql} t WHERE t.id = s.id AND t.{column} = s.{column})")
        if link.required:
            conditions.append(
                f"NOT EXISTS (SELECT FROM {table.sql} t WHERE t.id = s.id AND s._shape = ANY(%(silent)s))"
            )
        else:
            conditions.append(f"s.{column} IS NOT NULL")
        staged_cause, stand_in = "NULL", None
        if target := tables().get(link.target):
            stand_in = target.model.stand_in_values
            is_real = "AND NOT to_jsonb(t) @> %(stand_in)s::jsonb" if stand_in else ""
            conditions.append(f"NOT EXISTS (SELECT FROM {target.sql} t WHERE t.id = s.{column} {is_real})")
        if link.target in self.stage:
            conditions.append(
                f"NOT EXISTS (SELECT FROM stage_{link.target} t WHERE t.id = s.{column} AND t._state = 'live')"
            )
            # Not a join: the planner expects one broken link, and would read the target's rows again for each.
            among = f"s.{column} IN (SELECT id FROM stage_{link.target} WHERE _state ="
            staged_cause = f"CASE WHEN {among} 'held') THEN 'held' WHEN {among} 'unwanted') THEN 'unwanted' END"
        return execute(
            f"""INSERT INTO broken_links
                SELECT s._seq, %(column)s,
                       coalesce({staged_cause}, CASE WHEN d.id IS NOT NULL THEN 'unwanted' END, '{MISSING}')
                FROM stage_{table.name} s
                LEFT JOIN core_tombstone d ON d.table_name = %(target)s AND d.record_id = s.{column}
                WHERE {" AND ".join(conditions)}""",
            {
                "column": link.column,
                "target": link.target,
                "tables": list(tables()),
                "silent": self.stage.shapes_saying(table.name, link.column, False),
                "stand_in": to_json(stand_in),
            },
        )

    def _find_ownerless(self, table: Table) -> int:
        columns = [link.column for link in table.owners]
        return execute(
            f"""INSERT INTO broken_links SELECT _seq, %s, '{MISSING}' FROM stage_{table.name} s
                WHERE _state = 'live' AND num_nonnulls({columns_of(columns, "s")}) = 0
                AND NOT EXISTS (SELECT FROM {table.sql} t WHERE t.id = s.id AND s._shape = ANY(%s::int[]))""",
            [columns[0], self.stage.shapes_where(table.name, lambda shape: shape.said.isdisjoint(columns))],
        )

    def _repair(
        self,
        table: Table,
        row: dict[str, Any],
        causes: dict[str, str],
        stored: dict[str, Any] | None,
        stand_ins: dict[str, dict[str, str]],
    ) -> dict[str, Any]:
        """`causes` says of each broken link whether its target is missing, unwanted or held."""
        if table.is_part and not table.owners_of(row | dict.fromkeys(causes)) and not table.model.outlives_owner:
            return self._orphan(table, row, causes, stored)
        for link in table.owners:
            # Without its link to a contact who may be private, a phone would be public.
            target = tables()[link.target]
            if target.is_part and target.model.when_unreadable and causes.get(link.column, MISSING) != MISSING:
                return self._orphan(table, row, causes, stored)
        patch: dict[str, Any] = {}
        for column, cause in causes.items():
            link, key = table.links[column], key_of(row, column)
            target = tables()[link.target]
            if not link.required:
                patch[column] = None
                if cause == MISSING:
                    self.stage.tell("warning", table, row, column, f"No {target.label} has this id. Link dropped.", key)
            elif cause == MISSING and target.model.stand_in_values:
                patch[column] = row[column] or id_from_key(self.stage.namespace, target.name, NO_KEY)
                stand_ins.setdefault(target.name, {})[patch[column]] = key
                fault = f"No {target.label} has this id" if row[column] else f"The row names no {target.label}"
                message = f"{fault}. Loaded under a stand-in, for staff to mend."
                self.stage.tell("warning", table, row, column, message, key)
            elif cause == MISSING:
                return self.stage.reject(table, row, column, f"No {target.label} has this id.", key)
            elif stored:
                patch[column] = stored[column]
            elif table.is_part:
                return {"_state": State.HELD} if cause == State.HELD else self._unwanted(table, row)
            else:
                return self.stage.reject(table, row, column, f"Staff deleted the {target.label} with this id.", key)
        return patch

    def _orphan(self, table: Table, row: dict[str, Any], causes: dict[str, str], stored: Any) -> dict[str, Any]:
        if State.HELD in causes.values():
            return {"_state": State.HELD}
        if State.UNWANTED in causes.values():
            return {"_state": State.REPEAT} if stored else self._unwanted(table, row)
        column = next((column for column in causes if row[column]), "")
        if not column:
            return self.stage.reject(table, row, next(iter(causes)), "The row does not say what it belongs to.", "")
        owner = tables()[table.links[column].target].label if column in table.links else "record"
        return self.stage.reject(table, row, column, f"It belongs to no {owner} that exists.", key_of(row, column))

    def _keep_unique(self, table: Table) -> None:
        """The later of two rows gives up the constraint's last field, or is rejected if it cannot."""
        for constraint in table.model._meta.constraints:
            if not isinstance(constraint, UniqueConstraint) or not constraint.fields or constraint.condition:
                continue
            columns = [table.model._meta.get_field(name).attname for name in constraint.fields]  # type: ignore[union-attr]
            speaking = self.stage.shapes_saying(table.name, columns[-1])
            rows = self.stage.rows(
                table,
                f"""WHERE _seq IN (SELECT _seq FROM (
                        SELECT _seq, row_number() OVER (PARTITION BY {columns_of(columns)} ORDER BY _seq NULLS FIRST) n
                        FROM (SELECT _seq, {columns_of(columns)} FROM stage_{table.name} WHERE _state = 'live'
                              UNION ALL SELECT NULL, {columns_of(columns)} FROM {table.sql} t WHERE NOT EXISTS (
                                  SELECT FROM stage_{table.name} s WHERE s.id = t.id AND s._state = 'live'
                                  AND s._shape = ANY(%s::int[]))) claims
                        WHERE num_nulls({columns_of(columns)}) = 0) ranked WHERE n > 1) ORDER BY _seq""",
                [speaking],
            )
            self.stage.amend(table, ((row["_seq"], self._drop_repeated_value(table, row, columns[-1])) for row in rows))

    def _drop_repeated_value(self, table: Table, row: dict[str, Any], column: str) -> dict[str, Any]:
        why = f"Another {table.label} has this value."
        if not table.fields[column].null:
            return self.stage.reject(table, row, column, why, row[column])
        kept_as = f"{column}_as_given"
        self.stage.tell(
            "warning", table, row, column, f"{why} It was left empty, and is kept as {kept_as}.", row[column]
        )
        return {column: None, "extra": row["extra"] | {kept_as: row[column]}}

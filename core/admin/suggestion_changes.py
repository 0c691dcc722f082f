"""A proposal as before and after, in a curator's words."""

from dataclasses import dataclass
from typing import Any

from core.admin.history_entries import ScopedValueLabels
from core.admin.value_labels import Named, field_label, is_shown
from core.curation.review.applying import Checked
from core.curation.review.proposals import CREATE, DELETE, UPDATE, RowChange, Values, current_row
from core.curation.roles.scope import hidden_fields, is_visible_to
from core.exchange.loading.three_way_merge import flatten, is_blank
from core.schema import Table, tables

VERBS = {CREATE: "Add", UPDATE: "Change", DELETE: "Remove"}


@dataclass(frozen=True)
class ShownField:
    label: str
    before: str
    after: str
    # Someone else's change since, if there is one.
    now: str | None


@dataclass(frozen=True)
class ShownRow:
    action: str
    record: Named
    # The listings that it belongs to, where those are not just the suggestion's own.
    owners: list[Named]
    fields: list[ShownField]
    obstacle: str

    @property
    def verb(self) -> str:
        return VERBS[self.action]


class ProposalValueLabels(ScopedValueLabels):
    """Also names the records that the proposal would create."""

    def __init__(self, user: Any, changes: list[RowChange]) -> None:
        super().__init__(user)
        self.planned = {(each["table"], each["id"]): each["after"] for each in changes if each["action"] == CREATE}

    def named(self, table: str, record_id: Any, otherwise: str) -> Named:
        row = self.planned.get((table, str(record_id)))
        return super().named(table, record_id, self.describe(tables()[table], row) if row else otherwise)

    def describe(self, table: Table, row: Values) -> str:
        name = self.hours(table, row) or table.describe(row)
        return "" if name == table.label else name


def shown_rows(user: Any, checked: list[Checked], subject_id: Any) -> list[ShownRow]:
    """A provider's deletion may reach others' rows, which only the reviewer is shown."""
    words = ProposalValueLabels(user, [each.change for each in checked])
    allowed = [
        each
        for each in checked
        if each.change["table"] in tables()
        if each.change["action"] == CREATE or is_visible_to(user, each.change["table"], each.change["id"])
    ]
    allowed.sort(key=lambda each: each.change["id"] != str(subject_id))
    return [_row(words, each, str(subject_id)) for each in allowed]


def _row(words: ProposalValueLabels, checked: Checked, subject_id: str) -> ShownRow:
    change, table = checked.change, tables()[checked.change["table"]]
    before, after, moved = flatten(change["before"]), flatten(change["after"]), flatten(checked.moved)
    left_out = set(hidden_fields(words.user, table.name))
    if change["action"] != UPDATE:
        left_out |= {link.column for link in table.owners} | {n for n, f in table.fields.items() if not f.editable}
    fields = [
        ShownField(
            field_label(table, column),
            words.value(table, column, before.get(column)),
            words.value(table, column, after.get(column)),
            words.value(table, column, moved[column])
            if moved.get(column, before.get(column)) != before.get(column)
            else None,
        )
        for column in dict.fromkeys([*table.fields, *before, *after, *moved])
        if is_shown(table, column) and column not in left_out
        if column in moved or _is_news(change["action"], before.get(column), after.get(column))
    ]
    row = (current_row(table.name, change["id"]) or {}) | change["before"] or change["after"]
    owners = [(name, pk) for name, pk in table.owners_of(row) if pk != subject_id]
    return ShownRow(
        change["action"],
        words.named(table.name, change["id"], words.describe(table, row)),
        [named for name, pk in owners if (named := words.named(name, pk, "")).name],
        fields,
        checked.obstacle,
    )


def _is_news(action: str, before: Any, after: Any) -> bool:
    if action == UPDATE:
        return before != after
    return not all(is_blank(value) or value is False for value in (before, after))

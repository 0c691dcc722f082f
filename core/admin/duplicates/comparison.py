"""Two records side by side, in a curator's words."""

from dataclasses import dataclass
from typing import Any

from django.db.models import Model

from core.admin.value_labels import Named, ValueLabels, field_label, table_label
from core.curation.duplicates.links import Referrer, referrers
from core.curation.duplicates.merging import Side, are_both_public, choices, fingerprint, side_of
from core.curation.duplicates.rules import DuplicateRules, MergeRule
from core.exchange.loading.three_way_merge import is_blank, only
from core.exchange.models import Source
from core.exchange.permissions import may_view
from core.schema import Table

PARTS_SHOWN = 12
# A choice's name in the form starts with this.
CHOICE = "field:"


@dataclass(frozen=True)
class Column:
    side: Side
    record: Named
    detail: str
    source: str


@dataclass(frozen=True)
class ComparisonRow:
    label: str
    # For each record: its id, its lines of text, and whether it is ticked.
    cells: list[tuple[str, list[str], bool]]
    # The name of its radio buttons, if staff choose.
    choice: str = ""
    note: str = ""

    @property
    def differs(self) -> bool:
        return self.cells[0][1] != self.cells[1][1]


class Comparison:
    def __init__(self, kind: DuplicateRules, ids: list[Any], user: Any, ticked: dict[str, str]) -> None:
        """`ticked` holds the radio buttons of a form that was sent back."""
        self.kind, self._user, self._ticked, self._words = kind, user, ticked, ValueLabels()
        self.sides = sorted((side_of(kind, each) for each in ids), key=self._fitness, reverse=True)
        self.survivor = ticked.get("survivor", self.sides[0].id)
        self.fingerprint = fingerprint(*self.sides)

    def _fitness(self, side: Side) -> tuple[bool, int]:
        """The public record is offered as the survivor, and then the fuller one."""
        return side.is_public, sum(not is_blank(value) for value in side.values.values())

    def columns(self) -> list[Column]:
        described = {str(key): each for key, each in self.kind.describe([side.id for side in self.sides]).items()}
        sources = dict(Source.objects.filter(pk__in=[side.source_id for side in self.sides]).values_list("pk", "name"))
        return [
            Column(side, Named("", name, page.url), detail, sources.get(side.source_id or 0, ""))
            for side in self.sides
            for page, (name, detail) in [(self._words.named(self.kind.name, side.id, ""), described[side.id])]
        ]

    def fields(self) -> list[ComparisonRow]:
        rows = [self._choice(columns) for columns in choices(self.kind, *self.sides)]
        notes = {
            MergeRule.EITHER: "On if it is on in either",
            MergeRule.JOIN: "Both are kept",
            MergeRule.KEEP: "As the kept record",
        }
        for rule, note in notes.items():
            rows += [
                ComparisonRow(
                    self._label(columns),
                    [(side.id, self._texts(side, columns), False) for side in self.sides],
                    note=note,
                )
                for columns in self.kind.columns(rule)
                if self._shown(columns)
            ]
        return [row for row in rows if any(texts for _, texts, _ in row.cells)]

    def parts(self) -> list[ComparisonRow]:
        rows = [
            ComparisonRow(
                table_label(each.table.name, plural=True), [self._parts_of(side, each) for side in self.sides]
            )
            for each in referrers(self.kind.table)
            if each.table.is_part or may_view(self._user, each.table.name)
        ]
        return [row for row in rows if any(texts for _, texts, _ in row.cells)]

    def cautions(self) -> list[str]:
        """What a merge would change for the public."""
        one, other = self.sides
        if are_both_public(self.kind, one, other):
            return []
        found = [
            f"Only one is {column}. The merged record will be, and the old address will not redirect. "
            "Anyone who knew the other listing may still connect the two."
            for column in self.kind.switches
            if one.values[column] != other.values[column]
        ]
        if one.is_public != other.is_public:
            found.append(
                "Only one is public. If you keep that one, it will show what it gains from the other. "
                "If you keep the other, it all leaves the public site."
            )
        elif not one.is_public:
            found.append("Neither is public now. If the kept record becomes so, it will show what it gains.")
        return found

    def _choice(self, columns: tuple[str, ...]) -> ComparisonRow:
        name = CHOICE + columns[0]
        is_same = only(self.sides[0].values, columns) == only(self.sides[1].values, columns)
        filled = [side for side in self.sides if not self.kind.is_gap(side.values, columns)]
        # With nothing ticked the kept record's value stays. What is withheld is never ticked unasked.
        ticked = self._ticked.get(name, "")
        if not ticked and len(filled) == 1:
            public = [side for side in self.sides if side.is_public]
            ticked = (public if len(public) == 1 else filled)[0].id
        cells = [(side.id, self._texts(side, columns), side.id == ticked) for side in self.sides]
        return ComparisonRow(self._label(columns), cells, "" if is_same else name)

    def _shown(self, columns: tuple[str, ...]) -> list[str]:
        fields = self.kind.table.fields
        return [column for column in columns if column not in fields or fields[column].editable]

    def _label(self, columns: tuple[str, ...]) -> str:
        first, *others = (field_label(self.kind.table, column) for column in self._shown(columns))
        return ", ".join([first, *map(str.lower, others)])

    def _texts(self, side: Side, columns: tuple[str, ...]) -> list[str]:
        texts = (self._words.value(self.kind.table, column, side.values.get(column)) for column in self._shown(columns))
        return list(filter(None, texts))

    def _parts_of(self, side: Side, referrer: Referrer) -> tuple[str, list[str], bool]:
        table = referrer.table
        links = {referrer.column: side.id}
        if referrer.column not in table.links and table.model.loose_owner:
            links[table.model.loose_owner[1]] = self.kind.name
        rows = table.model._default_manager.filter(**links).order_by("position")
        texts = [self._part(table, row, referrer.column) for row in rows[:PARTS_SHOWN]]
        if len(texts) == PARTS_SHOWN and (more := rows.count() - PARTS_SHOWN):
            texts.append(f"and {more:,} more")
        return side.id, texts, False

    def _part(self, table: Table, row: Model, via: str) -> str:
        if table.is_listing:
            return str(row)
        return self._words.hours(table, vars(row)) or ", ".join(
            dict.fromkeys(
                text[:120]
                for column, field in table.fields.items()
                if column not in (via, "extra", *(table.model.loose_owner or ()))
                if (value := getattr(row, column)) != field.get_default()
                if (text := str(field.verbose_name) if value is True else self._words.value(table, column, value))
            )
        )

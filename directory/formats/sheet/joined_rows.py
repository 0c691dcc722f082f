"""The rows of sheets that join, each linked to the rows that it refers to."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from rapidfuzz import fuzz

from core.exchange.formats import Reading
from core.places.addresses import address_key
from directory.formats.sheet.joins import LISTINGS, Join, Tab, plain

_ALIKE = 90


@dataclass(eq=False)
class Record:
    tab: Tab
    number: int
    cells: list[str]
    # By their kind of listing.
    parents: dict[str, "Record"] = field(default_factory=dict)
    children: list["Record"] = field(default_factory=list)

    def text(self, position: int | None) -> str:
        return "" if position is None else plain(self.cells[position])

    @cached_property
    def name(self) -> str:
        return self.text(self.tab.name_position)

    @cached_property
    def street(self) -> str:
        position = self.tab.position("street")
        return address_key(self.cells[position], "", "", "", "") if position is not None and self.text(position) else ""

    @property
    def identity(self) -> object:
        """Equal for rows of one sheet that have the same name and street."""
        return (self.tab, self.name, self.street) if self.name and self.street else self

    def children_of(self, role: str) -> list["Record"]:
        return [child for child in self.children if child.tab.role == role]


def link_records(tabs: list[Tab], reading: Reading) -> dict[Tab, list[Record]]:
    records = {tab: [Record(tab, number, cells) for number, cells in tab.table.rows()] for tab in tabs}
    for tab in tabs:
        for role, join in tab.joins.items():
            finder = _ParentFinder(join, records[join.parent], reading)
            for record in records[tab]:
                if parent := finder.find(record):
                    record.parents[role] = parent
                    parent.children.append(record)
    return records


class _ParentFinder:
    def __init__(self, join: Join, parents: list[Record], reading: Reading) -> None:
        self._join, self._report = join, reading.report
        self._by_id: dict[str, list[Record]] = defaultdict(list)
        self._by_name: dict[str, list[Record]] = defaultdict(list)
        for parent in parents:
            self._by_id[parent.text(join.ids[1]) if join.ids else ""].append(parent)
            self._by_name[parent.name].append(parent)
        self._by_id.pop("", None)
        self._by_name.pop("", None)

    def find(self, record: Record) -> Record | None:
        join = self._join
        key, name = record.text(join.ids[0]) if join.ids else "", record.text(join.name)
        numbered, named = self._by_id.get(key, []), self._by_name.get(name, [])
        # Some keepers list each program again as an organization, under the program's name.
        namesakes = self._by_name.get(record.name, []) if record.tab.role in LISTINGS else []
        here = [each for each in (*named, *namesakes) if record.street and each.street == record.street]
        agreeing = [each for each in numbered if not name or each in named or (each in namesakes and not named)]
        if name and len(named) > 1 and here:
            agreeing = [each for each in agreeing if each in here]
        elif here and name:
            agreeing = [each for each in agreeing if each in here or each in named]
        if found := _only(agreeing):
            return found
        found = _only(here) or _only(named) or (None if named else self._respelled(record, name, numbered))
        if numbered and found not in numbered:
            done = "The name was followed" if found else "Neither was followed, so nothing was taken from there"
            self._warn(record, f"The id and the name do not point to one row of the sheet {join.parent.title}. {done}.")
        elif not found and (key or name):
            self._warn(record, f"No single row of the sheet {join.parent.title} has this id or name.")
        return found

    def _respelled(self, record: Record, name: str, numbered: list[Record]) -> Record | None:
        def is_alike(parent: Record) -> bool:
            is_same_place = bool(record.street) and parent.street == record.street
            return is_same_place or (bool(name) and fuzz.token_sort_ratio(name, parent.name) >= _ALIKE)

        return _only(filter(is_alike, numbered))

    def _warn(self, record: Record, message: str) -> None:
        join, table = self._join, record.tab.table
        positions = [each for each in (join.ids[0] if join.ids else None, join.name) if each is not None]
        value = ", ".join(filter(None, (record.cells[each].strip() for each in positions)))
        self._report.warn(message, file=table.name, row=record.number, field=table.headers[positions[0]], value=value)


def _only(records: Iterable[Record]) -> Record | None:
    found = list(records)
    return found[0] if len({record.identity for record in found}) == 1 else None

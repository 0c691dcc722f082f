"""A JSON list of records or a KML file as the same table that a CSV file gives."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Set
from functools import cached_property
from itertools import islice
from typing import Any
from weakref import WeakKeyDictionary

import orjson

from core.reading import limits
from core.reading.bundle import Bundle
from core.reading.errors import Warn, ignore
from core.reading.member import Member
from core.reading.tables import Row, Table
from directory.formats.record_lists import flattening
from directory.formats.record_lists.day_numbers import names_for_numbers
from directory.formats.record_lists.json_records import JsonRecords
from directory.formats.record_lists.kml import Placemarks, is_kml

_HIDDEN = "Hide from the public"
_ROWS_TO_RECOGNISE = 50
# Enough for a problem in every row of a national file to be counted.
_MOST_PROBLEMS = 200_000


class FlatFile:
    """A file's rows, flattened once into a temporary file, since the columns are known only after the last."""

    def __init__(self, member: Member, known: Set[str], *, whole: bool = True, groups_as_records: bool = False) -> None:
        self._path = member.scratch_folder() / "rows"
        self._positions: dict[str, int] = {}
        self._order: list[str] = []
        self._filled: set[str] = set()
        self.name, self.row_count = member.name, 0
        self.groups: set[str] = set()
        self.problems: list[tuple[str, dict[str, Any]]] = []
        source: Placemarks | JsonRecords = (
            Placemarks(member, known)
            if member.kind == "xml"
            else JsonRecords(member, whole=whole, groups_as_records=groups_as_records)
        )
        self.nested_prefix = source.found.nested_prefix if isinstance(source, JsonRecords) and source.found else ""
        # By the number of each named group, that of its first row.
        self.first_rows: dict[int, int] = {}
        size, has_services = 0, False
        with self._path.open("wb") as file:
            for cells in islice(source.rows(self._warn, self._tell), None if whole else _ROWS_TO_RECOGNISE):
                self.row_count += 1
                if isinstance(source, JsonRecords) and (groups_as_records or self.nested_prefix):
                    self.first_rows.setdefault(
                        source.count if groups_as_records else source.group_count, self.row_count
                    )
                has_services |= cells.pop(flattening.IS_A_SERVICE, None) is not None
                self.groups.update(filter(None, map(cells.get, (flattening.FOLDER, flattening.GROUP))))
                size += file.write(orjson.dumps(self._in_position(cells), option=orjson.OPT_APPEND_NEWLINE))
                limits.check_unpacked_size(size, member.name)
        # What the objects around a JSON list say, such as the number of pages; and how many records were read.
        self.envelopes, self.record_count = (
            (source.envelopes, source.count) if isinstance(source, JsonRecords) else ([], self.row_count)
        )
        # A null in one record is no column where the others have an object or a list of them.
        parents = {header[:at] for header in self._order for at, mark in enumerate(header[:200]) if mark == "."}
        self._order = [header for header in self._order if header in self._filled or header not in parents]
        self._inherited = list(self._shared_details())
        has_services &= "organization.id" not in self._positions
        # Repeated beside each of its services, a record's id is not theirs.
        self.headers = [
            "organization.id" if has_services and header.lower() == "id" else header.strip() or "Unnamed"
            for header in self._order
        ]
        self._words: dict[int, dict[str, str]] = {}
        self._words = names_for_numbers(self.headers, lambda: (cells for _, cells in self.rows()), str(self.envelopes))

    def rows(self) -> Iterator[Row]:
        positions = [self._positions[header] for header in self._order]
        with self._path.open("rb") as file:
            for number, cells in enumerate(map(orjson.loads, file), 1):
                if any(cells):
                    cells += [""] * (len(self._positions) - len(cells))
                    for pairs in self._inherited:
                        if not any(cells[child] for _, child in pairs):
                            for parent, child in pairs:
                                cells[child] = "" if parent is None else cells[parent]
                    cells = [cells[position] for position in positions]
                    for position, words in self._words.items():
                        cells[position] = words.get(cells[position], cells[position])
                    yield number, cells

    def _shared_details(self) -> Iterator[list[tuple[int | None, int]]]:
        """For each detail that both parents and children have, the positions of their matching columns."""
        for prefix in flattening.child_prefixes(self._order):
            keys = defaultdict(list)
            for header in self._order:
                if header.startswith(prefix) and header in self._filled:
                    keys[flattening.inherited_detail(header.removeprefix(prefix))].append(header.removeprefix(prefix))
            for detail in sorted(keys.keys() - {""}):
                if parents := [header for header in self._order if flattening.inherited_detail(header) == detail]:
                    shared = list(dict.fromkeys([*keys[detail], *parents]))
                    self._add_columns([prefix + key for key in shared])
                    yield [(self._positions.get(key), self._positions[prefix + key]) for key in shared]

    def _in_position(self, cells: flattening.Cells) -> list[str]:
        if not cells.keys() <= self._positions.keys():
            self._add_columns(list(cells))
        if not cells.keys() <= self._filled:
            self._filled.update(header for header, text in cells.items() if text)
        return [cells.get(header, "") for header in self._positions]

    def _add_columns(self, headers: list[str]) -> None:
        """Each goes after the one that it follows in its record, which keeps a group of columns together."""
        limits.check_columns(len(self._positions.keys() | headers), self.name)
        for before, header in zip([None, *headers], headers, strict=False):
            if header not in self._positions:
                self._order.insert(len(self._order) if before is None else self._order.index(before) + 1, header)
                self._positions[header] = len(self._positions)

    def _warn(self, message: str, **detail: Any) -> None:
        if len(self.problems) < _MOST_PROBLEMS:
            self.problems.append((message, detail))

    def _tell(self, message: str, value: str) -> None:
        self._warn(message, file=self.name, row=self.row_count + 1, value=value)


class RecordTable(Table):
    """Its keys are its headers, so no row is taken for a title, a total or a second header."""

    def __init__(
        self, member: Member, flat: FlatFile, warn: Warn, known: Set[str], hidden_groups: Set[str] = frozenset()
    ) -> None:
        headers = [*(flat.headers or ["name"]), *([_HIDDEN] if hidden_groups else [])]
        super().__init__(member.name, lambda warn, progress: flat.rows(), [(0, headers)], warn, known)
        self._member, self._flat, self._hidden_groups = member, flat, hidden_groups
        self.nested_prefix = flat.nested_prefix

    def was_nested(self, headers: Iterable[str]) -> bool:
        """Whether these headers are from when each group was read as one listing."""
        return bool(self.nested_prefix) and any(header.startswith(self.nested_prefix) for header in headers)

    @cached_property
    def of_groups(self) -> Table:
        """That reading, in which each group's row has the number of its first member's."""
        flat, members = FlatFile(self._member, frozenset(), groups_as_records=True), self._flat.first_rows
        numbers = {row: members[group] for group, row in flat.first_rows.items() if group in members}
        rows = [(numbers[number], cells) for number, cells in flat.rows() if number in numbers]
        return Table(
            self.name, lambda warn, progress: iter([(0, flat.headers), *rows]), [(0, flat.headers)], ignore, frozenset()
        )

    def _rows(self, warn: Warn, progress: bool) -> Iterator[Row]:
        for message, detail in self._flat.problems:
            warn(message, **detail)
        for group in sorted(self._hidden_groups):
            message = "The name of a folder or group says that it is not for the public. Its rows are drafts."
            warn(message, file=self.name, value=group)
        groups = [
            position
            for position, header in enumerate(self._flat.headers)
            if header in (flattening.FOLDER, flattening.GROUP)
        ]
        for number, cells in self._flat.rows():
            if self._hidden_groups:
                cells.append("yes" if any(cells[position] in self._hidden_groups for position in groups) else "no")
            if progress:
                self._member.bytes_read = self._member.size * number // self._flat.row_count
            yield number, cells


_flat_files: WeakKeyDictionary[Member, FlatFile] = WeakKeyDictionary()


def flat_file(member: Member, known: Set[str] = frozenset()) -> FlatFile:
    if member not in _flat_files:
        _flat_files[member] = FlatFile(member, known)
    return _flat_files[member]


def record_members(bundle: Bundle) -> list[Member]:
    """The KML or else the JSON files. Beside CSV files or workbooks, these only describe the data."""
    if any(member.kind in ("table", "workbook") and _is_data(member) for member in bundle.members):
        return []
    return [member for member in bundle.members if is_kml(member)] or [
        member for member in bundle.members if member.kind == "json"
    ]


def _is_data(member: Member) -> bool:
    is_icon = member.name.lower().endswith((".png", ".gif", ".jpg", ".jpeg"))
    return not is_icon and member.stem not in ("readme", "read_me", "license", "licence")


def read_record_table(
    member: Member,
    warn: Warn = ignore,
    known: Set[str] = frozenset(),
    hides: Callable[[str], object] = lambda name: False,
) -> Table:
    """`hides` says of a folder's or group's name that its rows are not for the public."""
    flat = flat_file(member, known)
    return RecordTable(member, flat, warn, known, {name for name in flat.groups if hides(name.replace("_", " "))})


def preview_record_table(member: Member) -> Table:
    """The first rows of a JSON file, to tell the format."""
    return RecordTable(member, FlatFile(member, frozenset(), whole=False), ignore, frozenset())

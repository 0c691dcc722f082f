"""Finding the sheets of services in a file."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from core.exchange.formats import Reading
from core.exchange.mapping import KEEP, known_headers, map_columns, sample_columns
from core.reading.bundle import Bundle
from core.reading.errors import Refused, Warn, ignore
from core.reading.tables import Table, normalise_header, read_tables
from core.site_settings.models import site_settings
from core.translations.fields import all_keys
from core.translations.headers import split_language
from directory.formats.record_lists.record_tables import read_record_table, record_members
from directory.formats.sheet import groups
from directory.formats.sheet.clues import A_KIND_OF_HELP
from directory.formats.sheet.columns import FIELDS, FLAGS, LABELS, TARGETS, TRANSLATION
from directory.formats.sheet.guessing import NAMES, WAYS_TO_FIND, guess, is_our_own
from directory.formats.sheet.headers import KNOWN_WORDS, Header, read_headers
from directory.formats.sheet.joins import JoinedTable, are_a_keepers_own
from directory.formats.sheet.privacy import covered_by
from directory.formats.sheet.remembered import update_remembered_columns
from directory.formats.sheet.translations import TranslatedColumn, translated_column
from directory.models import Service

_KNOWN = known_headers(TARGETS) | KNOWN_WORDS | {"name", "open", "close", "start", "end", "from", "to"}
_OF_OTHER_KINDS = re.compile(
    r"access_level|access_url|download_url|bureau_code|parent|parent_id|volunteers_needed|opportunity\w*|taxonomy_id"
)
_NOT_FOR_THE_PUBLIC = re.compile(
    r"(?i)\b(?:internal|private|confidential|staff|drafts?|pending|unverified|archived?|old|closed|inactive|removed|"
    r"deleted|do not|not for)\b"
)
_NOTES = re.compile(r"(?i)\s*(?:notes?|read ?me|instructions|about|legend|key|data dictionary|change ?log)\s*")


@dataclass
class Sheet:
    table: Table
    # By header, its target.
    columns: dict[str, str]
    # Tells its ids from those of other sheets, where each counts from 1.
    id_prefix: str = ""
    # What its name says of all its rows.
    category: str = ""
    is_withheld: bool = False
    is_one_of_several: bool = False
    # By digest, each cell that a flag has marked private, with that flag's header. The source remembers them.
    withheld_cells: dict[str, str] = field(default_factory=dict)
    # Every target that a column of this source has ever held.
    ever_mapped: frozenset[str] = frozenset()
    # The staff-only columns of which staff have been told, or which they chose.
    explained: set[str] = field(default_factory=set)
    # Off only to find the keys that an earlier release gave to rows whose cells had slipped.
    mends_rows: bool = True
    positions: dict[str, list[int]] = field(init=False)

    def __post_init__(self) -> None:
        positions = defaultdict(list)
        for position, header in enumerate(self.table.headers):
            if header in self.columns:
                positions[self.columns[header]].append(position)
        self.positions = dict(positions)

    @cached_property
    def is_ours(self) -> bool:
        return is_our_own(self.table.headers)

    @cached_property
    def headers(self) -> dict[str, str]:
        """By target, its first header."""
        return {name: self.table.headers[found[0]] for name, found in self.positions.items() if name != KEEP}

    @cached_property
    def name_position(self) -> int:
        return next((self.positions[name][0] for name in NAMES if name in self.positions), 0)

    @cached_property
    def timetables(self) -> list[groups.Timetable]:
        return groups.timetables(self.positions, list(self.header_words.values()))

    @cached_property
    def phone_columns(self) -> list[groups.PhoneColumns]:
        return groups.phone_columns(self.positions, list(self.header_words.values()))

    @cached_property
    def cell_flags(self) -> list[tuple[int, str, list[int]]]:
        """Each one's position and target, and the positions of the shown columns that it speaks of."""
        headers = self.table.headers
        shown = {header: headers.index(header) for header, name in self.columns.items() if name and name not in FLAGS}

        def covered(flag: str) -> list[int]:
            named = [each for each in covered_by(flag, self.header_words) if each in shown]
            translations = [position for position, each in self.translated_columns.items() if each.original in named]
            return [*map(shown.__getitem__, named), *translations]

        return [
            (flag, target, covered(headers[flag]))
            for target in ("cell_hidden", "cell_shown")
            for flag in self.positions.get(target, ())
        ]

    @cached_property
    def translated_columns(self) -> dict[int, TranslatedColumn]:
        """By position. In our own sheet, a column that staff add may name any of its labels."""
        headers, columns, positions = self.table.headers, self.columns, self.positions.get(TRANSLATION, [])
        if self.is_ours:
            columns = columns | {label: name for name, label in LABELS.items()}
            positions = [each for each in self.positions.get(KEEP, ()) if not _keeps_its_name(headers[each])]
        found = {each: translated_column(headers[each], columns) for each in positions}
        return {position: column for position, column in found.items() if column}

    @cached_property
    def header_words(self) -> dict[str, Header]:
        return read_headers(self.table.headers)

    @cached_property
    def typed(self) -> list[int]:
        """Columns in which a word such as None can only stand for an empty cell."""
        targets = [name for name in self.positions if name.endswith(("phone", "email", "website", "opens", "closes"))]
        return [] if self.is_ours else [position for name in targets for position in self.positions[name]]

    @cached_property
    def labelled(self) -> list[int]:
        """Columns such as Holidays and Bus routes, whose cells make sense only after their header."""
        headers = list(self.header_words.values())
        found = (*self.positions.get("hours_notes", ()), *self.positions.get("directions", ()))
        return [each for each in found if headers[each].has("holidays?|months?|closures?|bus|tram|train|parking")]

    def header(self, target: str) -> str:
        return self.headers.get(target) or LABELS[target]

    def field_headers(self, table: str) -> dict[str, str]:
        return self._field_headers.get(table, {})

    @cached_property
    def _field_headers(self) -> dict[str, dict[str, str]]:
        dates = {"schedule": {"valid_from": "valid_from", "valid_to": "valid_to"}}
        return {
            table: {column: self.header(target) for target, column in fields.items()}
            for table, fields in (FIELDS | dates).items()
        }


def _keeps_its_name(header: str) -> bool:
    language = split_language(header)[1]
    return not language or header.rpartition(": ")[2] in all_keys() or language == site_settings().listings_language


def recognise(bundle: Bundle, kind: str) -> float:
    """Any table may be a list of services, so every format that knows its own headers must score higher."""
    if not any(member.kind == kind for member in bundle.members) or record_members(bundle):
        return 0
    tables = list(islice(_tables(bundle, ignore), 20))
    if are_a_keepers_own(tables):
        # An HSDS package that is known only by its tables' names scores 0.6.
        return 0.62
    scores = [likeness(table) for table in tables]
    if bundle.is_package:
        return 0.1 if scores and min(scores) >= 0.2 else 0
    return max(scores, default=0)


def likeness(table: Table) -> float:
    if is_our_own(table.headers):
        return 0.99
    found = set(guess(sample_columns(table), TARGETS).values())
    if found.isdisjoint(NAMES):
        # Enough to be refused with the cause, and with a mapping to correct.
        return 0.02 if len(table.headers) > 1 and table.sample(1) else 0
    return 0.05 if any(map(_OF_OTHER_KINDS.fullmatch, table.columns)) else 0.25 if found & WAYS_TO_FIND else 0.1


def open_sheets(
    reading: Reading, warn: Warn, join: Callable[[list[Table], Reading], list[Table]] = lambda tables, reading: tables
) -> list[Sheet]:
    # A first row that staff have mapped stays the header.
    remembered = {normalise_header(header) for header in reading.memory.get("columns", ())}
    tables = list(_tables(reading.bundle, warn, _KNOWN | remembered))
    if not tables:
        raise Refused(f"{reading.bundle.name} holds no table: it is neither CSV text nor a spreadsheet with rows.")
    notes = [table for table in tables if _NOTES.fullmatch(table.sheet)]
    candidates = join([table for table in tables if table not in notes], reading) or notes
    tables = list(dict.fromkeys([*candidates, *notes]))
    for table in candidates:
        update_remembered_columns(reading, table)
    mapped = [
        Sheet(table, map_columns(reading, table, TARGETS, table.guess if isinstance(table, JoinedTable) else guess))
        for table in candidates
    ]
    named = [sheet for sheet in mapped if sheet.headers.keys() & NAMES or sheet.headers.get("id") == LABELS["id"]]
    # Beside real lists, a sheet of names alone is a legend or the source of a drop-down.
    sheets = [sheet for sheet in named if sheet.headers.keys() & WAYS_TO_FIND or sheet.is_ours] or named
    if not sheets:
        raise Refused(
            f"No column of {tables[0].name} is known to hold the name of a service, a place or an organization. "
            f"Its headers are: {', '.join(header[:40] for header in tables[0].headers[:15])}. "
            f"Head that column “{LABELS['name']}”, or choose it in the list of columns."
        )
    for table in tables:
        if all(sheet.table is not table for sheet in sheets):
            reading.report.warn(
                "This sheet was skipped: it needs a column of names, and one of addresses, phones or hours.",
                file=table.name,
            )
    if len(sheets) > 1 or isinstance(sheets[0].table, JoinedTable):
        _tell_apart(sheets, reading)
    if {"resource_agency_num", "taxonomy_level_name"} & {*sheets[0].table.columns}:
        reading.report.note(
            "This looks like an iCarol export, and was read as a plain spreadsheet. To keep its agencies, sites and "
            "programs apart, import it once in the format icarol as the complete list (--format icarol --sync)."
        )
    for sheet in sheets:
        sheet.ever_mapped = frozenset(reading.memory["columns"].values())
    _recall_withheld_cells(sheets, reading)
    return sheets


def _recall_withheld_cells(sheets: list[Sheet], reading: Reading) -> None:
    """Staff release them by saying that the flag's column is something else."""
    released = {header for header, name in reading.memory.get("corrected", {}).items() if name not in FLAGS}
    cells = {digest: flag for digest, flag in reading.memory.pop("withheld_cells", {}).items() if flag not in released}
    if cells or any(sheet.cell_flags for sheet in sheets):
        reading.memory["withheld_cells"] = cells
        for sheet in sheets:
            sheet.withheld_cells = cells


def _tell_apart(sheets: list[Sheet], reading: Reading) -> None:
    ids = [set(sample_columns(sheet.table)[sheet.headers["id"]]) for sheet in sheets if "id" in sheet.headers]
    ids_restart = len(set().union(*ids)) < sum(map(len, ids))
    for sheet in sheets:
        title = sheet.table.sheet.strip()
        sheet.is_one_of_several = bool(title)
        prefix = f"{title or sheet.table.name}: "
        sheet.id_prefix = prefix if ids_restart or _was_stored_with(prefix, sheet, reading) else ""
        if is_for_staff(sheet.table):
            sheet.is_withheld = True
            message = "This sheet is hidden, or its name says that it is not for the public. Its rows are drafts."
            reading.report.warn(message, file=sheet.table.name)
        elif "categories" not in sheet.headers and A_KIND_OF_HELP.search(title):
            sheet.category = title


def is_for_staff(table: Table) -> bool:
    return table.is_hidden or bool(_NOT_FOR_THE_PUBLIC.search(table.sheet))


def _was_stored_with(prefix: str, sheet: Sheet, reading: Reading) -> bool:
    """Sheets that now join may have been read apart before."""
    if not (isinstance(sheet.table, JoinedTable) and reading.source and reading.source.pk):
        return False
    return Service.objects.filter(source=reading.source, source_key__startswith=prefix).exists()


def _tables(bundle: Bundle, warn: Warn, known: frozenset[str] = _KNOWN) -> Iterator[Table]:
    lists = record_members(bundle)
    for member in bundle.members:
        if member in lists:
            yield read_record_table(member, warn, _KNOWN, _NOT_FOR_THE_PUBLIC.search)
        elif member.kind in ("table", "workbook") and not lists:
            yield from read_tables(member, warn, known)
        elif bundle.is_package and not (lists and member.kind == "other"):
            warn("This file is not a table, and was skipped.", file=member.path)

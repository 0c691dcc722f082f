"""Finds a file's stored records, and what our sheet would say of them now. Only cells that differ are edits."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from hashlib import sha1
from typing import NamedTuple

from core.exchange.formats import Reading
from core.exchange.mapping import KEEP, recall_columns
from core.history.models import IdChange, Tombstone
from core.identity import as_uuid, id_from_key
from core.schema import tables
from core.sql import batched
from directory.formats.record_lists.record_tables import RecordTable
from directory.formats.sheet.cells import Cells, extension_cells, record_cells
from directory.formats.sheet.columns import FIELDS, FOR_MAIL, IDS, LABELS
from directory.formats.sheet.first_pass import TARGETS_OF, FirstPass
from directory.formats.sheet.guessing import NAMES
from directory.formats.sheet.joins import JoinedTable
from directory.formats.sheet.sheet_rows import SheetRow
from directory.formats.sheet.sheets import Sheet
from directory.formats.sheet.values import read_degrees
from directory.models import FormerPin
from directory.pins.comparing import Pin, is_same_pin
from directory.pins.importing import POINT
from directory.publishing.documents import Document, Documents

# A sheet from before a record was withheld has these empty, and must not publish it again.
NEVER_CLEARED = ("confidential", "publication", "organization_publication", "location_publication")


class Known(NamedTuple):
    full: Document
    public: Document | None

    @property
    def views(self) -> list[Document]:
        """The sheet may be the public download, or one of everything."""
        return [self.public, self.full] if self.public else [self.full]


class Stored:
    def __init__(self, reading: Reading, survey: FirstPass) -> None:
        self._reading, self._first_pass = reading, survey
        self._known: dict[tuple[str, str], Known] = {}
        self._replaced_before: dict[str, str] = reading.memory.pop("replaced_cells", {})

    def load(self, entries: Sequence[SheetRow]) -> None:
        self._known = {}
        for table in TARGETS_OF:
            self._load(table, entries, {as_uuid(entry.keys.get(table, "")) for entry in entries} - {""})
        for entry in entries:
            self._find_links(entry)
        for table in ("organization", "location"):
            self._load(table, entries, {as_uuid(entry.keys.get(table, "")) for entry in entries} - {""})

    def get(self, table: str, entry: SheetRow) -> Known | None:
        return self._known.get((table, entry.keys.get(table, "")))

    def edits(self, table: str, entry: SheetRow, known: Known) -> Cells:
        written = [record_cells(table, view) for view in known.views]
        edits = self.differing(table, entry, TARGETS_OF[table], written)
        if edits.keys() & POINT:
            edits |= {target: entry[target] for target in POINT if entry[target]}
            if "street" not in edits and self._is_former_pin(entry):
                edits = {target: text for target, text in edits.items() if target not in POINT}
        if not self.get("service", entry):
            # A row that was added may name a stored organization or place with few of its cells, in any spelling.
            return {target: text for target, text in edits.items() if text and not written[-1][target]}
        return {target: text for target, text in edits.items() if text or target not in NEVER_CLEARED}

    def _is_former_pin(self, entry: SheetRow) -> bool:
        """A sheet that moved the address still has the old point, which a second upload must not bring back."""
        given = read_degrees(entry["latitude"]), read_degrees(entry["longitude"])
        if is_former := any(is_same_pin(given, pin) for pin in self._former_pins[entry.keys["location"]]):
            entry.tell("info", "latitude", "This is the map point of the place's former address, and was ignored.")
        return is_former

    @cached_property
    def _former_pins(self) -> dict[str, list[Pin]]:
        pins: dict[str, list[Pin]] = defaultdict(list)
        for pk, latitude, longitude in FormerPin.objects.values_list("location_id", *POINT):
            pins[str(pk)].append((latitude, longitude))
        return pins

    def extension_edits(self, table: str, entry: SheetRow, known: Known) -> Cells:
        if not self.get("service", entry):
            return {}
        written = [extension_cells(table, view) for view in known.views]
        return {
            name: text for name, text in entry.extra[table].items() if all(text != row.get(name, "") for row in written)
        }

    def differing(self, table: str, entry: SheetRow, targets: Iterable[str], written: Sequence[Cells]) -> Cells:
        return {
            target: entry[target]
            for target in targets
            if target in entry.cells
            and all(entry[target] != row[target] for row in written)
            and not self._is_stale(table, entry, target, written[0][target])
        }

    def _is_stale(self, table: str, entry: SheetRow, target: str, current: str) -> bool:
        """Once one of a record's rows has changed it, the others differ. A second upload must not change it back."""
        key = entry.keys[table]
        if (table, key, target) not in self._first_pass.uneven:
            return False
        return self._was_replaced(entry, key, target, entry[target], current)

    def is_stale_phone(self, entry: SheetRow, phone: Document, number: str) -> bool:
        """The same for a phone, which the rows of several services and places may show."""
        if number == phone["number"] or not self._first_pass.has_number(phone["number"]):
            return False
        return self._was_replaced(entry, phone["id"], "phone", number, phone["number"])

    def _was_replaced(self, entry: SheetRow, key: str, target: str, given: str, current: str) -> bool:
        is_stale = self._replaced_before.get(f"{key} {target}") == _digest(given)
        replaced = self._reading.memory.setdefault("replaced_cells", {})
        replaced[f"{key} {target}"] = _digest(given if is_stale else current)
        if is_stale:
            entry.tell("info", target, "An earlier upload changed this from another row, so the old value was ignored.")
        return is_stale

    def _load(self, table: str, entries: Sequence[SheetRow], ids: set[str]) -> None:
        if not (ids := {each for each in ids if (table, each) not in self._known}):
            return
        records = tables()[table].model._default_manager.filter(pk__in=ids)
        source = self._reading.source
        if source and source.pk and entries[0].sheet.headers.get("id") != LABELS["id"]:
            # The source's own list, which happens to have UUIDs, is merged like any other.
            records = records.exclude(source=source)
        if found := [str(each) for each in records.values_list("pk", flat=True)]:
            full, public = ({each["id"]: each for each in builder.build(table, found)} for builder in self._builders)
            self._known |= {(table, each): Known(full[each], public.get(each)) for each in full}

    def _find_links(self, entry: SheetRow) -> None:
        """For a sheet cut down to the service's id and a few columns."""
        if not (known := self.get("service", entry)):
            return
        organization = known.full["organization"]
        if not entry["organization_id"] and entry["organization"] in ("", organization["name"]):
            entry.keys["organization"] = organization["id"]
        if entry["location_id"]:
            return
        places = [place["location"] for place in known.full["service_at_locations"]]
        if len(places) > 1 or "location_id" in entry.cells:
            said = [target for target in ("location", "street", "street_2", "city") if target in entry.cells]
            places = [
                place
                for place in places
                if said and all(record_cells("location", place)[target] == entry[target] for target in said)
            ]
        if len(places) == 1:
            entry.keys["location"] = places[0]["id"]

    @cached_property
    def _builders(self) -> tuple[Documents, Documents]:
        return Documents(everything=True), Documents()


def _digest(text: str) -> str:
    return sha1(text.encode(), usedforsecurity=False).hexdigest()[:12]


# A row's key comes from its mapped cells. When the mapping changes, its stored records must still be found.
_IN_KEYS = {
    *NAMES, *FIELDS["address"], *(target.name for target in IDS), *POINT,
    "categories", "ticked_category", "directions", "street_number", "city_line", "point", FOR_MAIL,
}  # fmt: skip
_MAPPINGS_KEPT = 5

# For each row of some sheets, where it is and its keys by table.
Keys = Callable[[list[Sheet]], Iterator[tuple[tuple[str, int], dict[str, str]]]]


def find_earlier_keys(
    sheets: list[Sheet], reading: Reading, keys_of: Keys, *, has_slipped_rows: bool = False
) -> dict[str, str]:
    """By "table key", the key under which that record is stored. The source remembers them."""
    found: dict[str, str] = reading.memory.get("earlier_keys", {})
    if not (reading.source and reading.source.pk):
        return found
    mappings = [reading.source.memory.get("columns", {}), *reading.memory.get("earlier_columns", ())]
    # A later file may bring back a row that this one lacks, so the earlier mappings are kept.
    differing = {repr(columns): columns for columns in mappings if _differ(sheets, _remapped(sheets, columns))}
    if differing:
        reading.memory["earlier_columns"] = list(differing.values())[:_MAPPINGS_KEPT]
    readings = [_remapped(sheets, columns) for columns in differing.values()]
    if has_slipped_rows:
        readings = [[replace(sheet, mends_rows=False) for sheet in each] for each in (sheets, *readings)]
    if readings:
        now = dict(keys_of(sheets))
        taken = {f"{table} {key}" for keys in now.values() for table, key in keys.items()}
        taken |= {f"{name.split()[0]} {key}" for name, key in found.items()}
        for earlier_sheets in readings:
            pairs = (
                (table, now[row][table], key)
                for row, keys in keys_of(earlier_sheets)
                for table, key in keys.items()
                if table in now.get(row, ())
            )
            for table, key, earlier in _only_earlier_is_stored(pairs, reading):
                if f"{table} {key}" not in found and f"{table} {earlier}" not in taken:
                    found[f"{table} {key}"] = earlier
                    taken.add(f"{table} {earlier}")
        reading.memory["earlier_keys"] = found
    return found


def _remapped(sheets: list[Sheet], columns: dict[str, str]) -> list[Sheet]:
    remapped = []
    for sheet in sheets:
        # Sheets that now join may have been read apart before.
        table = sheet.table.main if isinstance(sheet.table, JoinedTable) else sheet.table
        headers = [header for header in table.headers if header in sheet.columns]
        if isinstance(table, RecordTable) and table.was_nested(columns):
            table = table.of_groups
            headers = table.headers
        recalled = {header: name for header, name in recall_columns(columns, headers).items() if name in LABELS}
        earlier = replace(sheet, table=table, columns=dict.fromkeys(headers, KEEP) | recalled)
        remapped.append(earlier if recalled else sheet)
    return remapped


def _differ(sheets: list[Sheet], others: list[Sheet]) -> bool:
    return any(
        sheet.table is not other.table or sheet.positions.get(target) != other.positions.get(target)
        for sheet, other in zip(sheets, others, strict=True)
        for target in _IN_KEYS
    )


def _only_earlier_is_stored(pairs: Iterable[tuple[str, str, str]], reading: Reading) -> Iterator[tuple[str, str, str]]:
    """What staff deleted counts as stored, so that it does not come back."""
    assert reading.source
    namespace = reading.source.namespace
    for batch in batched((pair for pair in pairs if pair[1] != pair[2]), 2000):
        ids = {(table, key): id_from_key(namespace, table, key) for table, *keys in batch for key in keys}
        stored = set(Tombstone.objects.filter(record_id__in=ids.values()).values_list("record_id", flat=True))
        stored.update(IdChange.objects.filter(old_id__in=ids.values()).values_list("old_id", flat=True))
        for table in {pair[0] for pair in batch}:
            stored.update(
                tables()[table].model._default_manager.filter(pk__in=ids.values()).values_list("pk", flat=True)
            )
        known = set(map(str, stored))
        yield from (pair for pair in batch if ids[pair[0], pair[2]] in known and ids[pair[:2]] not in known)

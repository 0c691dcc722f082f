"""What our sheet would say now of the records that a file names by our ids. Only cells that differ are edits."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from hashlib import sha1
from typing import NamedTuple

from core.exchange.formats import Reading
from core.identity import as_uuid
from core.schema import tables
from directory.formats.sheet.cells import Cells, extension_cells, record_cells
from directory.formats.sheet.columns import LABELS
from directory.formats.sheet.first_pass import TARGETS_OF, FirstPass
from directory.formats.sheet.sheet_rows import SheetRow
from directory.publishing.documents import Document, Documents

# A sheet from before a record was withheld has these empty, and must not publish it again.
_NEVER_CLEARED = ("confidential", "publication", "organization_publication", "location_publication")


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
        if edits.keys() & {"latitude", "longitude"}:
            edits |= {target: entry[target] for target in ("latitude", "longitude") if entry[target]}
        if not self.get("service", entry):
            # A row that was added may name a stored organization or place with few of its cells, in any spelling.
            return {target: text for target, text in edits.items() if text and not written[-1][target]}
        return {target: text for target, text in edits.items() if text or target not in _NEVER_CLEARED}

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

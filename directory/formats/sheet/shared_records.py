"""The organizations and places that rows share."""

from collections.abc import Iterator
from typing import Any

from core.exchange.rows import Row
from directory.formats.sheet.cells import Cells
from directory.formats.sheet.columns import FIELDS
from directory.formats.sheet.first_pass import TARGETS_OF, FirstPass, name_of
from directory.formats.sheet.only_address import is_only_for_mail
from directory.formats.sheet.parts import listed_parts, replace_parts
from directory.formats.sheet.sheet_rows import SheetRow
from directory.formats.sheet.stored import Known, Stored
from directory.formats.sheet.values import is_not_no, read_degrees
from directory.publishing.visits import main_address


class SharedRecords:
    def __init__(self, survey: FirstPass, stored: Stored) -> None:
        self._first_pass, self._stored = survey, stored
        self._given: set[int] = set()

    def organization(self, entry: SheetRow) -> Iterator[Row]:
        if known := self._stored.get("organization", entry):
            yield self._patch("organization", entry, known, self._stored.edits("organization", entry, known))
            return
        is_first = self._is_first("organization", entry)
        said = self._agreed("organization", entry, quiet=("organization",) if not entry["organization_id"] else ())
        said.pop("organization", None)
        if is_first:
            said["organization"] = entry["organization"] or name_of(entry)
        if is_first or any(said.values()):
            yield self._row("organization", entry, said, is_first)

    def location(self, entry: SheetRow) -> Iterator[Row]:
        if "location" not in entry.keys:
            return
        if known := self._stored.get("location", entry):
            said = self._stored.edits("location", entry, known)
            row = self._patch("location", entry, known, said)
            parts = list(listed_parts(entry, row, said, known.full))
            if address := entry.fields("address", said):
                key = main_address(known.full).get("id", "")
                parts.append(entry.row("address", key, address if key else address | {"location_id": row}))
        else:
            row, parts = self._new_location(entry)
        yield from (row, *parts)

    def _new_location(self, entry: SheetRow) -> tuple[Row, list[Row]]:
        key, first_pass = entry.keys["location"], self._first_pass
        is_first = self._is_first("location", entry)
        spellings = () if entry["location_id"] else ("location", "latitude", "longitude", *FIELDS["address"])
        said = self._agreed("location", entry, quiet=spellings)
        if ("location", key, "location") in first_pass.clashing and not entry["location_id"]:
            # Either name would be wrong for the other row's service.
            said["location"] = ""
            if entry["name"]:
                entry.keep("location")
        # If one row says so, the address is withheld for all that share it.
        said["confidential"] = "yes" if key in first_pass.confidential else ""
        if is_not_no(entry["confidential"]) and entry["confidential"].lower() not in ("yes", "y", "true", "1", "x"):
            entry.tell("warning", "confidential", "The value is not a plain no, so the address is withheld.")
        row = self._row("location", entry, said, is_first)
        parts = list(listed_parts(entry, row, said, {}))
        if is_first:
            is_shared = key in first_pass.of_several_organizations
            row.values["organization_id"] = None if is_shared else entry.keys["organization"]
            address = entry.fields("address", entry.cells | entry.address)
            if is_only_for_mail(entry) and any(address.values()):
                address["address_type"] = "postal"
            if address:
                parts += replace_parts(entry, row, "address", [], [address] if any(address.values()) else [])
        return row, parts

    def _is_first(self, table: str, entry: SheetRow) -> bool:
        record = hash((table, entry.keys[table]))
        is_first = record not in self._given
        self._given.add(record)
        return is_first

    def _agreed(self, table: str, entry: SheetRow, quiet: tuple[str, ...]) -> Cells:
        """Where rows contradict each other the first holds. `quiet` has the targets that are only respelled."""
        differing = self._first_pass.differs(table, entry)
        for target in differing:
            if target not in quiet and target != "confidential":
                message = f"An earlier row of this {table} says otherwise. This value is kept as {target}_as_given."
                entry.tell("warning", target, message)
                entry.keep(target)
        return {
            target: entry[target] for target in TARGETS_OF[table] if target in entry.cells and target not in differing
        }

    def _row(self, table: str, entry: SheetRow, said: Cells, is_first: bool) -> Row:
        key = entry.keys[table]
        values = _typed(entry.fields(table, said))
        if f"{table}_publication" not in entry.cells and "publication" in entry.cells:
            # A draft service's organization and address must not be published without it.
            values["publication"] = "published" if self._first_pass.has_public_row(table, key) else "draft"
        elif not values.get("publication"):
            values.pop("publication", None)
        return entry.row(table, key, values, extra=entry.extra[table] if is_first else None)

    def _patch(self, table: str, entry: SheetRow, known: Known, said: Cells) -> Row:
        if not said.get("organization"):
            said.pop("organization", None)
        extra = self._stored.extension_edits(table, entry, known) or None
        return entry.row(table, entry.keys[table], _typed(entry.fields(table, said)), extra=extra, is_patch=True)


def _typed(values: dict[str, Any]) -> dict[str, Any]:
    for column in values.keys() & {"latitude", "longitude"}:
        if (degrees := read_degrees(values[column])) is not None:
            values[column] = degrees
    return values

"""A first pass over a file, to learn which rows share a record and where they disagree about it."""

import re
from array import array
from collections.abc import Iterable
from functools import cached_property
from hashlib import sha1
from itertools import repeat

from core.identity import as_uuid
from directory.formats.sheet.columns import FIELDS, LISTED
from directory.formats.sheet.confidential_keys import ConfidentialKeys
from directory.formats.sheet.places import has_place, place_key
from directory.formats.sheet.sheet_rows import SheetRow
from directory.formats.sheet.values import is_not_no

# By table, the targets that speak of its record.
TARGETS_OF = {
    "service": (*FIELDS["service"], *LISTED["service"], "categories"),
    "organization": tuple(FIELDS["organization"]),
    "location": (*FIELDS["location"], *FIELDS["address"], *LISTED["location"]),
}
_NOT_A_LETTER = re.compile(r"[\s!-/:-@\[-`{-~\u2010-\u2027]+")


def name_of(entry: SheetRow) -> str:
    return entry["name"] or entry["location"] or entry["organization"]


class _Records:
    """What the rows of one table's records say, in arrays with a place for each record."""

    def __init__(self, targets: tuple[str, ...]) -> None:
        self.targets = targets
        self.places: dict[str, int] = {}
        self.rows = array("I")
        # Whether any of its rows is for the public.
        self.is_public = bytearray()
        # Hashes of the first filled cell for each target, and of the first row's partner: see `FirstPass.add`.
        self.cells = array("q")
        self.partners = array("q")

    def hashes(self, entry: SheetRow) -> "array[int]":
        return array("q", map(hash, map(entry.cells.get, self.targets, repeat(""))))

    def span(self, place: int) -> slice:
        return slice(place * len(self.targets), (place + 1) * len(self.targets))


class FirstPass:
    """It holds hashes and not cells, so that a national file fits in memory."""

    def __init__(
        self, entries_with_ids: Iterable[SheetRow], veil: ConfidentialKeys, earlier: dict[str, str] | None = None
    ) -> None:
        """`entries_with_ids` is a further pass, which is made only if some row lacks an id."""
        # Records with a target whose cells are not all the same, and those where two filled ones differ.
        self.uneven: set[tuple[str, str, str]] = set()
        self.clashing: set[tuple[str, str, str]] = set()
        self.at_several_places: set[str] = set()
        self.of_several_organizations: set[str] = set()
        self.confidential: set[str] = set()
        # The same places, by the keys that their addresses give.
        self.to_veil: set[str] = set()
        self.has_slipped_rows = False
        self._records = {table: _Records(targets) for table, targets in TARGETS_OF.items()}
        self._numbers: set[int] = set()
        self._categories: dict[str, int] = {}
        self._entries_with_ids, self._secret_keys, self._earlier = entries_with_ids, veil, earlier

    def add(self, entry: SheetRow) -> None:
        plain_place = self.set_keys(entry)
        self.has_slipped_rows |= entry.had_slipped
        service, organization, place = (entry.keys.get(table, "") for table in TARGETS_OF)
        if not self._count("service", entry, partner=place):
            self.at_several_places.add(service)
        self._count("organization", entry)
        if place and not self._count("location", entry, partner=organization):
            self.of_several_organizations.add(place)
        if is_not_no(entry["confidential"]):
            self.confidential.add(place)
            self.to_veil.add(plain_place)
        if entry.our_id:
            self._numbers.update(map(hash, _numbers(entry["phone"])))

    def has_several_rows(self, table: str, key: str) -> bool:
        records = self._records[table]
        return key in records.places and records.rows[records.places[key]] > 1

    def has_public_row(self, table: str, key: str) -> bool:
        records = self._records[table]
        return key in records.places and bool(records.is_public[records.places[key]])

    def has_number(self, number: str) -> bool:
        """Whether any row with one of our ids has this phone number."""
        return any(hash(each) in self._numbers for each in _numbers(number))

    def differs(self, table: str, entry: SheetRow) -> list[str]:
        """The filled cells that an earlier row has filled otherwise."""
        records, key = self._records[table], entry.keys[table]
        if not self.has_several_rows(table, key):
            return []
        cells = zip(
            records.targets, records.hashes(entry), records.cells[records.span(records.places[key])], strict=True
        )
        return [target for target, own, first in cells if own and own != first]

    def set_keys(self, entry: SheetRow) -> str:
        """Stored records depend on these keys, so they must never change. Returns the key of its address."""
        given = entry.our_id or entry["id"]
        service, place = given or self._service_key(entry), ""
        if entry["location_id"] or has_place(entry):
            place = (
                _given_id(entry, "location")
                or self._key("location", place_key(entry) if entry["street"] else "")
                or _digest(_where(entry), service)
            )
        entry.keys = {"service": given or self._secret_keys.over("service", service, place)}
        entry.keys["organization"] = (
            _given_id(entry, "organization")
            or self._key("organization", _plain(entry["organization"]))
            or _digest("own", entry.keys["service"])
        )
        if place:
            is_given = entry["location_id"] or place in self._given_places
            entry.keys["location"] = place if is_given else self._secret_keys.over("location", place, place)
        if self._earlier:
            entry.keys = {table: self._earlier.get(f"{table} {key}", key) for table, key in entry.keys.items()}
        return place

    def _service_key(self, entry: SheetRow) -> str:
        organization = _plain(entry["organization"]) or entry["organization_id"]
        service = _digest(organization, _plain(name_of(entry)), _where(entry))
        # One agency's pantry and its hot meals, in a sheet that has no names for them.
        categories = hash(_plain(entry["categories"]))
        if self._categories.setdefault(service, categories) != categories and categories:
            return _digest(service, _plain(entry["categories"]))
        return service

    def _key(self, table: str, words: str) -> str:
        return words and (self._ids.get(hash((table, words))) or _digest(words))

    @cached_property
    def _ids(self) -> dict[int, str]:
        """The ids that rows give for a name or an address, for rows that were added beside them."""
        ids: dict[int, str] = {}
        for entry in self._entries_with_ids:
            for table, words in (("organization", _plain(entry["organization"])), ("location", place_key(entry))):
                if words and (given := _given_id(entry, table)):
                    ids.setdefault(hash((table, words)), given)
        return ids

    @cached_property
    def _given_places(self) -> set[str]:
        return set(self._ids.values())

    def _count(self, table: str, entry: SheetRow, partner: str = "") -> bool:
        """Returns whether the record's first row has the same partner."""
        records, key = self._records[table], entry.keys[table]
        hashes, is_public = records.hashes(entry), entry["publication"] in ("", "published")
        if (place := records.places.get(key)) is None:
            records.places[key] = len(records.rows)
            records.rows.append(1)
            records.is_public.append(is_public)
            records.cells.extend(hashes)
            records.partners.append(hash(partner))
            return True
        records.rows[place] += 1
        records.is_public[place] |= is_public
        if (first := records.cells[records.span(place)]) != hashes:
            for position, target in enumerate(records.targets):
                if first[position] != hashes[position]:
                    self.uneven.add((table, key, target))
                    if first[position] and hashes[position]:
                        self.clashing.add((table, key, target))
                    first[position] = first[position] or hashes[position]
            records.cells[records.span(place)] = first
        return records.partners[place] == hash(partner)


def _given_id(entry: SheetRow, table: str) -> str:
    given = entry[f"{table}_id"]
    return as_uuid(given) or given


def _where(entry: SheetRow) -> str:
    """A town alone is no address to share."""
    address = place_key(entry)
    return address if entry["street"] else _digest(address, _plain(entry["location"]), *_point(entry, address))


def _numbers(cell: str) -> list[str]:
    return re.findall(r"\d[\d ().-]*\d", cell)


def _point(entry: SheetRow, address: str) -> tuple[str, ...]:
    return () if address else (entry["latitude"][:8], entry["longitude"][:9])


def _plain(text: str) -> str:
    """Without case, spacing or punctuation, in any script."""
    return _NOT_A_LETTER.sub("", text.casefold().replace("&", "and")) or text


def _digest(*parts: str) -> str:
    return sha1("\x1f".join(parts).encode(), usedforsecurity=False).hexdigest()[:20]

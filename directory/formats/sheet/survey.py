"""A first pass over a file, to learn which rows share a record and where they disagree about it."""

import re
from array import array
from collections import Counter
from hashlib import sha1

from core.exchange.loading.identity import as_uuid
from directory.formats.sheet.columns import FIELDS, LISTED
from directory.formats.sheet.entries import Entry
from directory.formats.sheet.places import has_place, place_key
from directory.formats.sheet.values import is_not_no

# By table, the targets that speak of its record.
TARGETS_OF = {
    "service": (*FIELDS["service"], *LISTED["service"], "categories"),
    "organization": tuple(FIELDS["organization"]),
    "location": (*FIELDS["location"], *FIELDS["address"], *LISTED["location"]),
}
Record = tuple[str, str]
_NOT_A_LETTER = re.compile(r"[\s!-/:-@\[-`{-~\u2010-\u2027]+")


def name_of(entry: Entry) -> str:
    return entry["name"] or entry["location"] or entry["organization"]


class Survey:
    """It holds hashes and not cells, so that a national file fits in memory."""

    def __init__(self) -> None:
        self.rows: Counter[Record] = Counter()
        # Records with a target whose cells are not all the same, and those where two filled ones differ.
        self.uneven: set[tuple[str, str, str]] = set()
        self.clashing: set[tuple[str, str, str]] = set()
        self.at_several_places: set[str] = set()
        self.of_several_organizations: set[str] = set()
        self.confidential: set[str] = set()
        # Records with a row that is for the public.
        self.public: set[Record] = set()
        self._numbers: set[int] = set()
        self._first: dict[Record, array[int]] = {}
        self._place_of: dict[str, str] = {}
        self._organization_at: dict[str, str] = {}
        self._categories: dict[str, int] = {}
        # The ids that rows give for a name or an address, for rows that were added beside them.
        self._ids: dict[Record, str] = {}

    def add(self, entry: Entry) -> None:
        self.set_keys(entry)
        service, organization, place = (entry.keys.get(table, "") for table in TARGETS_OF)
        if self._place_of.setdefault(service, place) != place:
            self.at_several_places.add(service)
        if self._organization_at.setdefault(place, organization) != organization:
            self.of_several_organizations.add(place)
        if is_not_no(entry["confidential"]):
            self.confidential.add(place)
        if entry.our_id:
            self._numbers.update(map(hash, _numbers(entry["phone"])))
        for record in entry.keys.items():
            self.rows[record] += 1
            if entry["publication"] in ("", "published"):
                self.public.add(record)
            self._compare(record, entry)

    def has_number(self, number: str) -> bool:
        """Whether any row with one of our ids has this phone number."""
        return any(hash(each) in self._numbers for each in _numbers(number))

    def differs(self, table: str, entry: Entry) -> list[str]:
        """The filled cells that an earlier row has filled otherwise."""
        key = entry.keys[table]
        if self.rows[table, key] < 2:
            return []
        pairs = zip(TARGETS_OF[table], self._first[table, key], strict=True)
        return [target for target, first in pairs if entry[target] and hash(entry[target]) != first]

    def set_keys(self, entry: Entry) -> None:
        """Stored records depend on these keys, so they must never change."""
        organization, address = _plain(entry["organization"]), place_key(entry)
        # A town alone is no address to share.
        where = address if entry["street"] else _digest(address, _plain(entry["location"]), *_point(entry, address))
        service = entry.our_id or entry["id"]
        if not service:
            service = _digest(organization or entry["organization_id"], _plain(name_of(entry)), where)
            # One agency's pantry and its hot meals, in a sheet that has no names for them.
            categories = hash(_plain(entry["categories"]))
            if self._categories.setdefault(service, categories) != categories and categories:
                service = _digest(service, _plain(entry["categories"]))
        entry.keys = {"service": service}
        entry.keys["organization"] = self._key(entry, "organization", organization) or _digest("own", service)
        if has_place(entry) or entry["location_id"]:
            shared = address if entry["street"] else ""
            entry.keys["location"] = self._key(entry, "location", shared) or _digest(where, service)

    def learn_ids(self, entry: Entry) -> None:
        for table, words in (("organization", _plain(entry["organization"])), ("location", place_key(entry))):
            if words and (given := entry[f"{table}_id"]):
                self._ids.setdefault((table, words), as_uuid(given) or given)

    def _key(self, entry: Entry, table: str, words: str) -> str:
        if given := entry[f"{table}_id"]:
            return as_uuid(given) or given
        return words and (self._ids.get((table, words)) or _digest(words))

    def _compare(self, record: Record, entry: Entry) -> None:
        targets = TARGETS_OF[record[0]]
        hashes = array("q", [hash(entry[target]) for target in targets])
        first = self._first.setdefault(record, hashes)
        if first == hashes:
            return
        for position, target in enumerate(targets):
            if first[position] != hashes[position]:
                self.uneven.add((*record, target))
                if first[position] and hashes[position]:
                    self.clashing.add((*record, target))
                first[position] = first[position] or hashes[position]


def _numbers(cell: str) -> list[str]:
    return re.findall(r"\d[\d ().-]*\d", cell)


def _point(entry: Entry, address: str) -> tuple[str, ...]:
    return () if address else (entry["latitude"][:8], entry["longitude"][:9])


def _plain(text: str) -> str:
    """Without case, spacing or punctuation, in any script."""
    return _NOT_A_LETTER.sub("", text.casefold().replace("&", "and")) or text


def _digest(*parts: str) -> str:
    return sha1("\x1f".join(parts).encode(), usedforsecurity=False).hexdigest()[:20]

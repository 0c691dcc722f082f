"""Sheets that join, as one table: the main sheet with what the others say of each of its rows."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, count

from core.exchange.formats import Reading
from core.exchange.mapping import KEEP, recall_columns
from core.hours import format_hours
from core.reading.tables import Table
from core.reading.values import clean_text, split_list
from directory.formats.sheet.cells import Cells
from directory.formats.sheet.columns import FIELDS, FLAGS, LABELS
from directory.formats.sheet.hours import HOURS_TARGETS, read_hours
from directory.formats.sheet.joined_rows import Record, link_records
from directory.formats.sheet.joins import (
    CONTACT,
    LISTINGS,
    ORGANIZATION,
    PART,
    SERVICE,
    SITE,
    JoinedTable,
    Tab,
    find_joins,
)
from directory.formats.sheet.phones import phone_in_words
from directory.formats.sheet.sheet_rows import SheetRow, read_sheet_row, why_no_listing
from directory.formats.sheet.sheets import Sheet, is_for_staff
from directory.formats.sheet.values import is_not_no, join_list
from directory.formats.sheet.visit_rows import phones_of

_PLACE = (*FIELDS["address"], "latitude", "longitude", "directions", "accessibility")
# What a listing has from above if it says nothing itself.
_INHERITED = ("email", "website", "languages", "areas")
_OF_A_SERVICE = (
    *sorted(FIELDS["service"].keys() - {"name", "publication", "internal_notes"}),
    "documents",
    "categories",
)
# A later row adds to these, where it would repeat or contradict any other.
_LISTS = ("categories", "languages", "areas", "documents")
_READ = {*_PLACE, *HOURS_TARGETS, *FLAGS, "street_number", "street_type", "city_line", "point", "internal_notes"}
_READ |= {"phone", "phone_label", "phone_extension"}


def join_tables(tables: list[Table], reading: Reading) -> list[Table]:
    """The main sheets in their joined form, and those that join nothing as they are."""
    corrected = reading.memory.get("corrected", {})
    tabs = find_joins(tables, lambda guessed: guessed | recall_columns(corrected, guessed))
    joiner = _Joiner(tabs, reading)
    joined = {tab.table: table for group in _groups(tabs) for tab, table in joiner.tables(group)}
    absorbed = {tab.table for tab in tabs} - joined.keys()
    return [joined.get(table, table) for table in tables if table not in absorbed]


def _groups(tabs: list[Tab]) -> list[list[Tab]]:
    groups = [{tab} for tab in tabs]
    for tab in tabs:
        members = {tab, *(join.parent for join in tab.joins.values())}
        groups = [each for each in groups if not each & members] + [set().union(*(g for g in groups if g & members))]
    return [[tab for tab in tabs if tab in group] for group in groups]


class _Listing:
    """One row of the joined table while it is put together."""

    def __init__(self, main: Tab, number: int, cells: list[str]) -> None:
        self.main, self.number, self.cells = main, number, list(cells)
        # By header and target.
        self.added: dict[tuple[str, str], str] = {}

    def __getitem__(self, target: str) -> str:
        own = (self.cells[position] for position in self.main.positions.get(target, ()))
        return next(filter(None, map(clean_text, own)), "") or self.added.get((LABELS[target], target), "")

    def fill(self, target: str, text: str) -> None:
        if text and not self[target]:
            self.set(target, text)

    def set(self, target: str, text: str) -> None:
        if (position := self.main.position(target)) is None:
            self.added[LABELS[target], target] = text
        else:
            self.cells[position] = text

    def add(self, header: str, target: str, text: str, joiner: str = "\n") -> None:
        earlier = self.added.get((header, target), "")
        if text and text not in earlier.split(joiner):
            self.added[header, target] = joiner.join(filter(None, [earlier, text]))

    def note(self, text: str) -> None:
        if text:
            self.set("internal_notes", "\n".join(filter(None, [self["internal_notes"], text])))


class _Joiner:
    def __init__(self, tabs: list[Tab], reading: Reading) -> None:
        self._reading = reading
        self._records = link_records(tabs, reading)
        self._sheets = {tab: Sheet(tab.table, tab.columns) for tab in tabs}
        self._entries: dict[Record, SheetRow] = {}
        self._used: set[Record] = set()
        # Keepers sometimes list one organization twice.
        self._twins: dict[object, list[Record]] = defaultdict(list)
        for record in chain.from_iterable(self._records.values()):
            self._twins[record.identity].append(record)
        for sheet in self._sheets.values():
            sheet.withheld_cells = reading.memory.setdefault("withheld_cells", {})

    def tables(self, tabs: list[Tab]) -> Iterator[tuple[Tab, JoinedTable]]:
        role = next(role for role in LISTINGS if any(tab.role == role for tab in tabs))
        mains = [tab for tab in tabs if tab.role == role]
        listings = {main: [each for record in self._records[main] for each in self._listings(record)] for main in mains}
        others = [tab for role in (*LISTINGS, PART, CONTACT) for tab in tabs if tab.role == role and tab not in mains]
        numbers = count(max((record.number for record in self._records[mains[0]]), default=1) + 1)
        for tab in others:
            parents = ", ".join(join.parent.title for join in tab.joins.values()) or mains[0].title
            self._reading.report.note(f"This sheet was joined to: {parents}.", file=tab.table.name)
            if tab.role != CONTACT and is_for_staff(tab.table):
                message = "This sheet is hidden, or its name says that it is not for the public. It is kept for staff"
                drafts = ", and the listings that it belongs to are drafts" if tab.role in LISTINGS else ""
                self._reading.report.warn(f"{message}{drafts}.", file=tab.table.name)
            for record in self._records[tab]:
                if record not in self._used and not why_no_listing(self._entry(record)):
                    listings[mains[0]].append(self._left_over(record, mains[0], next(numbers)))
        for main, rows in listings.items():
            yield main, _table(main, rows)

    def _listings(self, record: Record) -> Iterator[_Listing]:
        """One for each of its sites."""
        sites = [record.parents.get(SITE), *record.children_of(SITE)]
        sites += [part.parents.get(SITE) for part in record.children_of(PART)]
        organization = record.parents.get(ORGANIZATION)
        if not any(sites) and organization and record.tab.role == SERVICE and not record.street:
            # Of an organization's several sites, none is likelier than another.
            sites = [*organization.children_of(SITE)] if len(organization.children_of(SITE)) == 1 else []
        found = list(dict.fromkeys(filter(None, sites)))
        hidden = [site for site in found if self._is_hidden(site)]
        # A withheld site is left over, and so becomes a draft by itself.
        chosen: list[Record | None] = [*([site for site in found if site not in hidden] or hidden)]
        for site in chosen or [None]:
            listing = _Listing(record.tab, record.number, record.cells)
            above = [site, organization or (site and site.parents.get(ORGANIZATION))]
            twins = [twin for each in above if each for twin in self._twins[each.identity]]
            self._gather(listing, list(dict.fromkeys([record, *filter(None, above), *twins])), site)
            yield listing

    def _left_over(self, record: Record, main: Tab, number: int) -> _Listing:
        listing, place = _Listing(main, number, [""] * len(main.table.headers)), record.tab.table.name
        if record.tab.role not in LISTINGS:
            message = "The row belongs to no listing. It is among the rejected rows, as a row with no name."
            self._reading.report.warn(message, file=place, row=record.number, value=_in_words(record))
            listing.note(_in_words(record))
            return listing
        message = f"No row of the sheet {main.title} belongs to this one, so it is listed by itself."
        self._reading.report.note(message, file=place, row=record.number, value=self._name(record))
        if main.name_position is not None:
            listing.cells[main.name_position] = self._name(record)
        self._gather(listing, [record, *filter(None, [record.parents.get(ORGANIZATION)])], None, is_alone=True)
        return listing

    def _gather(self, listing: _Listing, records: list[Record], site: Record | None, *, is_alone: bool = False) -> None:
        """The records come with the most particular first."""
        has_hours = not is_alone and any(listing[target] for target in HOURS_TARGETS - {"hours_notes"})
        street = "" if is_alone else records[0].street
        for record in records:
            self._used.add(record)
            is_here = not (street and record.street and street != record.street)
            if record.tab is not listing.main:
                has_hours |= self._take(listing, record, with_hours=is_here and not has_hours)
                self._take_listing(listing, record, is_here=is_here, is_namesake=record.name == records[0].name)
                street = street or record.street
            parts = [part for part in record.children if part.tab.role not in LISTINGS and _is_for(part, record, site)]
            wants_hours = is_here and not has_hours
            for part in parts:
                self._used.add(part)
                if part.tab.role == CONTACT or self._is_hidden(part):
                    listing.note(_in_words(part))
                else:
                    has_hours |= self._take(listing, part, with_hours=wants_hours)
                    self._take_part(listing, part)

    def _take(self, listing: _Listing, record: Record, *, with_hours: bool) -> bool:
        """Its phones, hours and notes. Returns whether it gave hours."""
        entry, title = self._entry(record), record.tab.title
        phones = "; ".join(map(phone_in_words, phones_of(entry)))
        listing.add("Joined phones", "phone", phones, "; ")
        periods, words = read_hours(entry)
        words += [entry["hours_notes"]] if entry["hours_notes"] not in " ".join(words) else []
        if with_hours:
            listing.add("Joined hours", "hours", format_hours(periods), "; ")
            listing.add("Joined hours notes", "hours_notes", "\n".join(words))
        else:
            listing.add(f"{title}: hours not used", KEEP, "; ".join(filter(None, [format_hours(periods), *words])))
        listing.note(entry["internal_notes"])
        if is_not_no(entry["confidential"]):
            listing.add("Confidential address", "confidential", "yes")
        return with_hours and bool(periods or words)

    def _take_listing(self, listing: _Listing, record: Record, *, is_here: bool, is_namesake: bool) -> None:
        entry, name = self._entry(record), self._name(record)
        cells = entry.cells | entry.address
        if self._is_hidden(record):
            listing.add("Hide from the public", "hidden", "yes")
        if entry["status"].lower() not in ("", "active"):
            listing.set("status", entry["status"])
        # An address is taken whole or not at all, so that two are never mixed.
        is_free = not listing["street"] and listing["city"].casefold() in ("", cells.get("city", "").casefold())
        if is_free or (is_here and record.street):
            for target in _PLACE if is_free else _PLACE[len(FIELDS["address"]) :]:
                listing.fill(target, cells.get(target, ""))
        elif is_not_no(entry["confidential"]):
            listing.note(_in_words(record))
        else:
            address = ", ".join(filter(None, map(cells.get, FIELDS["address"])))
            listing.add(f"{record.tab.title}: address not used", KEEP, address)
        taken = [*_INHERITED, *(_OF_A_SERVICE if is_namesake else ())]
        if record.tab.role == SITE:
            listing.fill("location", name if is_here else "")
            taken.append("organization")
        else:
            listing.fill("organization", name)
            if listing["organization"].casefold() == name.casefold():
                listing.fill("organization_website", entry["website"] or entry["organization_website"])
                listing.fill("organization_description", entry["description"] or entry["organization_description"])
        for target in taken:
            listing.fill(target, entry[target])
        self._keep_rest(listing, record)

    def _take_part(self, listing: _Listing, part: Record) -> None:
        entry = self._entry(part)
        for target in _LISTS:
            if entry[target]:
                listing.set(target, join_list([*split_list(listing[target]), *split_list(entry[target])]))
        for target in ("email", "website"):
            listing.fill(target, entry[target])
        self._keep_rest(listing, part)

    def _keep_rest(self, listing: _Listing, record: Record) -> None:
        """As extension fields, which staff can still map."""
        entry, tab = self._entry(record), record.tab
        links = {at for join in tab.joins.values() for at in (join.name, *(join.ids or ())[:1])}
        shown = {*listing.cells, *listing.added.values()}
        for position, header in enumerate(tab.table.headers):
            text, target = entry.texts[position], tab.columns.get(header, KEEP)
            is_placed = target in _READ or (target in _LISTS and tab.role == PART) or text in shown
            if target != KEEP and not is_placed and position not in links:
                listing.add(f"{tab.title}: {header}", KEEP, text)
        for header, text in entry.extra["service"].items():
            if header not in tab.table.headers or tab.table.headers.index(header) not in links:
                listing.add(f"{tab.title}: {header}", KEEP, text)

    def _entry(self, record: Record) -> SheetRow:
        if record not in self._entries:
            sheet, reading = self._sheets[record.tab], self._reading
            self._entries[record] = read_sheet_row(sheet, record.number, record.cells, reading.report, reading.country)
        return self._entries[record]

    def _is_hidden(self, record: Record) -> bool:
        return is_for_staff(record.tab.table) or self._entry(record)["publication"] not in ("", "published")

    def _name(self, record: Record) -> str:
        position = record.tab.name_position
        return "" if position is None else self._entry(record).texts[position]


def _is_for(part: Record, owner: Record, site: Record | None) -> bool:
    """A row that names a program and its organization is the program's alone, and with a site, only there."""
    referred = [role for role in LISTINGS if role in part.tab.joins and _names_one(part, role)]
    is_elsewhere = owner.tab.role == SERVICE and SITE in referred and part.parents.get(SITE) is not site
    return referred[0] == owner.tab.role and not is_elsewhere


def _names_one(part: Record, role: str) -> bool:
    join = part.tab.joins[role]
    return bool(part.text(join.ids[0] if join.ids else None) or part.text(join.name))


def _in_words(record: Record) -> str:
    cells = zip(record.tab.table.headers, map(clean_text, record.cells), strict=False)
    return f"{record.tab.title}: " + "; ".join(f"{header.rstrip('*: ')}: {text}" for header, text in cells if text)


def _table(main: Tab, listings: list[_Listing]) -> JoinedTable:
    width, headers = len(main.table.headers), list(main.table.headers)
    added = list(dict.fromkeys(column for listing in listings for column in listing.added))
    targets: Cells = {}
    for header, target in added:
        headers.append(header)
        while headers[-1] in headers[:-1]:
            headers[-1] += " (joined)"
        targets[headers[-1]] = target
    rows = [
        (each.number, [*each.cells[:width], *(each.added.get(column, "") for column in added), *each.cells[width:]])
        for each in listings
    ]
    return JoinedTable(main.table, targets, rows)

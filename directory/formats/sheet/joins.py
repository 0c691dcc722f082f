"""Which sheets of a workbook refer to each other, such as programs to their organizations, and by which columns."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath

from core.exchange.mapping import KEEP, Samples, Target, sample_columns
from core.reading.errors import Warn, ignore
from core.reading.tables import Row, Table, normalise_header
from core.reading.values import clean_text
from directory.formats.hsds_standard import RESOURCES
from directory.formats.sheet.clues import A_KIND_OF_HELP
from directory.formats.sheet.columns import DAY_TARGETS, FOR_MAIL, IDS, TARGETS
from directory.formats.sheet.guessing import NAMES, guess, is_our_own
from directory.formats.sheet.headers import Header, read_headers

# What a sheet's rows are. The first three are listings, in the order in which they can be the main sheet.
SERVICE, SITE, ORGANIZATION = LISTINGS = ("service", "site", "organization")
CONTACT, PART = "contact", "part"
NAME_TARGETS = {SERVICE: "name", SITE: "location", ORGANIZATION: "organization"}

_WORDS = {
    SERVICE: r"services?|servicios?|programs?|programas|programmes|projects?|resources?|activit(?:y|ies)",
    SITE: r"sites?|locations?|places?|venues?|branch(?:es)?|facilit(?:y|ies)|address(?:es)?|offices?|sedes?|"
    r"ubicaciones|lugares|lieux|standorte|locais",
    ORGANIZATION: r"organi[sz]a(?:tions?|tionen|ciones|coes)|agenc(?:y|ies|ias)|providers?|partners?|charit(?:y|ies)|"
    r"entidades|organismes",
    CONTACT: r"contacts?|contactos|contatos|kontakte|people|persons?|staff|personnel",
    PART: r"hours|schedules?|times|phones?|telefonos|numbers|days|languages?|links?",
}
_MAY_REFER_TO = {SERVICE: (SITE, ORGANIZATION), SITE: (SERVICE, ORGANIZATION), CONTACT: LISTINGS, PART: LISTINGS}
_ID_WORDS = "id|ids|key|code|number|ref|reference|uuid|guid|identifier|fk|pk"
_ID_TARGETS = {KEEP, *(target.name for target in IDS)}
_OF_A_PART = {"hours", "hours_notes", "days", "frequency", "opens", "closes", "phone", "phone_label", "phone_extension"}
_HSDS_COLUMNS = frozenset(column for resource in RESOURCES.values() for column in resource.fields)
_FLAT_COLUMN = re.compile(r"(?:\w+_)?(?:phone|telephone|address|street|hours)(?:_number)?")


def plain(text: str) -> str:
    """An id or a name as it is compared. A spreadsheet may have made 7.0 or 7 of 007."""
    text = re.sub(r"\A0*(\d+)(?:\.0+)?\Z", r"\1", clean_text(text))
    return re.sub(r"[\W_]+", " ", text.casefold().replace("&", " and ").replace("'", "").replace("’", "")).strip()


@dataclass(eq=False)
class Tab:
    """A sheet of a workbook, or a file of a zip."""

    table: Table
    # By header, its target.
    columns: dict[str, str]
    # By the kind of listing that its rows refer to.
    joins: dict[str, "Join"] = field(default_factory=dict)

    @cached_property
    def title(self) -> str:
        return self.table.sheet.strip() or PurePath(self.table.name).stem

    @cached_property
    def headers(self) -> dict[str, Header]:
        return read_headers(self.table.headers)

    @cached_property
    def role(self) -> str:
        title, targets = read_headers([self.title])[self.title], set(self.columns.values())
        named = [role for role in (CONTACT, PART, *LISTINGS) if title.has(_WORDS[role])]
        has_place = bool(targets & {"street", "city"})
        if not has_place and len([role for role in (SERVICE, SITE) if self.id_columns(role)]) == 2:
            own = self.position("name") is not None and named == [SERVICE]
            return SERVICE if own else CONTACT if CONTACT in named else PART
        if CONTACT in named or (PART in named and not has_place):
            return named[0]
        if listings := [role for role in named if role in LISTINGS]:
            # "Agency programs" are programs, and "Program sites" are sites.
            return max(listings, key=lambda role: [bool(re.fullmatch(_WORDS[role], w)) for w in title.words[::-1]])
        if A_KIND_OF_HELP.search(self.title):
            return SERVICE
        if not has_place and any(each.has("(?:first|last|contact)_name") for each in self.headers.values()):
            return CONTACT
        if targets - _ID_TARGETS - set(NAMES) <= _OF_A_PART | DAY_TARGETS:
            return PART
        return next((role for role in LISTINGS if NAME_TARGETS[role] in targets), SERVICE)

    @cached_property
    def positions(self) -> dict[str, list[int]]:
        """By target."""
        found = defaultdict(list)
        for position, header in enumerate(self.table.headers):
            found[self.columns.get(header, KEEP)].append(position)
        return dict(found)

    def position(self, *targets: str) -> int | None:
        """Of the first of these targets that it has."""
        return next((self.positions[target][0] for target in targets if target in self.positions), None)

    @cached_property
    def name_position(self) -> int | None:
        return self.position(NAME_TARGETS[self.role], *NAMES) if self.role in LISTINGS else None

    def id_columns(self, role: str = "") -> list[int]:
        """Those that may hold ids; with a role, only those whose header names it."""
        return [
            position
            for position, (header, read) in enumerate(self.headers.items())
            if (read.has(_ID_WORDS) or read.has(_WORDS.get(role, "|".join(_WORDS[each] for each in LISTINGS))))
            and self.columns.get(header) in _ID_TARGETS
            and (not role or (read.has(_WORDS[role]) and not read.without(f"{_ID_WORDS}|{_WORDS[role]}|parent")))
        ]

    def values(self, position: int) -> list[str]:
        return self._values.get(position, [])

    @cached_property
    def _values(self) -> dict[int, list[str]]:
        named = (position for position, header in enumerate(self.table.headers) if self.columns.get(header) in NAMES)
        found: dict[int, list[str]] = {position: [] for position in (*self.id_columns(), *named)}
        for _, cells in self.table.scan():
            for position, values in found.items():
                values += filter(None, [plain(cells[position])])
        return found


@dataclass
class Join:
    parent: Tab
    # The referring column and the parent's own, where they join by ids.
    ids: tuple[int, int] | None
    # The referring column, where it gives the parent's name.
    name: int | None
    # How many of the rows find a parent.
    share: float


class JoinedTable(Table):
    """A main sheet's rows under their own numbers and headers, followed by columns from other sheets."""

    def __init__(self, main: Table, added: dict[str, str], rows: list[Row]) -> None:
        super().__init__(main.name, lambda warn, progress: iter(rows), [(0, ["name"])], ignore, frozenset())
        self.sheet, self.is_hidden, self.header_row = main.sheet, main.is_hidden, main.header_row
        self.headers, self.columns = [*main.headers, *added], [*main.columns, *map(normalise_header, added)]
        # By header, the target of each added column.
        self.added = added
        self.main = main

    def _rows(self, warn: Warn, progress: bool) -> Iterator[Row]:
        return self._records(warn, progress)

    def guess(self, samples: Samples, targets: Sequence[Target]) -> dict[str, str]:
        """The main sheet's columns mean what they would alone."""
        own = {header: cells for header, cells in samples.items() if header not in self.added}
        return _guess_one_of_several(own, targets) | self.added


def _guess_one_of_several(samples: Samples, targets: Sequence[Target]) -> dict[str, str]:
    """A mailing address stays with staff, as another sheet may have the places."""
    return guess(samples, [target for target in targets if target.name != FOR_MAIL])


def find_joins(tables: Sequence[Table], remap: Callable[[dict[str, str]], dict[str, str]] = dict) -> list[Tab]:
    """The sheets that take part in a join. `remap` corrects the guess at a sheet's columns."""
    if len(tables) < 2 or any(is_our_own(table.headers) for table in tables):
        return []
    tabs = [Tab(table, remap(_guess_one_of_several(sample_columns(table), TARGETS))) for table in tables]
    # An hours sheet may call its parents anything, such as "Pantry", unless another sheet goes by that word.
    spare = [name for role, name in NAME_TARGETS.items() if all(tab.role != role for tab in tabs)]
    for tab in tabs:
        for role in _MAY_REFER_TO.get(tab.role, ()):
            joins = [join for other in tabs if other.role == role and (join := _join(tab, other, spare))]
            best = [join for join in joins if join.share == max(each.share for each in joins)]
            if len(best) == 1 and not any(join.parent is tab for join in best[0].parent.joins.values()):
                tab.joins[role] = best[0]
    parents = {join.parent for tab in tabs for join in tab.joins.values()}
    return [tab for tab in tabs if tab.joins or tab in parents]


def _join(tab: Tab, parent: Tab, spare: list[str]) -> Join | None:
    pairs = [(own, key) for own in tab.id_columns() for key in parent.id_columns() if _may_join(tab, own, parent, key)]
    by_id, ids = max(((_share(tab, own, parent, key), (own, key)) for own, key in pairs), default=(0, None))
    named = tab.position(NAME_TARGETS[parent.role])
    if named == tab.name_position and tab.role in LISTINGS:
        named = None
    elif named is None and tab.role not in LISTINGS:
        named = next((each for each in map(tab.position, spare) if _share(tab, each, parent) >= 0.5), None)
    by_name = _share(tab, named, parent)
    if max(by_id, by_name) < 0.5:
        return None
    return Join(parent, ids if by_id >= 0.5 else None, named, max(by_id, by_name))


def _may_join(tab: Tab, own: int, parent: Tab, key: int) -> bool:
    """Sheets that each count their rows from 1 share those numbers by chance, so a header must speak for them."""
    keys, theirs = parent.values(key), list(parent.headers.values())[key]
    is_bare = not theirs.without(f"{_ID_WORDS}|record|unique")
    words = "|".join(map(re.escape, read_headers([parent.title])[parent.title].words))
    is_key = is_bare or key in parent.id_columns(parent.role) or bool(words and theirs.has(f"(?:{words})"))
    if not is_key or len(set(keys)) < 0.8 * len(keys):
        return False
    if own in tab.id_columns(parent.role):
        return True
    if any(own in tab.id_columns(role) for role in LISTINGS):
        return False
    is_count = all(each.isdecimal() and len(each) < 9 for each in keys)
    is_count = is_count and max(map(int, keys), default=0) - min(map(int, keys), default=0) < 3 * len(keys)
    # A sheet of hours gives one id on several rows, which its own row numbers would not.
    repeats = tab.role not in LISTINGS and len(set(tab.values(own))) < len(tab.values(own))
    is_alike = list(tab.headers.values())[own].words == theirs.words
    return not is_count or repeats or (is_alike and not is_bare)


def _share(tab: Tab, own: int | None, parent: Tab, key: int | None = None) -> float:
    """Of a column's values, those that are the parent's ids, or with no `key` its names."""
    key = parent.name_position if key is None else key
    if own is None or key is None or not tab.values(own):
        return 0
    return sum(map(set(parent.values(key)).__contains__, tab.values(own))) / len(tab.values(own))


def are_a_keepers_own(tables: Sequence[Table]) -> bool:
    """Whether they join without being HSDS, whose tables have the same names."""
    columns = [column for table in tables for column in table.columns]
    has_hsds_parts = not {"number", "address_1", "opens_at"}.isdisjoint(columns)
    is_flat = not has_hsds_parts and any(map(_FLAT_COLUMN.fullmatch, columns))
    is_hsds = sum(column in _HSDS_COLUMNS for column in columns) >= 0.6 * len(columns) and not is_flat
    return not is_hsds and bool(find_joins(tables))

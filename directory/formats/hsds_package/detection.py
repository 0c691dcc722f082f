"""Which HSDS 3 tables an upload holds: a package, a workbook with a sheet for each, or one table alone."""

from typing import NamedTuple

from core.exchange.rows import REASON_COLUMN
from core.reading.bundle import Bundle, Member
from core.reading.errors import Warn, ignore
from core.reading.headers import normalise_header
from core.reading.tables import Table, read_tables
from directory.formats.hsds_standard import RESOURCES, SPELLINGS, is_of_kind
from directory.formats.tabular import Layout, Package, find_package, map_columns, open_table

LAYOUTS = {name: Layout(name, passed_over=frozenset([REASON_COLUMN])) for name in RESOURCES}
_ALL_COLUMNS = frozenset().union(*(layout.known for layout in LAYOUTS.values()))
_TABLES_BY_NAME = {spelling: name for name, spellings in SPELLINGS.items() for spelling in spellings}

# Files and columns that only the versions before 3 have.
_OLDER_FILES = (
    "physical_address", "postal_address", "mail_address", "regular_schedule", "holiday_schedule", "service_taxonom",
    "services_taxonom", "service_attribute", "other_attribute", "accessibility_for", "eligibilit", "payment",
)  # fmt: skip
_OLDER_COLUMNS = {
    "organization": {"url"},
    "service": {"location_id", "taxonomy_ids"},
    "taxonomy": {"vocabulary", "parent_id", "parent_name"},
    "taxonomy_term": {"term"},
    "schedule": {"weekday"},
    "language": {"language"},
    "service_area": {"service_area"},
}
# Columns that came with version 3.
_NEWER_COLUMNS = {
    "organization": {"logo", "parent_organization_id"},
    "service": {"fees_description", "eligibility_description", "minimum_age", "last_modified"},
    "location": {"location_type"},
    "address": {"address_type"},
    "attribute": {"link_entity"},
    "taxonomy_term": {"term_uri"},
}


class FoundTables(NamedTuple):
    sheets: dict[str, Table]
    package: Package
    # Files or sheets that are none of the tables.
    unread: list[Member]
    unread_sheets: list[Table]


def find_tables(bundle: Bundle, warn: Warn = ignore) -> FoundTables:
    package = find_package(bundle, SPELLINGS, warn)
    files = [member for member in bundle.members if member.kind in ("table", "workbook")]
    if len(files) != 1 or package.resources:
        opened = {name: open_table(member, LAYOUTS[name], warn) for name, member in package.members.items()}
        return FoundTables({name: sheet for name, sheet in opened.items() if sheet}, package, package.unread, [])
    given = list(read_tables(files[0], warn, _ALL_COLUMNS))
    sheets: dict[str, Table] = {}
    for sheet in given:
        named = _TABLES_BY_NAME.get(normalise_header(sheet.sheet), "")
        if name := named if len(given) > 1 else _table_alone(sheet, named or next(iter(package.members), "")):
            sheets.setdefault(name, sheet)
    unread = [member for member in package.unread if member is not files[0]]
    return FoundTables(sheets, package, unread, [sheet for sheet in given if sheet not in sheets.values()])


def recognise(bundle: Bundle) -> float:
    sheets = find_tables(bundle).sheets
    if len(sheets) == 1:
        return _likeness_alone(*next(iter(sheets.items())))
    keyed = [name for name, sheet in sheets.items() if _keys(name, sheet)]
    if not keyed:
        return 0
    older = sum(member.stem.startswith(_OLDER_FILES) for member in bundle.members)
    older += sum(_is_older(name, sheet) for name, sheet in sheets.items())
    newer = sum(not _NEWER_COLUMNS.get(name, set()).isdisjoint(sheet.columns) for name, sheet in sheets.items())
    if newer > older:
        return 0.97
    return 0.1 if older else 0.6


def _is_older(name: str, sheet: Table) -> bool:
    columns = set(sheet.columns)
    has_old = not _OLDER_COLUMNS.get(name, set()).isdisjoint(columns) and _share_present(name, sheet) < 1
    return has_old or any(column.endswith("_recordid") for column in columns)


def _table_alone(sheet: Table, named: str) -> str:
    """The table with the most of its columns, if one stands out. The file's name counts for one column."""
    scores = {name: len(map_columns(sheet, layout)) + 1.5 * (name == named) for name, layout in LAYOUTS.items()}
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        best = [name for name in best if _share_present(name, sheet) == 1]
    return best[0] if len(best) == 1 else ""


def _likeness_alone(name: str, sheet: Table) -> float:
    """A flat sheet has some of these columns too, but no keys, and many columns of other tables."""
    mapped, keys = map_columns(sheet, LAYOUTS[name]), _keys(name, sheet)
    if not keys or len(mapped) < 2 or _is_older(name, sheet):
        return 0
    if _share_present(name, sheet) >= 0.8 and "id" in keys:
        return 0.92
    unknown = set(sheet.columns) - LAYOUTS[name].known
    is_rejected = REASON_COLUMN in sheet.columns
    if 3 * len(unknown) > len(mapped):
        return 0
    has_uuids = any(is_of_kind(cells[mapped[key]].strip(), "uuid") for _, cells in sheet.sample(5) for key in keys)
    if is_rejected or has_uuids or (keys != ["id"] and name not in ("service", "taxonomy_term")):
        return 0.85
    return 0.3 if keys == ["id"] else 0.65


def _keys(name: str, sheet: Table) -> list[str]:
    keys = {field.name for field in RESOURCES[name].fields.values() if field.kind == "uuid"}
    return [column for column in map_columns(sheet, LAYOUTS[name]) if column in keys]


def _share_present(name: str, sheet: Table) -> float:
    fields = RESOURCES[name].fields
    return len(fields.keys() & sheet.columns) / len(fields)
